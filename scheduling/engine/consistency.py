"""What the parts of a case must agree on: no id twice, no reference to nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from scheduling.engine import limits
from scheduling.engine.faults import MOST_FAULTS, Fault, nearest

if TYPE_CHECKING:
    from scheduling.engine.case import Case, Stope, Unit


def inconsistencies(case: Case) -> Iterator[Fault]:
    return islice(_inconsistencies(case), MOST_FAULTS)


def _inconsistencies(case: Case) -> Iterator[Fault]:
    stopes = Counter(stope.id for stope in case.stopes)
    yield from (Fault("repeated_stope", {"stope": id}) for id, count in stopes.items() if count > 1)
    units = Counter(unit.id for unit in case.units)
    yield from (Fault("repeated_unit", {"unit": id}) for id, count in units.items() if count > 1)
    for unit in case.units:
        yield from _of_unit(unit)
    kind_of = {unit.id: unit.kind for unit in case.units}
    for stope in case.stopes:
        yield from _of_stope(stope, len(case.steps), stopes, kind_of)
    yield from _of_documents(case)
    if len({kind for step in case.steps for kind in step.needs}) > limits.KINDS:
        yield Fault("too_many_kinds", {"most": limits.KINDS})
    if case.horizon() > limits.HORIZON_H * 60:
        yield Fault("too_much_work", {"most": limits.HORIZON_H})


def _missing(place: str) -> Fault:
    return Fault("missing_key", {"place": place})


def _of_documents(case: Case) -> Iterator[Fault]:
    recipes = case.recipes or {}
    for stope in case.stopes:
        if stope.recipe is not None and stope.recipe not in recipes:
            yield Fault("unknown_recipe", {"stope": stope.id, "recipe": stope.recipe} | nearest(stope.recipe, recipes))
    for shift in case.shifts or ():
        if (last := max(shift.days or [1])) > shift.every_days:
            yield Fault("day_outside_roster", {"shift": shift.name, "day": last, "most": shift.every_days})


def _of_unit(unit: Unit) -> Iterator[Fault]:
    for start, end in unit.outages_h:
        if end < start:
            yield Fault("outage_backwards", {"unit": unit.id, "at": start, "until": end})
    if (wear := unit.wear) and wear.service_every_h is None:
        missing = (key for key in ("beta", "eta_h", "threshold") if getattr(wear, key) is None)
        yield from (_missing(f'units["{unit.id}"].wear.{key}') for key in missing)
    if silo := unit.silo:
        if silo.refill_h is None and silo.feed_tph is None:
            yield _missing(f'units["{unit.id}"].silo.refill_h')
        for key, tonnes in (("stock_t", silo.opening_stock_t), ("reserve_t", silo.reserve_t)):
            if tonnes > silo.capacity_t:
                yield Fault("above_silo", {"unit": unit.id, "key": key, "tonnes": tonnes, "most": silo.capacity_t})
    for type in dict.fromkeys(stop.type for stop in unit.booked):
        if unit.stop_minutes(type) is None:
            yield Fault(f"takes_no_{type}", {"unit": unit.id})


def _of_stope(stope: Stope, steps: int, stopes: Collection[str], kind_of: dict[str, str]) -> Iterator[Fault]:
    for key, entries in (("hours", stope.hours), ("tonnes", stope.tonnes)):
        if len(entries) != steps:
            yield Fault("one_entry_a_step", {"stope": stope.id, "key": key, "count": len(entries), "steps": steps})
    if stope.ready_h is None and not stope.follows:
        yield _missing(f'stopes["{stope.id}"].ready_h')
    for link in filter(None, (*stope.after, stope.follows)):
        if link.stope not in stopes:
            others = (id for id in stopes if id != stope.id)
            yield Fault("after_unknown_stope", {"stope": stope.id, "other": link.stope} | nearest(link.stope, others))
    for kind, unit in stope.pinned_units.items():
        if unit not in kind_of:
            yield Fault("pin_unknown_unit", {"stope": stope.id, "unit": unit} | nearest(unit, kind_of))
        elif kind_of[unit] != kind:
            yield Fault("wrong_kind", {"stope": stope.id, "unit": unit, "kind": kind, "actual": kind_of[unit]})
