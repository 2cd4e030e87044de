"""Reads the entries that bear on a moment, for many units in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.db.models import FloatField, Func, Q, QuerySet

from equipment.ledger.tally import Tally
from equipment.models import Effect, Entry, Failure, Maintenance, MeterReading, Outage, Unit, Usage

BEGINNING = datetime(1970, 1, 2, tzinfo=UTC)
UNITS_A_QUERY = 500  # SQLite refuses a much longer chain of ORs


class Seconds(Func):
    """A time as POSIX seconds: building a datetime for each of many thousand rows would take most of a page's time."""

    template = "CAST(EXTRACT(EPOCH FROM %(expressions)s) AS double precision)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "ROUND((julianday(%(expressions)s) - 2440587.5) * 86400, 3)"
        return self.as_sql(compiler, connection, template=template, **context)


class Mark(NamedTuple):
    """An entry that says something about a service age. These sort in the order in which they count."""

    time: float
    entered: float
    member: int | None
    age_h: float | None = None
    meter_h: float | None = None
    new_meter: bool = False
    reset: bool = False
    failure: bool = False


@dataclass
class Records:
    """One unit's entries."""

    marks: list[Mark] = field(default_factory=list)
    usage: list[tuple[float, float, float, float]] = field(default_factory=list)  # start, end, hours, tonnes
    idle: list[tuple[int, float, float]] = field(default_factory=list)  # member, start, end

    def assume(self, entry: Entry, moment: datetime) -> None:
        """Count unsaved usage or maintenance as if it had been recorded."""
        if isinstance(entry, Usage) and entry.start < entry.end:
            start, end = entry.start.timestamp(), entry.end.timestamp()
            self.usage.append((start, end, (end - start) / 3600 if entry.hours is None else entry.hours, entry.tonnes))
        elif isinstance(entry, Maintenance) and entry.end <= moment:
            age = age_after(entry.unit, entry.effect)
            self.marks.append(
                Mark(entry.end.timestamp(), entry.entered_at.timestamp(), entry.member_id, age, reset=True)
            )

    def marks_of(self, member: int | None) -> list[Mark]:
        own = (mark for mark in self.marks if mark.member in (None, member))
        return sorted(own, key=lambda mark: (mark.time, mark.entered))

    def hours_of(self, member: int | None) -> Tally:
        """A member that is out of service does not age with its unit's pours."""
        pauses = [(start, end) for idle, start, end in self.idle if idle == member]
        return Tally((row[:3] for row in self.usage), pauses)

    def drawn_since(self, since: float) -> Tally:
        return Tally((start, end, tonnes) for start, end, _hours, tonnes in self.usage if tonnes and end > since)

    def tonnes_since(self, since: float, until: float) -> float:
        return self.drawn_since(since).between(since, until)


def age_after(unit: Unit, effect: str) -> float | None:
    """The age that work with this effect leaves, or None if it leaves the age alone."""
    if effect == Effect.MINIMAL:
        return None
    return unit.parameter("age_after_h") if effect == Effect.PARTIAL else 0.0


def _rows(entries: QuerySet[Any], dated_by: str, since: dict[int, datetime], *columns: Any) -> Iterator[Any]:
    windows = [Q(unit=unit, **{f"{dated_by}__gte": time}) for unit, time in since.items()]
    for first in range(0, len(windows), UNITS_A_QUERY):
        chosen = Q(*windows[first : first + UNITS_A_QUERY], _connector=Q.OR)
        yield from entries.filter(chosen).values_list("unit_id", *columns)


def read_records(units: Sequence[Unit], since: dict[int, datetime], moment: datetime) -> dict[int, Records]:
    """The entries of each unit from its time in `since` up to the moment."""
    found: dict[int, Records] = defaultdict(Records)
    plant = {unit.pk: unit for unit in units}
    entered = Seconds("entered_at")
    readings = MeterReading.objects.filter(at__lte=moment)
    for unit, *row in _rows(readings, "at", since, Seconds("at"), entered, "member", "age_h", "meter_h", "new_meter"):
        found[unit].marks.append(Mark(*row))
    done = Maintenance.objects.filter(end__lte=moment, status=Maintenance.Status.DONE).exclude(effect=Effect.MINIMAL)
    for unit, time, order, member, effect in _rows(done, "end", since, Seconds("end"), entered, "member", "effect"):
        found[unit].marks.append(Mark(time, order, member, age_after(plant[unit], effect), reset=True))
    failures = Failure.objects.filter(at__lte=moment)
    for unit, time, order, member, repair in _rows(failures, "at", since, Seconds("at"), entered, "member", "repair"):
        age = age_after(plant[unit], repair)
        found[unit].marks.append(Mark(time, order, member, age, reset=age is not None, failure=True))
    usage = Usage.objects.filter(start__lt=moment)
    for row in _rows(usage, "end", since, Seconds("start"), Seconds("end"), "hours", "tonnes"):
        found[row[0]].usage.append(row[1:])
    idle = Outage.objects.filter(unit__in=list(since), member__isnull=False, start__lt=moment)
    for unit, member, start, end in idle.values_list("unit", "member", "start", "end"):
        found[unit].idle.append((member, start.timestamp(), (end or moment).timestamp()))
    broken = Failure.objects.filter(unit__in=list(since), member__isnull=False, downtime_h__gt=0, at__lt=moment)
    for unit, member, time, hours in broken.values_list("unit", "member", Seconds("at"), "downtime_h"):
        found[unit].idle.append((member, time, time + 3600 * (hours or 0)))
    return found
