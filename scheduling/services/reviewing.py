"""Whether a version still holds: what has changed since it was made, and which rules it would now break."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.db.models import prefetch_related_objects

from equipment.ledger import states
from equipment.models import Entry, Stop, Unit, Usage
from scheduling.clock import hours_between, in_hours, moment
from scheduling.engine import faults as engine
from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault
from scheduling.engine.plan import Plan
from scheduling.models import Fill, Schedule
from scheduling.notes import Note, on_the_calendar
from scheduling.services.actuals import pour_in
from scheduling.services.breakdowns import recorded_breakdowns
from scheduling.services.changes import Changes
from scheduling.services.course import planned_course
from scheduling.services.facts import OF_STATE, corrected_since, in_preparation, preparing_units, stopes_named
from scheduling.services.published import STOP_MODELS, PlannedFill, carried_over, outstanding_stops, planned_fills
from scheduling.services.rests import interruption_notes
from scheduling.services.snapshot import Job, Snapshot
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.usage import uses

Status = Schedule.Status


@dataclass(frozen=True)
class Review:
    changes: list[Note] = field(default_factory=list)
    #: While there are any, the version can be neither approved nor published.
    broken: list[Note] = field(default_factory=list)


def review(schedule: Schedule) -> Review:
    """Empty for a version that nobody will work to: a what-if, or one that is rejected or superseded.

    Work that is not recorded yet is taken to have gone as planned, so the passing of time breaks nothing, unless a
    strength test falls due without a result.
    """
    if schedule.what_if or schedule.status in (Status.REJECTED, Status.SUPERSEDED):
        return Review()
    snapshot, planned = read_snapshot(schedule.origin), planned_fills(schedule)
    try:
        changes = Changes(schedule, planned, snapshot, snapshot.case())
        broken = [note for note in changes.dropped() if note.code != "stope_finished"]
        return Review(
            changes.notes(), broken + _interrupted(schedule, planned, snapshot) + _broken(schedule, planned, snapshot)
        )
    except engine.Refusal as refusal:
        notes = on_the_calendar(refusal.faults, snapshot.origin, snapshot.site.zone)
        return Review(notes, notes)


def _interrupted(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> list[Note]:
    """The pours that the version takes to run on, though they have stopped."""
    zone, fills = snapshot.site.zone, [job.fill for job in snapshot.jobs.values()]
    running = [fill for fill in fills if fill.pk in planned and fill.status == Fill.Status.UNDER_WAY]
    prefetch_related_objects(running, "units_used")
    # Where the version has chosen the time and the units of a pour, it no longer counts on those of the record.
    chosen = {job.fill for job in _pours_as_in_version(schedule, planned, snapshot)}
    notes = [
        each.note
        for each in recorded_breakdowns(running)
        if each.fill not in chosen or (each.splits and each.unit.pk in planned[each.fill.pk].units)
    ]
    if rests := [fill for fill in fills if fill.part > 1 and fill.pk not in planned and not fill.started]:
        lifts = set(schedule.entries.values_list("fill__stope", "fill__lift"))
        notes += interruption_notes((rest for rest in rests if (rest.stope_id, rest.lift) in lifts), zone)
    return notes


def _broken(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> list[Note]:
    now = snapshot.site.now()
    chosen = _pours_as_in_version(schedule, planned, snapshot)
    for label, course in snapshot.courses.items():
        if (job := snapshot.jobs[label]).fill.awaiting_pour and course.pour < now:
            snapshot = snapshot.changing(job.running(course.pouring_from(now)))
    snapshot = snapshot.changing(*chosen)
    plan = carried_over(schedule, snapshot)
    preparing = [job for job in snapshot.jobs.values() if in_preparation(job, now)]
    snapshot = snapshot.changing(*(replace(job, units=preparing_units(snapshot, job)) for job in preparing))
    to_come = {job.label for job in chosen + preparing}
    in_plan = snapshot.with_only(snapshot.jobs[stope.id] for stope in plan.stopes)
    faults = broken_rules(in_plan.case(), plan)
    # Any other unit's stock and age follow from hour 0, by the pours and stops that the check has just seen.
    if now > snapshot.origin and (corrected := corrected_since(snapshot.origin)):
        later = {stope.id for stope in plan.stopes if moment(snapshot.origin, stope.start_h) >= now}
        outdated = [fault for fault in faults if fault.code in OF_STATE and fault.params["unit"] in corrected]
        faults = [fault for fault in faults if not (fault in outdated and stopes_named(fault) <= later)]
        told = {(fault.code, *stopes_named(fault)) for fault in faults}
        short = [each for each in _short_from(now, schedule, in_plan, plan) if each.params["unit"] in corrected]
        faults += [fault for fault in short if (fault.code, *stopes_named(fault)) not in told]
    faults = [fault for fault in faults if not _of_facts(fault, snapshot, to_come)]
    notes = list(_missed(planned, snapshot))
    retired = {note.params["stope"] for note in notes if note.code == "unit_retired"}
    faults = [fault for fault in faults if not (fault.code == "kind_missing" and stopes_named(fault) <= retired)]
    return notes + on_the_calendar(faults, snapshot.origin, snapshot.site.zone)


def _missed(planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> Iterator[Note]:
    """What the version's waiting stopes count on, and the version or the plant lacks."""
    codes = dict(Unit.objects.values_list("pk", "code"))
    for label, job in snapshot.jobs.items():
        if job.fill.pk in planned and not job.fill.started:
            for other in (snapshot.jobs[awaited].fill for awaited in job.after):
                if other.pk not in planned and not other.started:
                    yield Note("stope_waits_for_unplanned", {"stope": label, "other": other.label})
            for pk in planned[job.fill.pk].units:
                if pk not in snapshot.rows:
                    yield Note("unit_retired", {"stope": label, "unit": codes[pk]})


