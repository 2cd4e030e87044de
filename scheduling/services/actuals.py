"""Recording what happened. These records feed the ledger."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from equipment.ledger import downtimes
from equipment.ledger.bookings import booking_key
from equipment.models import Stop, Unit, ValidationContext
from scheduling.clock import moment, to_minute
from scheduling.engine.case import minutes
from scheduling.engine.compiled import compile_case
from scheduling.models import Fill, Schedule, UsedUnit
from scheduling.models.layout import MAX_HOURS, MAX_TONNES
from scheduling.services import values
from scheduling.services.calendars import stop_pauses
from scheduling.services.course import Course, all_steps, kinds_needed, recorded_course
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.published import STOP_MODELS, PlannedFill, planned_fills
from scheduling.services.rests import update_rest
from scheduling.services.revising import current, save_revised
from scheduling.services.usage import write_usage
from scheduling.services.writing import create_all, delete_as, save_as, sole_writer

#: A fill's record when nothing has happened.
BLANK: dict[str, Any] = {
    "started": None,
    "finished": None,
    "tonnes_placed": None,
    "full": None,
    "cut_off": False,
    "awaiting_pour": False,
    "pour_started": None,
    "expected_finish": None,
}


class Actual(NamedTuple):
    start: datetime
    #: None while it is under way.
    end: datetime | None
    units: list[str]


def actuals_of(schedule: Schedule) -> dict[str, Actual]:
    """For the stopes of a version that have started, by the id that each has in it."""
    started = schedule.entries.filter(fill__started__isnull=False)
    rows = started.values_list("fill", "label", "fill__started", "fill__finished")
    by_fill = {pk: (label, Actual(start, end, [])) for pk, label, start, end in rows if start}
    used = UsedUnit.objects.filter(fill__in=started.values("fill")).order_by("unit__kind")
    for pk, code in used.values_list("fill", "unit__code"):
        if pk in by_fill:
            by_fill[pk][1].units.append(code)
    return dict(by_fill.values())


def proposed_record(fill: Fill) -> dict[str, Any]:
    """Keywords for `record_fill`, to start a form from: the record so far, or else the published start and units."""
    record = {key: getattr(fill, key) for key in BLANK if key != "cut_off"}
    planned = None if fill.started else _published(fill)
    if not fill.started:
        now = ValidationContext().now
        record["started"] = min(now, planned.start) if planned else now
    return record | {"units": [unit.code for unit in _known_units(fill, planned)]}


def record_fill(
    fill: Fill,
    user: User | None,
    *,
    started: datetime,
    finished: datetime | None = None,
    tonnes_placed: float | None = None,
    units: Sequence[str] | None = None,
    awaiting_pour: bool = False,
    pour_started: datetime | None = None,
    expected_finish: datetime | None = None,
    revision: int | None = None,
    full: bool | None = None,
) -> Fill:
    """Replace the fill's record. No rule of planning can refuse it: `broken_facts` gives the warnings.

    Without `units` it keeps those recorded, or takes those published. Without `tonnes_placed` it placed its tonnes.
    If it is not `full`, the rest becomes a further part. A correction that does not say keeps such a rest.
    """
    faults = values.Faults()
    record = {
        "started": faults.check("started", values.time, started),
        "finished": faults.check("finished", values.optional_time, finished),
        "pour_started": faults.check("pour_started", values.optional_time, pour_started),
        "expected_finish": None if finished else faults.check("expected_finish", values.optional_time, expected_finish),
        "awaiting_pour": bool(awaiting_pour) and not finished,
        "tonnes_placed": None,
    }
    if tonnes_placed is not None:
        record["tonnes_placed"] = faults.check("tonnes_placed", values.number, tonnes_placed, 0, MAX_TONNES)
    if full is False and not finished:
        faults.add("finished", _("Say when the pour was interrupted."))
    faults.refuse()
    with sole_writer():
        fill = current(fill, revision)
        if fill.status == Fill.Status.WITHDRAWN:
            raise WrongState(_("%(stope)s is withdrawn. Add it again before you record it.") % {"stope": fill.label})
        _check_times(record, faults)
        known = _known_units(fill, None if fill.started else _published(fill)) if units is None else []
        chosen = known if units is None else _named(units, faults)
        faults.refuse()
        if finished and tonnes_placed is None:
            record["tonnes_placed"] = fill.total_tonnes
        if full is None and fill.interrupted and finished and record["tonnes_placed"] < fill.total_tonnes:
            full = False
        other_tonnes = record["tonnes_placed"] != fill.tonnes_placed
        vars(fill).update(record, full=full if finished else None)
        fill.cut_off = _ends_at_a_breakdown(fill, chosen)
        chosen = _complete(fill, chosen, faults)
        faults.refuse()
        update_rest(store_record(fill, chosen, user), user, amounts=other_tonnes)
        return fill


def _ends_at_a_breakdown(fill: Fill, units: Collection[Unit]) -> bool:
    if not (fill.started and fill.interrupted):
        return False
    return any(
        to_minute(span.start) == fill.finished for out in downtimes(units, fill.started).values() for span in out
    )


def clear_record(fill: Fill, user: User | None, *, revision: int | None = None) -> Fill:
    """Take back a record that was made by mistake. The fill waits again, without a rest or a pour in the ledger."""
    with sole_writer():
        fill = current(fill, revision)
        if not fill.started:
            raise WrongState(_("Nothing is recorded for %(stope)s.") % {"stope": fill.label})
        vars(fill).update(BLANK)
        update_rest(store_record(fill, [], user), user)
        return fill


def store_record(fill: Fill, units: Collection[Unit], user: User | None) -> Fill:
    """Save the record that the fill now carries, unchecked. Call it as the sole writer."""
    Status = Fill.Status
    fill.status = Status.FINISHED if fill.finished else Status.UNDER_WAY if fill.started else Status.WAITING
    fill.on_hold, fill.hold_reason = False, ""
    save_revised(fill, user)
    before = {row.unit_id: row for row in UsedUnit.objects.filter(fill=fill)}
    delete_as(user, [row for pk, row in before.items() if pk not in {unit.pk for unit in units}])
    create_all(user, [UsedUnit(fill=fill, unit=unit) for unit in units if unit.pk not in before])
    fill.refresh_from_db(fields=["units_used"])
    write_usage(fill, user)
    return fill


def _published(fill: Fill) -> PlannedFill | None:
    schedule = Schedule.objects.defer("case_data").published()
    return planned_fills(schedule).get(fill.pk) if schedule else None


def _known_units(fill: Fill, planned: PlannedFill | None) -> list[Unit]:
    if fill.started:
        return list(Unit.objects.filter(fills=fill))
    return list(Unit.objects.filter(pk__in=planned.units) if planned else Unit.objects.filter(pinned_fills=fill))


def _named(codes: Sequence[str], faults: values.Faults) -> list[Unit]:
    units = {unit.code: unit for unit in Unit.objects.all()}
    for code in codes:
        if code not in units:
            faults.add("units", _("There is no unit “%(unit)s”.") % {"unit": code})
    chosen = [unit for code, unit in units.items() if code in codes]
    if len({unit.kind_id for unit in chosen}) < len(chosen):
        faults.add("units", _("Choose at most one unit of each kind."))
    return chosen


def _check_times(record: dict[str, Any], faults: values.Faults) -> None:
    site = ValidationContext()
    started, pour = record["started"], record["pour_started"]
    for key in ("started", "finished"):
        if record[key] and record[key] > site.now:
            faults.add(key, _("That is in the future: it is now %(now)s at the mine.") % {"now": site.local(site.now)})
    if pour and pour < started:
        faults.add("pour_started", _("The pour cannot begin before the start."))
    if pour and record["awaiting_pour"]:
        faults.add("pour_started", _("Leave this empty while the pour has not begun."))
    if record["expected_finish"] and record["awaiting_pour"]:
        faults.add("expected_finish", _("Leave this empty while the pour has not begun."))
    for key in ("finished", "expected_finish"):
        if record[key] and record[key] <= (pour or started):
            faults.add(key, _("The end must come after the start."))
    for key in ("pour_started", "finished", "expected_finish"):
        if record[key] and record[key] > moment(started, MAX_HOURS):
            faults.add(key, _("That is more than %(most)s h after the start.") % {"most": MAX_HOURS})
    if record["tonnes_placed"] is not None and not record["finished"]:
        faults.add("tonnes_placed", _("Give the tonnes placed when the stope is finished."))


def _complete(fill: Fill, chosen: list[Unit], faults: values.Faults) -> list[Unit]:
    """The units of the kinds that it needs. Where the plant has only one of a kind, nobody has to name it."""
    steps, now = all_steps(), ValidationContext().now
    course = recorded_course(fill, steps)
    if fill.awaiting_pour and not course.preparing:
        faults.add("awaiting_pour", _("This stope has no preparation, so its pour begins when it starts."))
    needed = kinds_needed(steps, course.spans)
    units = {unit.kind_id: unit for unit in chosen if unit.kind_id in needed}
    plant = list(Unit.objects.in_service(course.start).select_related("kind", "equipment_type", "silo"))
    for kind in sorted(needed - units.keys()):
        choice = [unit for unit in plant if unit.kind_id == kind]
        if len(choice) == 1:
            units[kind] = choice[0]
        elif not any(unit.has_silo or unit.service for unit in choice):
            continue
        elif course.preparing and not fill.finished and (fill.awaiting_pour or now <= course.pour):
            fill.awaiting_pour, fill.pour_started, fill.expected_finish = True, None, None
        else:
            message = _("Say which %(kind)s was used, so that the ledger can charge it.")
            faults.add("units", message % {"kind": choice[0].kind.name})
    return list(units.values())


def record_stop(
    unit: Unit,
    type: str,
    user: User | None,
    *,
    start: datetime,
    end: datetime | None = None,
    note: str = "",
    key: str = "",
) -> Stop:
    """A refill or a maintenance that was done, or has begun. Without `end` it takes the unit's usual working time.

    `key` is that of the `DueWork` that it stands for. Recording the same stop again corrects it.
    """
    faults = values.Faults()
    if type not in STOP_MODELS:
        faults.add("type", _("Choose a refill or a maintenance."))
    start, end = faults.check("start", values.time, start), faults.check("end", values.optional_time, end)
    note, key = faults.check("note", values.text, note, 2000), faults.check("key", values.text, key, 200)
    site = ValidationContext()
    if start and start > site.now:
        faults.add("start", _("That is in the future: it is now %(now)s at the mine.") % {"now": site.local(site.now)})
    faults.refuse()
    with sole_writer():
        stop = _same_stop(unit, type, start, key) or STOP_MODELS[type](unit=unit, source_key=key)
        if end is None and (stop.type != "refill" or unit.has_silo):
            end = stop_pauses(stop.type, start).finish(start, minutes(stop.usual_hours))
        vars(stop).update(start=start, end=end, status=Stop.Status.DONE, note=note or stop.note)
        try:
            site.admit(stop)
        except ValidationError as error:
            raise Invalid(error.message_dict) from None
        return save_as(user, stop)


def _same_stop(unit: Unit, type: str, start: datetime, key: str) -> Stop | None:
    stops = STOP_MODELS[type].objects.filter(unit=unit)
    booked = (stop for stop in stops.filter(status=Stop.Status.BOOKED) if booking_key(stop) == key)
    keyed = stops.filter(source_key=key).first() if key else None
    return next(booked, None) or keyed or stops.filter(start=start).first()


def pour_in(schedule: Schedule, label: str, course: Course) -> datetime | None:
    """When a version has the pour of a started fill begin, if that was still to come at its hour 0."""
    compiled = compile_case(schedule.case)
    job = compiled.jobs[compiled.job_index[label]]
    if job.pinned_start is None or not course.preparing:
        return None
    pour = job.course(job.pinned_start)[sum(step.number < course.preparing for step in job.steps)]
    return schedule.at(pour / 60) if pour >= 0 else None


def follow_published(schedule: Schedule, user: User | None) -> None:
    """A stope in preparation now pours when, and with what, the version that is being published says."""
    planned, steps = planned_fills(schedule), all_steps()
    for fill in Fill.objects.filter(status=Fill.Status.UNDER_WAY, entries__schedule=schedule).select_related("stope"):
        entry, recorded = planned[fill.pk], recorded_course(fill, steps)
        if fill.revision != entry.revision or not (pour := pour_in(schedule, entry.label, recorded)):
            continue
        units = list(Unit.objects.filter(pk__in=entry.units))
        if fill.awaiting_pour or pour != recorded.pour or set(units) != set(fill.units_used.all()):
            fill.awaiting_pour, fill.pour_started = False, pour
            fill.expected_finish = fill.expected_finish and entry.end
            store_record(fill, units, user)
