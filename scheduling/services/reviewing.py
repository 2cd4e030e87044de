"""Whether a version still holds: what has changed since it was made, and which rules it would now break."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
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
from scheduling.services.actuals import pour_in
from scheduling.services.changes import Changes
from scheduling.services.course import planned_course
from scheduling.services.facts import OF_STATE, corrected_since, in_preparation, preparing_units, stopes_named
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
    now = snapshot.site.now()
    to_come = _pours_as_in_version(schedule, planned, snapshot)
    for label, course in list(snapshot.courses.items()):
        if snapshot.fills[label].awaiting_pour and label not in to_come and course.pour < now:
            snapshot.set_course(label, course.pouring_at(now))
    plan = carried_over(schedule, snapshot)
    to_come |= {
        label for label, course in snapshot.courses.items() if in_preparation(snapshot.fills[label], course, now)
    }
    for label in to_come:
        snapshot.stopes[label]["pin"]["units"] = preparing_units(snapshot, label)
    stopes = among_themselves(snapshot.stopes[stope.id] for stope in plan.stopes)
    faults = broken_rules(snapshot.case(stopes), plan)
    # Any other unit's stock and age follow from hour 0, by the pours and stops that the check has just seen.
    if now > snapshot.origin and (corrected := corrected_since(snapshot.origin)):
        later = {stope.id for stope in plan.stopes if moment(snapshot.origin, stope.start_h) >= now}
        outdated = [fault for fault in faults if fault.code in OF_STATE and fault.params["unit"] in corrected]
        faults = [fault for fault in faults if not (fault in outdated and stopes_named(fault) <= later)]
        told = {(fault.code, *stopes_named(fault)) for fault in faults}
        short = [
            each for each in _short_from(now, schedule, snapshot, stopes, plan) if each.params["unit"] in corrected
        ]
        faults += [fault for fault in short if (fault.code, *stopes_named(fault)) not in told]
    faults = [fault for fault in faults if not _of_facts(fault, snapshot, to_come)]
    notes = list(_missed(planned, snapshot))
    retired = {note.params["stope"] for note in notes if note.code == "unit_retired"}
    faults = [fault for fault in faults if not (fault.code == "kind_missing" and stopes_named(fault) <= retired)]
    return notes + on_the_calendar(faults, snapshot.origin, snapshot.site.zone)


def _missed(planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> Iterator[Note]:
    """What the version's waiting stopes count on, and the version or the plant lacks."""
    codes = dict(Unit.objects.values_list("pk", "code"))
    for label, fill in snapshot.fills.items():
        if fill.pk in planned and not fill.started:
            for link in snapshot.stopes[label]["after"]:
                other = snapshot.fills[link["stope"]]
                if other.pk not in planned and not other.started:
                    yield Note("stope_waits_for_unplanned", {"stope": label, "other": other.label})
            for pk in planned[fill.pk].units:
                if pk not in snapshot.rows:
                    yield Note("unit_retired", {"stope": label, "unit": codes[pk]})


def _of_facts(fault: Fault, snapshot: Snapshot, to_come: set[str]) -> bool:
    """Whether it concerns only what has happened. The pour of a stope in preparation has not."""
    named = stopes_named(fault)
    if not named or not named <= snapshot.courses.keys():
        return False
    unit = fault.params.get("unit")
    return unit is None or all(unit in snapshot.stopes[label]["pin"]["units"].values() for label in named & to_come)


def _pours_as_in_version(schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot) -> set[str]:
    """For a stope in preparation, the time and the units of the pour are the version's choice."""
    labels = set()
    for label, course in list(snapshot.courses.items()):
        fill = snapshot.fills[label]
        entry = planned.get(fill.pk)
        if entry and entry.revision == fill.revision and (pour := pour_in(schedule, entry.label, course)):
            # The version may have put its start a minute back, to make it a fact.
            snapshot.set_course(label, replace(course, start=entry.start).pouring_at(pour))
            snapshot.stopes[label]["pin"] = {
                "start_h": snapshot.hours(entry.start),
                "units": preparing_units(snapshot, label),
            }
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
    for booking in (stop for state in snapshot.plant for stop in state.stops):
        if booking.status == Stop.Status.BOOKED and booking.end <= now:
            done = copy(booking)
            done.pk, done.status = None, Stop.Status.DONE
            yield done
    for stop in outstanding_stops(schedule):
        if stop.start < now and stop.unit in snapshot.rows:
            unit = snapshot.rows[stop.unit]
            yield STOP_MODELS[stop.type](unit=unit, start=stop.start, end=stop.end, status=Stop.Status.DONE)
