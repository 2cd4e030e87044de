"""The ledger's units, as a case has them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

from backfillplanner.models import SiteSettings
from equipment.ledger import UnitState
from equipment.models import Stop, Unit
from scheduling.clock import hours_between, in_hours, minutes_between
from scheduling.engine import limits
from scheduling.engine.case import minutes
from scheduling.models import Level, Step
from scheduling.services.calendars import CaseCalendars

#: A case needs an end to every outage. One that lasts until further notice is given this long.
FURTHER_NOTICE_H = 8760

Data = dict[str, Any]


def case_hours(origin: datetime, when: datetime) -> float:
    """Held within what a case can state, which is more than eleven years either way."""
    return max(-limits.HOURS, min(limits.HOURS, hours_between(origin, when)))


def units_data(plant: Sequence[UnitState], origin: datetime, calendars: CaseCalendars) -> list[Data]:
    reach: dict[int, list[str]] = defaultdict(list)
    for unit, level in Level.objects.filter(units__isnull=False).values_list("units", "name"):
        reach[unit].append(level)
    return [_unit_data(state, reach[state.unit.pk], origin, calendars) for state in plant]


def _unit_data(state: UnitState, levels: list[str], origin: datetime, calendars: CaseCalendars) -> Data:
    unit = state.unit
    data: Data = {"id": unit.code, "kind": unit.kind.name, "capacity": unit.capacity}
    if not unit.reaches_every_level:
        data["levels"] = levels
    if silo := state.silo:
        sizes = {"capacity_t": silo.capacity_t, "stock_t": state.stock_t, "reserve_t": silo.reserve_t}
        feed = {"feed_tph": silo.feed_tph, **calendars.named("feed_calendar", silo.feed_working_time_id)}
        data["silo"] = sizes | (feed if silo.is_fed else {"refill_h": silo.refill_h})
    if service := state.service:
        data["wear"] = asdict(service) | {"ages_h": list(state.ages_h) if state.wear else [max(state.ages_h)]}
        if repair_h := unit.parameter("repair_h"):
            data["wear"]["repair_h"] = repair_h
    data |= calendars.named("calendar", unit.working_time_id)
    outages = []
    for start, end in state.outages:
        first = case_hours(origin, start)
        last = case_hours(origin, end) if end else min(limits.HOURS, max(0, first) + FURTHER_NOTICE_H)
        outages.append([first, last])
    booked = [_stop_data(stop, origin) for stop in state.stops if hours_between(origin, stop.end) <= limits.HOURS]
    return data | {"booked": booked, "outages_h": sorted(outages)}


def _stop_data(stop: Stop, origin: datetime) -> Data:
    """With an end only where the length is not the usual one, since that key makes the case one of format 2."""
    first, last = minutes_between(origin, stop.start), minutes_between(origin, stop.end)
    data = {"type": stop.type, "start_h": in_hours(first)}
    return data if last - first == minutes(stop.usual_hours) else data | {"end_h": in_hours(last)}


def largest_pours() -> dict[int, float]:
    """By level, the most tonnes that refilled silos can give to one fill. A level that no silo limits is left out."""
    needed = Step.objects.of_default_method().values("kinds")
    units = Unit.objects.in_service(SiteSettings.load().now()).filter(kind__in=needed).select_related("silo")
    reach = set(Level.units.through.objects.values_list("level_id", "unit_id"))
    largest = {}
    for level in Level.objects.values_list("pk", flat=True):
        by_kind: dict[int, float] = defaultdict(float)
        for unit in units:
            if unit.reaches_every_level or (level, unit.pk) in reach:
                refilled = unit.has_silo and not unit.silo.is_fed
                gives = unit.silo.capacity_t - unit.silo.reserve_t if refilled else float("inf")
                by_kind[unit.kind_id] = max(by_kind[unit.kind_id], gives)
        if (most := min(by_kind.values(), default=float("inf"))) < float("inf"):
            largest[level] = most
    return largest
