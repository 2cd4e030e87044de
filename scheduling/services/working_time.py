"""Keeping the site's working times: their shifts and breaks, and who and what keeps each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.breaks import LOOK_AHEAD, cycle_days, read_hours
from equipment.models import Pattern, Silo, Stoppage, Unit, WorkingTime
from equipment.models.working_time import LONGEST_CYCLE_DAYS, WEEK
from scheduling.engine import limits
from scheduling.engine.case import StopType
from scheduling.models import Step
from scheduling.services import values
from scheduling.services.calendars import STOP_COLUMNS, sheet_shifts
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.usage import follow_downtime
from scheduling.services.writing import acting_as, sole_writer

Period = TypeVar("Period", Pattern, Stoppage)
Usual = WorkingTime.Usual

#: Where a new shift or break applies unless somebody says otherwise.
USUALLY_APPLIES_TO: dict[str, Sequence[Usual]] = {
    Pattern.Type.SHIFT: [Usual.UNDERGROUND],
    Pattern.Type.BLAST: [Usual.UNDERGROUND],
    Stoppage.Type.HOLIDAY: [Usual.UNDERGROUND, Usual.MILL],
    Stoppage.Type.SHUTDOWN: [Usual.MILL],
    Stoppage.Type.OTHER: [Usual.UNDERGROUND],
}
LONGEST_STOPPAGE = timedelta(days=3 * 366)


@contextmanager
def changing_working_time(user: User | None) -> Iterator[None]:
    """All or nothing. The fills under way then pause at other times, and the ledger follows."""
    with sole_writer(), acting_as(user):
        yield
        follow_downtime()


def start_working_time(user: User | None) -> None:
    """Add the two usual working times, and give them to the work and the feeds that have none. No plan changes yet.

    Preparation stops and resumes underground. What follows keeps the mill's time, since slurry sets in a pipe.
    """
    with changing_working_time(user):
        underground, mill = map(WorkingTime.usual_for, (Usual.UNDERGROUND, Usual.MILL))
        steps = list(Step.objects.prefetch_related("kinds"))
        first = {step.method_id: set(step.kinds.all()) for step in reversed(steps)}
        line_is_open = set()
        for step in steps:
            if step.pours or not set(step.kinds.all()) <= first[step.method_id]:
                line_is_open.add(step.method_id)
            if step.working_time_id is None and step.method_id in line_is_open:
                store(step, working_time=mill, in_breaks=Step.InBreaks.AVOID)
            elif step.working_time_id is None:
                store(step, working_time=underground, in_breaks=Step.InBreaks.PAUSE)
        for silo in Silo.objects.filter(feed_tph__isnull=False, feed_working_time=None):
            store(silo, feed_working_time=mill)


def save_working_time(name: str, user: User | None, working_time: WorkingTime | None = None) -> WorkingTime:
    """Add one, or rename one."""
    with sole_writer(), acting_as(user):
        row, faults = working_time or WorkingTime(), values.Faults()
        name = faults.check("name", values.name, name, limits.NAME_LENGTH)
        if WorkingTime.objects.exclude(pk=row.pk).filter(name=name).exists():
            faults.add("name", _("Another working time has this name."))
        if not row.pk and WorkingTime.objects.count() >= limits.CALENDARS:
            faults.add("name", _("A site can have at most %(most)s working times.") % {"most": limits.CALENDARS})
        faults.refuse()
        store(row, name=name)
        return row


def kept_by(working_time: WorkingTime) -> list[str]:
    """Who and what keeps it."""
    return [
        *dict.fromkeys(map(str, working_time.steps.all())),
        *(unit.code for unit in working_time.units.all()),
        *(_("the feed of %(unit)s") % {"unit": silo.unit} for silo in working_time.fed_silos.all()),
        *([_("the fitters")] if working_time.for_maintenance else []),
        *([_("refills")] if working_time.for_refills else []),
    ]


def remove_working_time(working_time: WorkingTime, user: User | None) -> None:
    """The shifts and breaks that apply to no other go with it."""
    with sole_writer(), acting_as(user):
        if users := kept_by(working_time):
            message = _("“%(name)s” is still kept by: %(users)s. Give them another working time first.")
            raise WrongState(message % {"name": working_time, "users": ", ".join(users)})
        detach(working_time, [*working_time.patterns.all(), *working_time.stoppages.all()])
        working_time.delete()


def detach(working_time: WorkingTime, periods: Iterable[Pattern | Stoppage]) -> None:
    for period in periods:
        if period.working_times.count() > 1:
            period.working_times.remove(working_time)
        else:
            period.delete()


def assign_working_times(
    user: User | None,
    *,
    steps: Mapping[Step, tuple[WorkingTime | None, str]] | None = None,
    units: Mapping[Unit, WorkingTime | None] | None = None,
    feeds: Mapping[Silo, WorkingTime | None] | None = None,
    stops: Mapping[StopType, WorkingTime | None] | None = None,
) -> None:
    """Say who keeps which. None is round the clock. A step is also given what it does at a break."""
    with changing_working_time(user):
        for step, (working_time, in_breaks) in (steps or {}).items():
            if in_breaks not in Step.InBreaks.values:
                raise Invalid({"in_breaks": _("Choose what the work does at a break.")})
            store(step, working_time=working_time, in_breaks=in_breaks)
        for unit, working_time in (units or {}).items():
            store(unit, working_time=working_time)
        for silo, working_time in (feeds or {}).items():
            store(silo, feed_working_time=working_time)
        for type, working_time in (stops or {}).items():
            # The one that has it now comes first, since no two may have it at once.
            for row in WorkingTime.objects.order_by(f"-{STOP_COLUMNS[type]}"):
                store(row, **{STOP_COLUMNS[type]: row == working_time})


def store(row: models.Model, **columns: Any) -> None:
    """Values that change nothing leave no line in the audit trail."""
    changed = [name for name, value in columns.items() if getattr(row, name) != value]
    for name in changed:
        setattr(row, name, columns[name])
    if changed or not row.pk:
        row.save(update_fields=changed if row.pk else None)


def save_pattern(given: Mapping[str, Any], user: User | None, pattern: Pattern | None = None) -> Pattern:
    """Add or change a shift or a blast window. `given` has the model's fields; what it lacks stays as it is.

    A new one comes on every day and every level, and applies to the usual working time, unless it says otherwise.
    """
    return _save(pattern or Pattern(), given, user)


def save_stoppage(given: Mapping[str, Any], user: User | None, stoppage: Stoppage | None = None) -> Stoppage:
    """Add or change a holiday, a shutdown or another break, as `save_pattern` does."""
    return _save(stoppage or Stoppage(), given, user)


def remove_period(period: Pattern | Stoppage, user: User | None) -> None:
    with changing_working_time(user):
        period.delete()


def drafted(period: Period, given: Mapping[str, Any]) -> Period:
    """An unsaved copy with these values. Raises `Invalid`."""
    columns = {field.attname: getattr(period, field.attname) for field in period._meta.concrete_fields}
    columns |= {name: value for name, value in given.items() if name not in ("working_times", "levels")}
    draft, faults = type(period)(**columns), values.Faults()
    draft._state.adding = period._state.adding
    if "levels" in given:
        draft.every_level = given.get("every_level", not given["levels"])
    if not draft.name and draft.type in draft.Type.values:
        draft.name = str(draft.Type(draft.type).label)
    draft.name = faults.check("name", values.text, draft.name, limits.NAME_LENGTH)
    try:
        draft.clean_fields(exclude=["name"])
    except ValidationError as error:
        faults.update(error.message_dict)
    faults.refuse()
    if isinstance(draft, Pattern):
        if given.get("days", period.pk) is None:  # not given for a new one, or given as None
            draft.days = list(range(1, draft.every_days + 1))
        _check_pattern(draft, faults)
    else:
        _check_stoppage(draft, faults)
    faults.refuse()
    return draft


def _check_pattern(pattern: Pattern, faults: values.Faults) -> None:
    pattern.days = sorted(set(pattern.days or ()))
    pattern.start, pattern.end = (each.replace(second=0, microsecond=0) for each in (pattern.start, pattern.end))
    if not pattern.days:
        faults.add("days", _("Choose at least one day."))
    elif pattern.days[0] < 1 or pattern.days[-1] > pattern.every_days:
        faults.add("days", _("The days are numbered from 1 to %(last)s.") % {"last": pattern.every_days})
    if pattern.every_days != WEEK and not pattern.first_day and len(pattern.days) < pattern.every_days:
        faults.add("first_day", _("Give any date that is day 1 of the roster."))
    if pattern.type == Pattern.Type.SHIFT:
        if not pattern.every_level:
            faults.add("levels", _("A shift holds on every level. Only a break can be for some levels."))
    elif pattern.length > timedelta(hours=12):
        faults.add("end", _("A blast window lasts 12 h at most. Check that the end comes after the start."))


def _check_stoppage(stoppage: Stoppage, faults: values.Faults) -> None:
    for name in ("start", "end", "until"):
        setattr(stoppage, name, faults.check(name, values.optional_time, getattr(stoppage, name)))
    faults.refuse()
    length = stoppage.end - stoppage.start
    if length <= timedelta():
        faults.add("end", _("The end must come after the start."))
    elif length > LONGEST_STOPPAGE:
        faults.add("end", _("That is more than three years after the start. Check the year."))
    if stoppage.every_days and stoppage.every_h:
        faults.add("every_h", _("Give the days or the hours after which it repeats, not both."))
    elif stoppage.repeats and timedelta(days=stoppage.every_days or 0, hours=stoppage.every_h or 0) <= length:
        faults.add("every_days" if stoppage.every_days else "every_h", _("It would come again before it has ended."))
    if stoppage.until and not stoppage.repeats:
        faults.add("until", _("Say how often it repeats, or leave this empty."))
    elif stoppage.until and stoppage.until <= stoppage.start:
        faults.add("until", _("The end must come after the start."))


def _save(period: Period, given: Mapping[str, Any], user: User | None) -> Period:
    with changing_working_time(user):
        draft, links = drafted(period, given), {key: given[key] for key in ("working_times", "levels") if key in given}
        if not period.pk and "working_times" not in links:
            if not WorkingTime.objects.exists():
                start_working_time(user)
            links["working_times"] = [WorkingTime.usual_for(place) for place in USUALLY_APPLIES_TO[draft.type]]
        if not links.get("working_times", True) and draft.type != Pattern.Type.SHIFT:
            raise Invalid({"working_times": _("Choose what it applies to, or it stops nothing.")})
        if draft.every_level:
            links["levels"] = []
        names = [field.attname for field in period._meta.concrete_fields]
        if not period.pk or any(getattr(draft, name) != getattr(period, name) for name in names):
            draft.save()
        for name, rows in links.items():
            getattr(draft, name).set(rows)
        _check_can_be_planned(draft)
        return draft


def _check_can_be_planned(period: Pattern | Stoppage) -> None:
    now = SiteSettings.load().now()
    for hours in read_hours([each.pk for each in period.working_times.all()], now).values():
        if cycle_days(hours.shifts) > LONGEST_CYCLE_DAYS:
            message = _("With the other shifts, this would not repeat within ten years. Give them the same cycle.")
            raise Invalid({"every_days": message})
        if len(hours.breaks(now, now + LOOK_AHEAD)) > limits.CALENDAR_ROWS:
            raise Invalid({"every_days": _("That makes more different breaks than a plan can have.")})
    if len(sheet_shifts()) > limits.SHIFTS:
        raise Invalid({"on_sheets": _("At most %(most)s shifts can have a sheet.") % {"most": limits.SHIFTS}})
