"""A version's plan on the calendar, in terms of today's rows, which may have been renamed since."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from equipment.models import Effect, Maintenance, Refill, Stop
from scheduling.clock import in_hours, minutes_between
from scheduling.engine.case import StopType
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.plan import Stop as PlanStop
from scheduling.models import Schedule
from scheduling.services.comparison import unit_pks
from scheduling.services.snapshot import Snapshot

#: A stop in the ledger that starts this near to a planned one of its unit is taken to be that stop.
SAME_STOP = timedelta(hours=24)
STOP_MODELS: dict[str, type[Refill] | type[Maintenance]] = {"refill": Refill, "maintenance": Maintenance}


@dataclass(frozen=True)
class PlannedFill:
    label: str
    revision: int
    start: datetime
    end: datetime
    #: Primary keys.
    units: list[int]


@dataclass(frozen=True)
class PlannedStop:
    #: The `source_key` of the ledger entry that records it.
    key: str
    type: StopType
    unit: int
    start: datetime
    end: datetime


def planned_fills(schedule: Schedule) -> dict[int, PlannedFill]:
    """By the primary key of the fill."""
    pks = unit_pks(schedule)
    units = {stope["id"]: stope["units"].values() for stope in schedule.plan_data["stopes"]}
    return {
        pk: PlannedFill(label, revision, start, end, [pks[unit] for unit in units[label] if unit in pks])
        for pk, label, revision, start, end in schedule.entries.values_list("fill", "label", "revision", "start", "end")
    }


def outstanding_stops(schedule: Schedule) -> list[PlannedStop]:
    """The plan's stops that the ledger has no entry for, in order of time."""
    planned = {stop.key: stop for stop in _planned_stops(schedule)}
    # What was in the ledger when the case was frozen is in the case, so it is none of the plan's stops.
    entries: list[Stop] = [
        entry
        for model in STOP_MODELS.values()
        for entry in model.objects.filter(entered_at__gte=schedule.frozen_at, end__gte=schedule.origin - SAME_STOP)
    ]
    loose = [entry for entry in entries if planned.pop(entry.source_key, None) is None and _restores(entry)]
    pairs = [
        (abs(entry.start - stop.start), stop.key, index)
        for index, entry in enumerate(loose)
        for stop in planned.values()
        if (entry.unit_id, entry.type) == (stop.unit, stop.type) and entry.end > schedule.origin
    ]
    matched = set()
    for distance, key, index in sorted(pairs):
        if distance <= SAME_STOP and key in planned and index not in matched:
            matched.add(index)
            del planned[key]
    return sorted(planned.values(), key=lambda stop: stop.start)


def _restores(entry: Stop) -> bool:
    return not isinstance(entry, Maintenance) or entry.effect != Effect.MINIMAL


def _planned_stops(schedule: Schedule) -> Iterator[PlannedStop]:
    pks = unit_pks(schedule)
    units = {unit["id"]: unit for unit in schedule.case_data["units"]}
    for index, stop in enumerate(schedule.plan_data.get("stops", ())):
        unit, type = units[stop["unit"]], stop["type"]
        hours = unit["silo"]["refill_h"] if type == "refill" else unit["wear"]["maintenance_h"]
        if unit["id"] in pks:
            start, end = schedule.at(stop["start_h"]), schedule.at(stop["start_h"] + hours)
            yield PlannedStop(f"version:{schedule.number}:{index}", type, pks[unit["id"]], start, end)


def carried_over(schedule: Schedule, snapshot: Snapshot) -> Plan:
    """What is left of a version's plan, in the ids and hours of a snapshot. What has started is as it is recorded."""
    planned = planned_fills(schedule)
    stopes = []
    for label, job in snapshot.jobs.items():
        before = planned.get(job.fill.pk)
        units = snapshot.by_kind(before.units, snapshot.kinds_of(job)) if before else {}
        if job.course:
            stopes.append(
                PlannedStope(id=label, start_h=snapshot.hours(job.course.start), units={**units, **job.units})
            )
        elif before:
            stopes.append(PlannedStope(id=label, start_h=max(0, snapshot.hours(before.start)), units=units))
    stops = [
        PlanStop(unit=snapshot.rows[stop.unit].code, type=stop.type, start_h=in_hours(start))
        for stop in outstanding_stops(schedule)
        if stop.unit in snapshot.rows and (start := minutes_between(snapshot.origin, stop.start)) >= 0
    ]
    return Plan(stopes=tuple(stopes), stops=tuple(stops))