def _of_facts(fault: Fault, snapshot: Snapshot, to_come: set[str]) -> bool:
    """Whether it concerns only what has happened. The pour of a stope in preparation has not."""
    named = stopes_named(fault)
    if not named or not all(snapshot.jobs[label].course for label in named):
        return False
    unit = fault.params.get("unit")
    return unit is None or all(unit in snapshot.jobs[label].units.values() for label in named & to_come)


def _pours_as_in_version(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> list[Job]:
    """For a stope in preparation, the time and the units of the pour are the version's choice."""
    jobs = []
    for label, course in snapshot.courses.items():
        job = snapshot.jobs[label]
        entry = planned.get(job.fill.pk)
        if entry and entry.revision == job.fill.revision and (pour := pour_in(schedule, entry.label, course)):
            # The version may have put its start a minute back, to make it a fact.
            job = job.running(replace(course, start=entry.start).pouring_at(pour))
            jobs.append(replace(job, units=preparing_units(snapshot, job)))
    return jobs


def _short_from(now: datetime, schedule: Schedule, snapshot: Snapshot, plan: Plan) -> list[Fault]:
    """The rest of the plan, judged by the stocks and ages as they are now, with the latest readings."""
    passed = minutes(hours_between(snapshot.origin, now))
    plant = states(now, Unit.objects.filter(pk__in=list(snapshot.rows)), list(_assumed(now, schedule, snapshot, plan)))
    jobs, planned = [], []
    for placed in plan.stopes:
        job, start = snapshot.jobs[placed.id], moment(snapshot.origin, placed.start_h)
        if (job.course or planned_course(job.fill, snapshot.steps, start)).end > now:
            jobs.append(Job(job.fill, now, start=start, course=job.course))
            planned.append(placed.model_copy(update={"start_h": hours_between(now, start)}))
    stops = [
        stop.model_copy(update={"start_h": in_hours(minutes(stop.start_h) - passed)})
        for stop in plan.stops
        if minutes(stop.start_h) >= passed
    ]
    case = replace(snapshot, origin=now, plant=plant).with_only(jobs).case()
    faults = broken_rules(case, Plan(stopes=tuple(planned), stops=tuple(stops)))
    return [fault for fault in faults if fault.code in OF_STATE]


def _assumed(now: datetime, schedule: Schedule, snapshot: Snapshot, plan: Plan) -> Iterator[Entry]:
    """Unsaved ledger entries for the plan's past that is not recorded."""
    units = {unit.code: unit for unit in snapshot.rows.values()}
    for stope in plan.stopes:
        if not snapshot.jobs[stope.id].course and (start := moment(snapshot.origin, stope.start_h)) < now:
            fill = snapshot.jobs[stope.id].fill
            course = planned_course(fill, snapshot.steps, start)
            for use in uses(course, snapshot.steps, [units[code] for code in stope.units.values()], fill):
                yield Usage(unit=use.unit, start=use.start, end=use.end, tonnes=use.tonnes, hours=None)  # type: ignore[misc]
    for booking in (stop for state in snapshot.plant for stop in state.stops):
        if booking.status == Stop.Status.BOOKED and booking.end <= now:
            done = copy(booking)
            done.pk, done.status = None, Stop.Status.DONE
            yield done
    for stop in outstanding_stops(schedule):
        if stop.start < now and stop.unit in snapshot.rows:
            unit = snapshot.rows[stop.unit]
            yield STOP_MODELS[stop.type](unit=unit, start=stop.start, end=stop.end, status=Stop.Status.DONE)
