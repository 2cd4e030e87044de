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

#: A case needs an end to every outage. One that lasts until further notice is given this long.
FURTHER_NOTICE_H = 8760

Data = dict[str, Any]


def case_hours(origin: datetime, when: datetime) -> float:
    """Held within what a case can state, which is more than eleven years either way."""
    return max(-limits.HOURS, min(limits.HOURS, hours_between(origin, when)))


def units_data(plant: Sequence[UnitState], origin: datetime, *, exact_stops: bool = False) -> list[Data]:
    """With `exact_stops`, a stop is an outage of its true length that restores the unit at its end.

    That is for judging what was recorded. Nothing can be planned with such units, since their stops take no time.
    """
    reach: dict[int, list[str]] = defaultdict(list)
    for unit, level in Level.objects.filter(units__isnull=False).values_list("units", "name"):
        reach[unit].append(level)
    return [_unit_data(state, reach[state.unit.pk], origin, exact_stops) for state in plant]


def _unit_data(state: UnitState, levels: list[str], origin: datetime, exact_stops: bool) -> Data:
    unit = state.unit
    data: Data = {"id": unit.code, "kind": unit.kind.name, "capacity": unit.capacity}
    if not unit.reaches_every_level:
        data["levels"] = levels
    usual = {}
    if silo := state.silo:
        usual["refill"] = 0 if exact_stops else silo.refill_h
        sizes = {"capacity_t": silo.capacity_t, "stock_t": state.stock_t, "reserve_t": silo.reserve_t}
        data["silo"] = sizes | {"refill_h": usual["refill"]}
    if wear := state.wear:
        usual["maintenance"] = 0 if exact_stops else wear.maintenance_h
        data["wear"] = asdict(wear) | {"ages_h": list(state.ages_h), "maintenance_h": usual["maintenance"]}
    outages = []
    for start, end in state.outages:
        first = case_hours(origin, start)
        last = case_hours(origin, end) if end else min(limits.HOURS, max(0, first) + FURTHER_NOTICE_H)
        outages.append([first, last])
    data["booked"] = []
    for stop in state.stops:
        first, last = minutes_between(origin, stop.start), minutes_between(origin, stop.end)
        if last > limits.HOURS * 60:
            continue
        # A case's stop takes the unit's usual time. A longer one is an outage that ends with such a stop.
        begins = last - minutes(usual[stop.type])
        if begins > first:
            outages.append([in_hours(first), in_hours(last)])
        elif stop.status == Stop.Status.BOOKED and first >= 0:
            begins = first
        data["booked"].append({"type": stop.type, "start_h": in_hours(begins)})
    return data | {"outages_h": sorted(outages)}


def largest_pours() -> dict[int, float]:
    """By level, the most tonnes that the silos can give to one fill. A level that no silo limits is left out."""
    needed = Step.objects.values("kinds")
    units = Unit.objects.in_service(SiteSettings.load().now()).filter(kind__in=needed).select_related("silo")
    reach = set(Level.units.through.objects.values_list("level_id", "unit_id"))
    largest = {}
    for level in Level.objects.values_list("pk", flat=True):
        by_kind: dict[int, float] = defaultdict(float)
        for unit in units:
            if unit.reaches_every_level or (level, unit.pk) in reach:
                gives = unit.silo.capacity_t - unit.silo.reserve_t if unit.has_silo else float("inf")
                by_kind[unit.kind_id] = max(by_kind[unit.kind_id], gives)
        if (most := min(by_kind.values(), default=float("inf"))) < float("inf"):
            largest[level] = most
    return largest
