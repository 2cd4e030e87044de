"""What the parts of a case must agree on: no id twice, no reference to nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import TYPE_CHECKING

from scheduling.engine import limits
from scheduling.engine.case.calendar_faults import calendar_faults
from scheduling.engine.case.fields import minutes
from scheduling.engine.case.stopes import Stope
from scheduling.engine.case.units import Silo, Unit, Wear
from scheduling.engine.faults import MOST_FAULTS, Fault, nearest

if TYPE_CHECKING:
    from scheduling.engine.case.whole import Case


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
    yield from _of_stages(case)
    yield from _of_draws(case)
    yield from calendar_faults(case)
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
    if unit.wear:
        yield from _of_wear(unit.id, unit.wear)
    if unit.silo:
        yield from _of_silo(unit.id, unit.silo)
    for stop in unit.booked:
        where = {"unit": unit.id, "at": stop.start_h}
        if unit.stop_minutes(stop.type) is None:
            yield Fault("fed_not_refilled" if stop.type == "refill" and unit.silo else f"takes_no_{stop.type}", where)
        elif stop.end_h is not None and stop.end_h < stop.start_h:
            yield Fault("booking_backwards", where | {"until": stop.end_h})


def _of_wear(unit: str, wear: Wear) -> Iterator[Fault]:
    weibull = {"beta": wear.beta, "eta_h": wear.eta_h, "threshold": wear.threshold}
    if wear.service_every_h is None:
        yield from (_missing(f'units["{unit}"].wear.{key}') for key, value in weibull.items() if value is None)
    elif keys := [key for key, value in (weibull | {"gamma_h": wear.gamma_h or None}).items() if value is not None]:
        yield Fault("two_kinds_of_wear", {"unit": unit, "keys": keys})
    elif len(wear.ages_h) > 1:
        yield Fault("service_with_members", {"unit": unit, "count": len(wear.ages_h)})


def _of_silo(unit: str, silo: Silo) -> Iterator[Fault]:
    if silo.feed_tph is not None and silo.refill_h is not None:
        yield Fault("fed_and_refilled", {"unit": unit})
    elif silo.feed_tph is None and silo.feed_calendar is not None:
        yield Fault("feed_calendar_without_feed", {"unit": unit})
    elif silo.feed_tph is None and silo.refill_h is None:
        yield _missing(f'units["{unit}"].silo.refill_h')
    for key, tonnes in (("stock_t", silo.opening_stock_t), ("reserve_t", silo.reserve_t)):
        if tonnes > silo.capacity_t:
            yield Fault("above_silo", {"unit": unit, "key": key, "tonnes": tonnes, "most": silo.capacity_t})


def _of_stope(stope: Stope, steps: int, stopes: Collection[str], kind_of: dict[str, str]) -> Iterator[Fault]:
    draws = {f"draws.{kind}": tonnes for kind, tonnes in (stope.draws or {}).items()}
    for key, entries in {"hours": stope.hours, "tonnes": stope.tonnes, **draws}.items():
        if len(entries) != steps:
            yield Fault("one_entry_a_step", {"stope": stope.id, "key": key, "count": len(entries), "steps": steps})
    if stope.ready_h is None and not stope.follows:
        yield _missing(f'stopes["{stope.id}"].ready_h')
    for key in ("ready_h", "weight") if stope.follows else ():
        if key in stope.model_fields_set and getattr(stope, key) is not None:
            yield Fault("key_of_first_stage", {"stope": stope.id, "key": key})
    for link in filter(None, (*stope.after, stope.follows)):
        if link.stope not in stopes:
            others = (id for id in stopes if id != stope.id)
            yield Fault("after_unknown_stope", {"stope": stope.id, "other": link.stope} | nearest(link.stope, others))
    for kind, unit in stope.pinned_units.items():
        if unit not in kind_of:
            yield Fault("pin_unknown_unit", {"stope": stope.id, "unit": unit} | nearest(unit, kind_of))
        elif kind_of[unit] != kind:
            yield Fault("wrong_kind", {"stope": stope.id, "unit": unit, "kind": kind, "actual": kind_of[unit]})


def _of_stages(case: Case) -> Iterator[Fault]:
    follows = {stope.id: stope.follows.stope for stope in case.stopes if stope.follows}
    for id, count in Counter(follows.values()).items():
        if count > 1:
            yield Fault("two_followers", {"stope": id, "stopes": [later for later in follows if follows[later] == id]})
    try:
        TopologicalSorter({later: [earlier] for later, earlier in follows.items()}).prepare()
    except CycleError as error:
        yield Fault("stage_cycle", {"stopes": error.args[1]})


def _of_draws(case: Case) -> Iterator[Fault]:
    kinds = {*case.kinds, *(unit.kind for unit in case.units)}
    fed = [unit for unit in case.units if unit.silo and unit.silo.feed_tph is not None]
    for stope in case.stopes:
        draws = stope.draws or {}
        for kind in draws:
            if kind not in kinds:
                yield Fault("draws_unknown_kind", {"stope": stope.id, "kind": kind} | nearest(kind, kinds))
        if fed:
            yield from islice(_drawn_in_no_time(case, stope, fed), 1)


def _drawn_in_no_time(case: Case, stope: Stope, fed: list[Unit]) -> Iterator[Fault]:
    """A fed silo is drawn from at a rate, and a step of no hours has none."""
    work = list(map(minutes, stope.hours))
    for kind in dict.fromkeys(
        kind for step, span in zip(case.steps, work, strict=False) if span for kind in step.needs
    ):
        for step, span, tonnes in zip(case.steps, work, (stope.draws or {}).get(kind, stope.tonnes), strict=False):
            for unit in fed if tonnes and not span else ():
                pinned = stope.pinned_units.get(kind)
                if unit.kind == kind and (unit.id == pinned if pinned else unit.reaches(stope.level)):
                    yield Fault("tonnes_in_no_time", {"stope": stope.id, "step": step.name, "unit": unit.id})
