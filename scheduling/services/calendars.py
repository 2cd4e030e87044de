"""The site's working times as the calendars and shifts of a case, and the pauses that they give to work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from equipment import breaks
from equipment.breaks import LOOK_AHEAD, read_hours
from equipment.models import Pattern, WorkingTime
from scheduling.clock import hours_between, in_hours, minutes_between, moment
from scheduling.engine import limits
from scheduling.engine.calendars import ALWAYS, Calendar
from scheduling.engine.case import Break, Case, StopCalendars, StopType
from scheduling.models import Fill, Step

#: The column of a working time which says that stops of a type keep it.
STOP_COLUMNS: dict[StopType, str] = {"maintenance": "for_maintenance", "refill": "for_refills"}


class Pauses(NamedTuple):
    """The breaks in which some work stops and resumes. Work is counted in minutes."""

    calendar: Calendar = ALWAYS
    origin: datetime = datetime(2000, 1, 1, tzinfo=UTC)

    def finish(self, start: datetime, work: int) -> datetime:
        if not (self.calendar and work):
            return start + timedelta(minutes=work)
        return self._time(self.calendar.finish(self._minute(start), work))

    def worked(self, start: datetime, end: datetime) -> int:
        if not self.calendar:
            return minutes_between(start, end)
        return self.calendar.worked(self._minute(end)) - self.calendar.worked(self._minute(start))

    def stretches(self, start: datetime, end: datetime) -> Iterator[tuple[datetime, datetime]]:
        for first, last in self.calendar.stretches(self._minute(start), self._minute(end)):
            yield self._time(first), self._time(last)

    def _minute(self, when: datetime) -> int:
        return minutes_between(self.origin, when)

    def _time(self, minute: int) -> datetime:
        return self.origin + timedelta(minutes=minute)


NO_PAUSES = Pauses()


def pauses_in(working_time: WorkingTime | None, start: datetime, level: str | None = None) -> Pauses:
    """For work that begins at `start`. The row keeps what is read, so that the fills of one request share it."""
    if working_time is None:
        return NO_PAUSES
    origin = datetime((start - timedelta(days=2)).year, 1, 1, tzinfo=UTC)
    known = vars(working_time).setdefault("_pauses", {})
    if origin not in known:
        hours = read_hours([working_time.pk], origin)[working_time.pk]
        known[origin] = case_breaks(hours.breaks(origin, origin + LOOK_AHEAD + timedelta(days=366)), origin)
    if (origin, level) not in known:
        rows = (row for row in known[origin] if row.levels is None or level in row.levels)
        known[origin, level] = Pauses(Calendar(working_time.name, rows), origin)
    return known[origin, level]


def step_pauses(fill: Fill, steps: Sequence[Step], start: datetime) -> tuple[Pauses, ...]:
    return tuple(
        pauses_in(step.working_time, start, fill.level.name)
        if step.working_time_id and step.in_breaks == Step.InBreaks.PAUSE and fill.hours.get(step.key)
        else NO_PAUSES
        for step in steps
    )


def stop_pauses(type: StopType, start: datetime) -> Pauses:
    return pauses_in(WorkingTime.objects.filter(**{STOP_COLUMNS[type]: True}).first(), start)


def case_breaks(rows: Iterable[breaks.Break], origin: datetime) -> tuple[Break, ...]:
    """What lies beyond the times that a case can state is left out."""
    last = moment(origin, limits.HOURS)
    return tuple(
        Break(
            off_h=(max(-limits.HOURS, hours_between(origin, row.start)), hours_between(origin, min(row.end, last))),
            every_h=in_hours(row.every // timedelta(minutes=1)) if row.every else None,
            until_h=hours_between(origin, min(row.until, last)) if row.every and row.until else None,
            levels=row.levels,
        )
        for row in rows
        if row.start < last
    )


@dataclass(frozen=True)
class CaseCalendars:
    """A working time without a break to come is in no case, so a site that has none writes format 1."""

    #: By the primary key of the working time.
    names: Mapping[int | None, str]
    rows: Mapping[str, tuple[Break, ...]]
    stops: Mapping[str, str]

    def named(self, key: str, working_time: int | None) -> dict[str, str]:
        return {key: self.names[working_time]} if working_time in self.names else {}

    def of_step(self, step: Step) -> dict[str, str]:
        named = self.named("calendar", step.working_time_id)
        return named and named | {"in_breaks": str(step.in_breaks)}

    def data(self) -> dict[str, Any]:
        calendars = {name: [row.to_data() for row in rows] for name, rows in self.rows.items()}
        keys = {"calendars": calendars, "stop_calendars": dict(self.stops), "shifts": shifts_data()}
        return {key: value for key, value in keys.items() if value}


def read_calendars(in_use: Iterable[int | None], origin: datetime, since: datetime) -> CaseCalendars:
    """Of these working times and those that stops keep. `since` is when the oldest work under way began."""
    wanted, rows = set(in_use), {}
    names: dict[int | None, str] = {}
    stops: dict[str, str] = {}
    kept_by = {
        row: [type for type, column in STOP_COLUMNS.items() if getattr(row, column)]
        for row in WorkingTime.objects.all()
    }
    chosen = [row for row, types in kept_by.items() if types or row.pk in wanted]
    hours = read_hours([row.pk for row in chosen], since)
    for row in chosen:
        if found := case_breaks(hours[row.pk].breaks(since, origin + LOOK_AHEAD), origin):
            names[row.pk], rows[row.name] = row.name, found
            stops |= dict.fromkeys(kept_by[row], row.name)
    return CaseCalendars(names, rows, stops)


def sheet_shifts() -> list[Pattern]:
    return list(Pattern.objects.filter(type=Pattern.Type.SHIFT, on_sheets=True))


def shifts_data() -> list[dict[str, Any]]:
    return [shift_data(shift) for shift in sheet_shifts()]


def shift_data(shift: Pattern) -> dict[str, Any]:
    return {
        "name": shift.name,
        "start": f"{shift.start:%H:%M}",
        "end": f"{shift.end:%H:%M}",
        "every_days": shift.every_days,
        **({"days": shift.days} if len(shift.days) < shift.every_days else {}),
        **({"first_day": shift.first_day.isoformat()} if shift.first_day else {}),
    }


def breaks_within(name: str, rows: Iterable[Break], start: int, end: int) -> dict[Any, list[tuple[int, int]]]:
    """By the levels that they concern. Calendars that give the same breaks compare equal, however they are written."""
    by_levels = defaultdict(list)
    for row in rows:
        by_levels[None if row.levels is None else frozenset(row.levels)].append(row)
    found = {
        levels: [(max(start, first), min(end, last)) for first, last in Calendar(name, own).breaks(start, end)]
        for levels, own in by_levels.items()
    }
    return {levels: spans for levels, spans in found.items() if spans}


def kept_calendars(case: Case) -> dict[tuple[str, str], tuple[str | None, str | None]]:
    """For each step, unit, feed and type of stop: the name of its calendar, and what a step does at a break."""
    stops = case.stop_calendars or StopCalendars()
    return {
        **{("step", step.name): (step.calendar, step.calendar and (step.in_breaks or "pause")) for step in case.steps},
        **{("unit", unit.id): (unit.calendar, None) for unit in case.units},
        **{("feed", unit.id): (unit.silo.feed_calendar, None) for unit in case.units if unit.silo},
        **{("stop", type): (stops.name(type), None) for type in STOP_COLUMNS},
    }
