"""Refusing a case that plainly has no plan, before any search.

Every test here is a proof. A case that passes them all may still be impossible: only `exact` can tell.
"""

from collections.abc import Iterator
from itertools import islice

from scheduling.engine.candidates import Candidates, Need
from scheduling.engine.case import TOLERANCE, Case, Stope, minutes
from scheduling.engine.cure import soonest_starts
from scheduling.engine.faults import MOST_FAULTS, Fault, Impossible, nearest
from scheduling.engine.pins import pin_conflicts


def refuse_impossible(case: Case) -> None:
    """Raises `Impossible`, with faults that name the stope or unit and what to change."""
    candidates = Candidates(case)
    needs = {stope.id: candidates.needs(stope) for stope in case.stopes}
    for faults in (
        _kinds_without_units(case, needs),
        _unserved(candidates, needs),
        _pinned_too_early(case),
        pin_conflicts(candidates, needs),
    ):
        if found := list(islice(faults, MOST_FAULTS)):
            raise Impossible(found)


def _kinds_without_units(case: Case, needs: dict[str, list[Need]]) -> Iterator[Fault]:
    """Once for each kind, since nearly every stope would repeat it."""
    kinds = {unit.kind for unit in case.units}
    first_to_need: dict[str, str] = {}
    for id, its_needs in needs.items():
        for need in its_needs:
            first_to_need.setdefault(need.kind, id)
    for kind, id in first_to_need.items():
        if kind not in kinds:
            yield Fault("no_unit", {"stope": id, "kind": kind} | nearest(kind, kinds))


def _unserved(candidates: Candidates, needs: dict[str, list[Need]]) -> Iterator[Fault]:
    for stope in candidates.case.stopes:
        for kind, id in stope.pinned_units.items():
            if all(need.kind != kind for need in needs[stope.id]):
                yield Fault("pin_needless_kind", {"stope": stope.id, "unit": id, "kind": kind})
            elif not stope.under_way and not candidates.units[id].reaches(stope.level):
                yield Fault("pin_out_of_reach", {"stope": stope.id, "unit": id, "level": stope.level})
        yield from (_why_unserved(candidates, stope, need) for need in needs[stope.id] if not need.able)


def _why_unserved(candidates: Candidates, stope: Stope, need: Need) -> Fault:
    who = {"stope": stope.id, "kind": need.kind}
    if not need.allowed:
        return Fault("level_unreached", who | {"level": stope.level})
    asked = who | {"tonnes": need.tonnes, "hours": need.length / 60}
    too_small: dict[str, dict[str, float]] = {"refill": {}, "maintenance": {}}
    for unit in need.allowed:
        for budget in candidates.budgets[unit.id]:
            if (most := max(budget.opening, budget.restored)) < budget.use(need.length, need.tonnes):
                too_small[budget.stop][unit.id] = most
    silos, lives = too_small["refill"], too_small["maintenance"]
    if len(silos) == len(need.allowed):
        best = max(silos, key=silos.__getitem__)
        return Fault("too_many_tonnes", asked | {"unit": best, "most": round(silos[best] - TOLERANCE, 4)})
    if len(lives) == len(need.allowed):
        best = max(lives, key=lives.__getitem__)
        return Fault("pour_too_long", asked | {"unit": best, "most": max(0, lives[best]) / 60})
    if large_enough := [unit.id for unit in need.allowed if unit.id not in silos and unit.id not in lives]:
        return Fault("stops_forbidden", {"stope": stope.id, "units": large_enough})
    return Fault("no_unit_fits", asked)


def _pinned_too_early(case: Case) -> Iterator[Fault]:
    starts = soonest_starts(case)
    stopes = {stope.id: stope for stope in case.stopes}
    for stope in case.stopes:
        if stope.pinned_start is None or stope.under_way:
            continue
        pin = {"stope": stope.id, "at": stope.pinned_start / 60}
        if stope.pinned_start < stope.earliest:
            yield Fault("pin_too_early", pin | {"until": stope.earliest / 60})
        for link in stope.after:
            cured = starts[link.stope] + stopes[link.stope].length + minutes(link.cure_h)
            if stope.pinned_start < cured:
                yield Fault("pin_before_cure", pin | {"other": link.stope, "until": cured / 60})
