"""What kept a job waiting once it was free to start.

On an overloaded plant each of thousands of jobs waits through thousands of holds. So many waits are worked out
together, as arrays, each on a time line of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheduling.engine.plan import Cause, Period
from scheduling.engine.reasons.break_names import BreakNames
from scheduling.engine.reasons.courses import Breaks, Courses, Wait
from scheduling.engine.reasons.gaps import BLAME
from scheduling.engine.reasons.openings import NONE, Needs, Openings, UnitState
from scheduling.engine.reasons.ticks import STRIDE, Integers, Stretches, joined, pairs, union
from scheduling.engine.replay import Replay

BATCH = 400
#: A longer wait, in minutes, is summed up by kind and cause. Only the last thing that it waited for is named.
ITEMISED = 7 * 24 * 60

_CAUSES: tuple[Cause, ...] = ("outage", "maintenance", "refill", "occupancy", "feed")


class Part(NamedTuple):
    """The fields of a `Reason` that tell one from another."""

    cause: Cause
    kind: str | None = None
    unit: str | None = None
    by: str | None = None
    stop_start_h: float | None = None
    calendar: str | None = None
    period: Period | None = None
    paused: bool | None = None
    no_gap: bool | None = None


#: Minutes of one wait with one explanation: the wait, the minute at which they begin, how many, and why.
_Piece = tuple[int, int, int, Part]


def explain(replay: Replay, waits: list[Wait], names: BreakNames) -> Iterator[tuple[int, Part, int]]:
    """A job, an explanation and its minutes. Those of one job come in the order in which they began."""
    if not waits:
        return
    calendars = [step.calendar for wait in waits for step in wait.job.steps]
    breaks = Breaks([*calendars, *(resource.calendar for resource in replay.compiled.units)], replay.makespan + 1)
    units = [UnitState(replay, line) for line in replay.timelines.values()]
    for at in range(0, len(waits), BATCH):
        courses = Courses(waits[at : at + BATCH], len(replay.case.steps), breaks)
        needs = [Needs(replay.compiled, courses, kind) for kind in replay.case.kinds]
        kinds = [[Openings(unit, need) for unit in units if unit.resource.unit.kind == need.kind] for need in needs]
        for wait, _, length, part in sorted(_pieces(courses, kinds, names), key=lambda piece: piece[:2]):
            yield courses.waits[wait].job.index, part, length


def _pieces(courses: Courses, kinds: list[list[Openings]], names: BreakNames) -> Iterator[_Piece]:
    waiting = courses.starts_between(courses.all, courses.since, courses.start)
    blamed, explained = courses.closed()
    yield from _by_break(explained, blamed, courses.breaks, names)
    for units in kinds:
        for unit, barred in _between_outages(waiting, units):
            yield from _summed(barred := barred.without(explained), Part("outage", unit.kind, unit.id, no_gap=True))
            explained = union([explained, barred])
    stretches, awaited = _awaited_units(waiting.without(explained), kinds)
    yield from _summed(stretches.at(awaited == NONE), Part("choice"))
    for unit in (unit for units in kinds for unit in units):
        if (its := awaited == unit.index).any():
            off_duty = Part("outage", unit.kind, unit.id, calendar=unit.state.resource.calendar.name)
            yield from _summed(stretches.at(its).within(unit.off_duty), off_duty)
            yield from _kept_by(unit, stretches.at(its).without(unit.off_duty))


def _by_break(closed: Stretches, blamed: Integers, breaks: Breaks, names: BreakNames) -> Iterator[_Piece]:
    numbers: dict[Part, int] = {}
    met, places = np.unique(blamed, return_inverse=True)
    of_break = []
    for start, end in zip(breaks.starts[met].tolist(), breaks.ends[met].tolist(), strict=True):
        calendar, zero = breaks.calendars[end // STRIDE], end // STRIDE * STRIDE
        part = Part("calendar", calendar=calendar.name, period=names.period(calendar, start - zero, end - zero))
        of_break.append(numbers.setdefault(part, len(numbers)))
    for part, number in numbers.items():
        yield from _summed(closed.at(np.array(of_break)[places] == number), part)


def _between_outages(waiting: Stretches, units: list[Openings]) -> Iterator[tuple[Openings, Stretches]]:
    """Where outages alone rule out every unit of a kind, and the planned unit has a gap in them that is too short.

    The plan has no cause to get other units ready for such a time, so their state would mislead.
    """
    if any(len(unit.state.outages.blocks) > 2 for unit in units):
        barred = waiting.without(union(unit.fitting(unit.state.outages)[0] for unit in units))
        for unit in units:
            its = barred.at(unit.is_planned[barred.begins // STRIDE])
            (wait, begins, ends), gaps = its.in_minutes(), unit.state.outages
            opens = gaps.opens[gaps.opens < gaps.closes]
            before, until = (opens.searchsorted(unit.needs.begin(wait, at), "right") for at in (begins, ends))
            yield unit, its.at(until - before > 1)


def _awaited_units(waiting: Stretches, kinds: list[list[Openings]]) -> tuple[Stretches, Integers]:
    """The waits in parts, each with the unit that comes free soonest in the kind that is blocked longest."""
    openings = [_openings(units) for units in kinds if units]
    ticks = np.sort(np.concatenate([*waiting, *(ticks for free, _ in openings for ticks in free)]))
    parts = Stretches(ticks[:-1], ticks[1:]).at(ticks[:-1] < ticks[1:]).within(waiting)
    latest, awaited = parts.begins, np.full(len(parts.begins), NONE)
    for (opens, closes), units in openings:
        # The first to open, of the openings that have not yet closed.
        first = np.maximum.accumulate(closes).searchsorted(parts.begins, "right")
        awaited = np.where(opens[first] > latest, units[first], awaited)
        latest = np.maximum(latest, opens[first])
    return parts, awaited


def _openings(units: list[Openings]) -> tuple[Stretches, Integers]:
    """In order, the stretches of starts for which a unit of one kind could take the job, and that unit."""
    needs, free = units[0].needs, [unit.free() for unit in units]
    courses, zero = needs.courses, needs.courses.all * STRIDE
    # The planned start is always an opening. It is listed first, so that its unit wins a tie.
    planned = Stretches(zero + np.where(needs.unit == NONE, courses.since, courses.start), zero + courses.start + 1)
    whose = np.append(needs.unit, np.repeat([unit.index for unit in units], [len(part.begins) for part in free]))
    openings = joined([planned, *free])
    order = np.argsort(openings.begins, kind="stable")
    return openings.at(order), whose[order]


def _kept_by(unit: Openings, stretches: Stretches) -> Iterator[_Piece]:
    """Blame the first block that the hold would run into; if it would run into none, what the unit is short of."""
    needs, gaps, (wait, begins, ends) = unit.needs, unit.state.gaps, stretches.in_minutes()
    first, last = (gaps.reopens.searchsorted(needs.begin(wait, at), "right") for at in (begins, ends - 1))
    stretch, gap = pairs(first, last + 1)
    wait = wait[stretch]
    begins = np.maximum(begins[stretch], needs.start_from(wait, gaps.opens[gap]))
    ends = np.minimum(ends[stretch], needs.start_from(wait, gaps.reopens[gap]))
    collides = np.clip(unit.first_collision(gaps, wait, gap), begins, ends)
    lacking = np.full(len(gap), _CAUSES.index("feed" if unit.state.silo else "refill"))
    for spare in gaps.spares:
        if spare.budget.stop == "maintenance":
            lacking[unit.is_short(spare, wait, gap)] = BLAME["maintenance"]
    zero = wait * STRIDE
    yield from _named(unit, Stretches(zero + begins, zero + collides), lacking, np.full(len(gap), NONE))
    yield from _named(unit, Stretches(zero + collides, zero + ends), gaps.blames[gap], gap)


def _named(unit: Openings, stretches: Stretches, blame: Integers, block: Integers) -> Iterator[_Piece]:
    courses, (wait, begins, ends) = unit.needs.courses, stretches.in_minutes()
    itemised = (courses.start - courses.since <= ITEMISED)[wait] | (ends == courses.start[wait])
    for number, cause in enumerate(_CAUSES):
        summed = (begins < ends) & (blame == number) & (~itemised | (cause == "feed"))
        yield from _summed(stretches.at(summed), Part(cause, unit.kind, unit.id if cause == "feed" else None))
    its = (begins < ends) & itemised & (blame != _CAUSES.index("feed"))
    for one, begin, end, number, index in np.stack([wait, begins, ends, blame, block])[:, its].T.tolist():
        span = None if index == NONE else unit.state.gaps.blocks[index]
        by = span.name if span and span.what == "hold" else None
        stop_start_h = span.start / 60 if span and span.what != "hold" else None
        yield one, begin, end - begin, Part(_CAUSES[number], unit.kind, unit.id, by, stop_start_h)


def _summed(stretches: Stretches, part: Part) -> Iterator[_Piece]:
    """One piece for each wait, from stretches that are in order."""
    if len(stretches.begins):
        wait, begins, ends = stretches.in_minutes()
        (firsts,) = np.nonzero(np.diff(wait, prepend=NONE))
        lengths = np.add.reduceat(ends - begins, firsts)
        for one, begin, length in zip(wait[firsts].tolist(), begins[firsts].tolist(), lengths.tolist(), strict=True):
            yield one, begin, length, part
