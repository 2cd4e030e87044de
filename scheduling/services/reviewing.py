"""Whether a version still holds: what has changed since it was made, and which rules it would now break."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from equipment.ledger import states
from equipment.models import Entry, Stop, Unit, Usage
from scheduling.clock import hours_between, in_hours, moment
from scheduling.engine import faults as engine
from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault
from scheduling.engine.files import parse_case
from scheduling.engine.plan import Plan
from scheduling.models import Schedule
from scheduling.notes import Note, on_the_calendar
from scheduling.services.actuals import version_course
from scheduling.services.changes import Changes
from scheduling.services.course import planned_course
from scheduling.services.facts import OF_STATE, preparing_units, stopes_named
from scheduling.services.plant import Data, units_data
from scheduling.services.published import STOP_MODELS, PlannedFill, carried_over, outstanding_stops, planned_fills
from scheduling.services.snapshot import Snapshot, among_themselves
from scheduling.services.usage import uses

Status = Schedule.Status


@dataclass(frozen=True)
class Review:
    changes: list[Note] = field(default_factory=list)
    #: While there are any, the version can be neither approved nor published.
    broken: list[Note] = field(default_factory=list)


def review(schedule: Schedule) -> Review:
    """Empty for a version that nobody will work to: a what-if, or one that is rejected or superseded.

    The passing of time alone breaks nothing: work that is not recorded yet is taken to have gone as planned.
    """
    if schedule.what_if or schedule.status in (Status.REJECTED, Status.SUPERSEDED):
        return Review()
    snapshot, planned = Snapshot(schedule.origin), planned_fills(schedule)
    try:
        changes = Changes(schedule, planned, snapshot, snapshot.case())
        broken = [note for note in changes.dropped() if note.code != "stope_finished"]
        return Review(changes.notes(), broken + _broken(schedule, planned, snapshot))
    except engine.Refusal as refusal:
        notes = on_the_calendar(refusal.faults, snapshot.origin, snapshot.site.zone)
        return Review(notes, notes)


def _broken(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> list[Note]:
    to_come = _pours_as_in_version(schedule, planned, snapshot)
    plan = carried_over(schedule, snapshot)
    labels = {stope.id for stope in plan.stopes}
    recorded = snapshot.courses.keys() - to_come
    notes = [
        Note("stope_waits_for_unplanned", {"stope": stope.id, "other": link["stope"]})
        for stope in plan.stopes
        for link in snapshot.stopes[stope.id]["after"]
        if link["stope"] not in labels and stope.id not in snapshot.courses
    ]
    stopes = among_themselves(snapshot.stopes[stope.id] for stope in plan.stopes)
    faults = broken_rules(snapshot.case(stopes), plan)
    if (now := snapshot.site.now()) > snapshot.origin:
        later = {stope.id for stope in plan.stopes if moment(snapshot.origin, stope.start_h) >= now}
        faults = [fault for fault in faults if not (fault.code in OF_STATE and stopes_named(fault) <= later)]
        faults += [fault for fault in _short_from(now, schedule, snapshot, stopes, plan) if fault not in faults]
    faults = [fault for fault in faults if not _of_facts(fault, recorded, to_come)]
    return notes + on_the_calendar(faults, snapshot.origin, snapshot.site.zone)


def _of_facts(fault: Fault, recorded: set[str], to_come: set[str]) -> bool:
    named = stopes_named(fault)
    return bool(named) and named <= (recorded | to_come if fault.code in ("starts_early", "not_cured") else recorded)


def _pours_as_in_version(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> set[str]:
    """For a stope in preparation, the time and the units of the pour are the version's choice, not facts."""
    labels = set()
    for label in list(snapshot.courses):
        fill = snapshot.fills[label]
        entry = planned.get(fill.pk)
        if entry and entry.revision == fill.revision and (course := version_course(schedule, entry.label, fill)):
            snapshot.set_course(label, snapshot.courses[label].pouring_at(course.pour))
            snapshot.stopes[label]["pin"]["units"] = preparing_units(snapshot, label)
            if entry.start < course.start:  # Its start was put back to make it a fact.
                snapshot.stopes[label]["pin"]["start_h"] = snapshot.hours(entry.start)
                snapshot.stopes[label]["hours"][0] += hours_between(entry.start, course.start)
            labels.add(label)
    return labels


def _short_from(now: datetime, schedule: Schedule, snapshot: Snapshot, stopes: list[Data], plan: Plan) -> list[Fault]:
    """The rest of the plan, judged by the stocks and ages as they are now, with the latest readings."""
    passed = minutes(hours_between(snapshot.origin, now))
    plant = states(now, Unit.objects.filter(pk__in=list(snapshot.rows)), list(_assumed(now, schedule, snapshot, plan)))
    rest, planned = [], []
    for stope, placed in zip(stopes, plan.stopes, strict=True):
        start = minutes(placed.start_h) - passed
        if start + sum(map(minutes, stope["hours"])) > 0:
            bare = {key: stope[key] for key in ("id", "level", "hours", "tonnes")}
            rest.append(bare | {"ready_h": 0, "pin": {"start_h": in_hours(start)}})
            planned.append(placed.model_copy(update={"start_h": in_hours(start)}))
    stops = [
        stop.model_copy(update={"start_h": in_hours(minutes(stop.start_h) - passed)})
        for stop in plan.stops
        if minutes(stop.start_h) >= passed
    ]
    case = parse_case(snapshot.case_data(stopes=rest) | {"units": units_data(plant, now)})
    faults = broken_rules(case, Plan(stopes=tuple(planned), stops=tuple(stops)))
    return [fault for fault in faults if fault.code in OF_STATE]


def _assumed(now: datetime, schedule: Schedule, snapshot: Snapshot, plan: Plan) -> Iterator[Entry]:
    """Unsaved ledger entries for the plan's past that is not recorded."""
    units = {unit.code: unit for unit in snapshot.rows.values()}
    for stope in plan.stopes:
        if stope.id not in snapshot.courses and (start := moment(snapshot.origin, stope.start_h)) < now:
            course = planned_course(snapshot.fills[stope.id], snapshot.steps, start)
            for use in uses(course, snapshot.steps, [units[code] for code in stope.units.values()]):
                yield Usage(unit=use.unit, start=use.start, end=use.end, tonnes=use.tonnes, hours=None)  # type: ignore[misc]
    for stop in outstanding_stops(schedule):
        if stop.start < now and stop.unit in snapshot.rows:
            unit = snapshot.rows[stop.unit]
            yield STOP_MODELS[stop.type](unit=unit, start=stop.start, end=stop.end, status=Stop.Status.DONE)
