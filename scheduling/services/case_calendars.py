"""Putting the calendars and shifts of a case file into the site's working times."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from typing import Any, Literal

from django.contrib.auth.models import User

from equipment.breaks import not_over
from equipment.models import Pattern, Silo, Stoppage, Unit, WorkingTime
from scheduling.clock import in_hours, minutes_between, moment
from scheduling.engine.calendars import Calendar, repeats_by
from scheduling.engine.case import STOP_TYPES, Break, Case, Shift, minutes
from scheduling.engine.faults import BadCase
from scheduling.models import Level, Step
from scheduling.services.calendars import breaks_within, kept_calendars, read_calendars, sheet_shifts, shift_data
from scheduling.services.course import all_steps
from scheduling.services.working_time import assign_working_times, detach, store

Outcomes = Iterator[tuple[str, Literal["new", "changed", "unchanged"]]]


def load_calendars(case: Case, origin: datetime) -> Outcomes:
    """A working time that gives the file's breaks already keeps its patterns. Any other gets the file's rows."""
    stored = {row.name: row for row in WorkingTime.objects.all()}
    since = moment(origin, min([0, *(stope.pinned_start or 0 for stope in case.stopes)]) / 60)
    present = read_calendars([row.pk for row in stored.values()], origin, since).rows
    for name, rows in (case.calendars or {}).items():
        if name in stored and _same(rows, present.get(name, ()), minutes_between(origin, since)):
            yield name, "unchanged"
            continue
        working_time = stored.get(name) or WorkingTime.objects.create(name=name)
        # Its shifts still name the shift sheets, unless the file has others.
        working_time.patterns.remove(*sheet_shifts())
        detach(working_time, [*working_time.patterns.all(), *working_time.stoppages.filter(not_over(since))])
        for row in rows:
            _add_break(working_time, row, origin)
        yield name, "changed" if name in stored else "new"
    if case.shifts:
        _load_shifts(case.shifts)


def _same(some: Sequence[Break], others: Sequence[Break], since: int) -> bool:
    until = repeats_by(0, [Calendar("", some), Calendar("", others)]) + 1
    try:
        return some == others or breaks_within("", some, since, until) == breaks_within("", others, since, until)
    except BadCase:  # too many to list
        return False


def _add_break(working_time: WorkingTime, row: Break, origin: datetime) -> None:
    """A file's breaks take no notice of the clocks, so they repeat by the hour."""
    start, end = (moment(origin, hours) for hours in row.off_h)
    until = None if row.until_h is None else moment(origin, row.until_h)
    if until and until <= start:
        return
    stoppage = Stoppage.objects.create(
        type=Stoppage.Type.OTHER,
        name=working_time.name,
        start=start,
        end=end,
        every_h=in_hours(minutes(row.every_h)) if row.every_h else None,
        until=until if row.every_h else None,
        every_level=row.levels is None,
    )
    stoppage.working_times.add(working_time)
    if row.levels:
        stoppage.levels.set(Level.objects.filter(name__in=row.levels))


def _load_shifts(shifts: Sequence[Shift]) -> None:
    """They name the shift sheets and nothing else: the breaks between them are in the calendars."""
    wanted = [_pattern(shift) for shift in shifts]
    for shift in sheet_shifts():
        if same := next((each for each in wanted if shift_data(each) == shift_data(shift)), None):
            wanted = [each for each in wanted if each is not same]
        elif shift.working_times.exists():
            store(shift, on_sheets=False)
        else:
            shift.delete()
    for shift in wanted:
        shift.save()


def _pattern(shift: Shift) -> Pattern:
    return Pattern(
        type=Pattern.Type.SHIFT,
        name=shift.name,
        start=time.fromisoformat(shift.start),
        end=time.fromisoformat(shift.end),
        days=sorted(set(shift.days or range(1, shift.every_days + 1))),
        every_days=shift.every_days,
        first_day=shift.first_day,
    )


def assign_calendars(case: Case, before: Case, user: User | None) -> None:
    """`before` is the site's own case. Only what differs from it is news, and a file without calendars has none."""
    if case.calendars is None:
        return
    named: Mapping[str | None, WorkingTime] = {row.name: row for row in WorkingTime.objects.all()}
    old, new = kept_calendars(before), kept_calendars(case)
    news = {key: value for key, value in new.items() if value != old.get(key, (None, None))}
    steps = {("step", given.name): step for given, step in zip(before.steps, all_steps(), strict=True)}
    units = {("unit", unit.code): unit for unit in Unit.objects.all()}
    feeds = {("feed", silo.unit.code): silo for silo in Silo.objects.select_related("unit")}

    def changed(rows: Mapping[Any, Any]) -> dict[Any, WorkingTime | None]:
        return {row: named.get(news[key][0]) for key, row in rows.items() if key in news}

    ways = {step: news[key][1] or Step.InBreaks.PAUSE for key, step in steps.items() if key in news}
    assign_working_times(
        user,
        steps={step: (working_time, ways[step]) for step, working_time in changed(steps).items()},
        units=changed(units),
        feeds=changed(feeds),
        stops=changed({("stop", type): type for type in STOP_TYPES}),
    )
