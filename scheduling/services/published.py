"""A version's plan on the calendar, in terms of today's rows, which may have been renamed since."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from equipment.ledger.bookings import NEAR, nearest_pairs, restores
from equipment.models import Maintenance, Refill, Stop
from scheduling.clock import in_hours, minutes_between
from scheduling.engine.calendars import Calendar
from scheduling.engine.case import Break, StopType, minutes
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

    def is_like(self, entry: Stop) -> bool:
        return (entry.unit_id, entry.type) == (self.unit, self.type) and restores(entry)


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
    return unmatched_stops(schedule)[0]


def unmatched_stops(schedule: Schedule) -> tuple[list[PlannedStop], list[Stop]]:
    """The outstanding stops, and the ledger's entries since the version was made that stand for none of its stops."""
    planned = {stop.key: stop for stop in _planned_stops(schedule)}
    # What was in the ledger when the case was frozen is in the case, so it is none of the plan's stops.
    entries: list[Stop] = [
        entry
        for type, model in STOP_MODELS.items()
        for entry in model.objects.filter(entered_at__gte=schedule.frozen_at, end__gte=schedule.origin - NEAR[type])
    ]
    loose = [entry for entry in entries if planned.pop(entry.source_key, None) is None]
    same = nearest_pairs(
        (entry, stop)
        for entry in loose
        for stop in planned.values()
        if stop.is_like(entry) and entry.end > schedule.origin and abs(entry.start - stop.start) <= SAME_STOP
    )
    outstanding = sorted((stop for stop in planned.values() if stop not in same.values()), key=lambda stop: stop.start)
    return outstanding, [entry for entry in loose if entry not in same]


def _planned_stops(schedule: Schedule) -> Iterator[PlannedStop]:
    pks = unit_pks(schedule)
    units = {unit["id"]: unit for unit in schedule.case_data["units"]}
    # Read from the stored data, since parsing the whole case would take far longer.
    named, rows = schedule.case_data.get("stop_calendars", {}), schedule.case_data.get("calendars", {})
    calendars = {
        type: Calendar(type, (Break(**row) for row in rows.get(named.get(type), ()) if "levels" not in row))
        for type in STOP_MODELS
    }
    for index, stop in enumerate(schedule.plan_data.get("stops", ())):
        unit, type = units[stop["unit"]], stop["type"]
        hours = unit["silo"]["refill_h"] if type == "refill" else unit["wear"]["maintenance_h"]
        if unit["id"] in pks:
            first = minutes(stop["start_h"])
            start, end = (schedule.at(minute / 60) for minute in (first, calendars[type].finish(first, minutes(hours))))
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
