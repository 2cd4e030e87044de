"""Turns the ledger into the age intervals that a fit takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

from equipment.ledger.ages import metered
from equipment.ledger.records import BEGINNING, Mark, Records, read_records
from equipment.ledger.state import PLACES
from equipment.ledger.tally import Tally
from equipment.models import Unit
from equipment.reliability.exposure import Interval


@dataclass
class Life:
    """What the ledger knows of one machine: a unit, or one of its members."""

    unit: Unit
    name: str
    intervals: list[Interval] = field(default_factory=list)
    taken_as_new: bool = False  # nothing says how old it was when its records begin
    failures_without_hours: int = 0
    minimally_repaired: bool = False
    # Failures entered for the whole unit, each with its place in `intervals`.
    shared_failures: dict[Mark, int] = field(default_factory=dict)


def lives(units: Sequence[Unit], moment: datetime) -> list[Life]:
    records = read_records(units, dict.fromkeys((unit.pk for unit in units), BEGINNING), moment)
    found = []
    for unit in units:
        members: dict[int | None, str] = {member.pk: str(member) for member in unit.members.all()}
        machines = members or {None: unit.code}
        own = [_follow(Life(unit, name), records[unit.pk], key, moment.timestamp()) for key, name in machines.items()]
        _count_shared_failures_once(own)
        found += own
    return found


def _follow(life: Life, records: Records, member: int | None, now: float) -> Life:
    marks = [*records.marks_of(member), Mark(now, now, member)]
    steps = _hours_between(marks, records.hours_of(member))
    entry = age = _opening_age(life, marks, steps)
    has_run = False
    for mark, hours in zip(marks, steps, strict=True):
        age = round(age + hours, PLACES)
        has_run |= age > entry
        failed = mark.failure and has_run
        life.failures_without_hours += mark.failure and not has_run
        life.minimally_repaired |= failed and not mark.reset
        if failed and mark.member is None:
            life.shared_failures[mark] = len(life.intervals)
        if failed or mark.age_h is not None or mark is marks[-1]:
            if failed or age > entry:
                life.intervals.append(Interval(entry, age, failed))
            entry = age = age if mark.age_h is None else mark.age_h
            has_run &= not mark.reset
    return life


def _opening_age(life: Life, marks: Sequence[Mark], steps: Sequence[float]) -> float:
    """Counted back from the first reading, if no reset comes before it."""
    run = 0.0
    for mark, hours in zip(marks, steps, strict=True):
        run += hours
        if mark.reset:
            break
        read = mark.age_h if mark.age_h is not None else mark.meter_h
        if read is not None and read >= run - 1e-6:
            return max(0.0, read - run)
        if read is not None:
            break
    life.taken_as_new = run > 0
    return 0.0


def _hours_between(marks: Sequence[Mark], recorded: Tally) -> list[float]:
    """The hours run before each mark since the one before: as recorded, but made to agree with the readings."""
    times = [0.0, *(mark.time for mark in marks)]
    as_recorded = [recorded.between(start, end) for start, end in pairwise(times)]
    steps = list(as_recorded)
    for first, last, measured in _measured_stretches(marks):
        between = range(first + 1, last + 1)
        total = sum(as_recorded[step] for step in between)
        elapsed = marks[last].time - marks[first].time
        for step in between:
            if measured < total:
                steps[step] = as_recorded[step] * measured / total
            else:  # what no pour accounts for is spread evenly over the calendar
                share = (times[step + 1] - times[step]) / elapsed if elapsed else step == last
                steps[step] = as_recorded[step] + (measured - total) * share
    return steps


def _measured_stretches(marks: Sequence[Mark]) -> Iterator[tuple[int, int, float]]:
    """Pairs of marks with the hours between them. The meter's come last, and so prevail."""
    aged = [(place, mark, mark.age_h) for place, mark in enumerate(marks) if mark.age_h is not None]
    for (first, _mark, earlier_h), (last, later, later_h) in pairwise(aged):
        if not later.reset and later_h >= earlier_h:
            yield first, last, later_h - earlier_h
    read = [(place, mark) for place, mark in enumerate(marks) if mark.meter_h is not None]
    for (first, earlier), (last, later) in pairwise(read):
        if not later.new_meter:
            yield first, last, metered(earlier, later)


def _count_shared_failures_once(members: Sequence[Life]) -> None:
    """A failure that names no member is put down to the oldest."""
    for mark in {mark for life in members for mark in life.shared_failures}:
        places = [(life, life.shared_failures[mark]) for life in members if mark in life.shared_failures]
        places.sort(key=lambda pair: pair[0].intervals[pair[1]].exit_h)
        for life, place in places[:-1]:
            life.intervals[place] = life.intervals[place]._replace(failed=False)
