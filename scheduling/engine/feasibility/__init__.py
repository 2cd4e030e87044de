"""Refusing a case that plainly has no plan, before any search.

Every test here is a proof. A case that passes them all may still be impossible: only `exact` can tell.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from math import inf

from scheduling.engine.case import TOLERANCE, Case
from scheduling.engine.case.calendar_faults import named_calendars
from scheduling.engine.compiled import CompiledCase, Feed, Hold, Job, Resource, compile_case
from scheduling.engine.compiled.supply import most_supplied
from scheduling.engine.faults import MOST_FAULTS, BadCase, Fault, Impossible, nearest
from scheduling.engine.feasibility.pins import misplaced_pins, pin_conflicts
from scheduling.engine.feasibility.starts import never_in_working_time, never_with_units, unit_breaks_fault
from scheduling.engine.limits import NEVER


def refuse_impossible(case: Case) -> None:
    """Raises `Impossible`, with faults that name the stope or unit and what to change.

    A calendar with no working time is taken for a slip of the pen, and raises `BadCase`.
    """
    compiled = compile_case(case)
    names = dict.fromkeys(name for _, name in named_calendars(case))
    if closed := [name for name in names if compiled.calendars.get(name).next_open(0) >= NEVER]:
        raise BadCase(Fault("calendar_never_opens", {"calendar": name}) for name in closed[:MOST_FAULTS])
    for proofs in (
        _kinds_without_units,
        never_in_working_time,
        _unserved,
        never_with_units,
        _beyond_all_supply,
        misplaced_pins,
        pin_conflicts,
    ):
        if found := list(islice(proofs(compiled), MOST_FAULTS)):
            raise Impossible(found)


def _kinds_without_units(compiled: CompiledCase) -> Iterator[Fault]:
    """Once for each kind, since nearly every stope would repeat it."""
    kinds = {unit.kind for unit in compiled.case.units}
    first_to_need: dict[str, str] = {}
    for job in compiled.jobs:
        for hold in job.holds:
            first_to_need.setdefault(hold.kind, job.id)
    for kind, id in first_to_need.items():
        if kind not in kinds:
            yield Fault("no_unit", {"stope": id, "kind": kind} | nearest(kind, kinds))


def _unserved(compiled: CompiledCase) -> Iterator[Fault]:
    for job in compiled.jobs:
        for kind, id in job.stope.pinned_units.items():
            if all(hold.kind != kind for hold in job.holds):
                yield Fault("pin_needless_kind", {"stope": job.id, "unit": id, "kind": kind})
            elif not job.under_way and not compiled.case.units[compiled.unit_index[id]].reaches(job.stope.level):
                yield Fault("pin_out_of_reach", {"stope": job.id, "unit": id, "level": job.stope.level})
        for hold in job.holds:
            if not hold.candidates:
                yield _why_unserved([compiled.units[index] for index in hold.allowed], job, hold)


def _why_unserved(allowed: list[Resource], job: Job, hold: Hold) -> Fault:
    if not allowed:
        return Fault("level_unreached", {"stope": job.id, "kind": hold.kind, "level": job.stope.level})
    short = [one for one in allowed if any(budget.use(hold) > one.most(budget) for budget in one.budgets)]
    if len(short) == len(allowed):
        return _beyond_budgets(allowed, job, hold)
    off_duty = [one for one in allowed if not job.suits(hold, one.calendar)]
    if len(off_duty) == len(allowed):
        return unit_breaks_fault(allowed, job, hold)
    if short or off_duty:
        return Fault("no_unit_suits", {"stope": job.id, "units": [one.id for one in allowed]})
    return _beyond_feed({one.id: one.feed for one in allowed if one.feed}, job, hold)


def _beyond_budgets(allowed: list[Resource], job: Job, hold: Hold) -> Fault:
    asked = {"stope": job.id, "kind": hold.kind, "tonnes": hold.tonnes, "hours": hold.service / 60}
    too_small: dict[str, dict[str, float]] = {"refill": {}, "maintenance": {}}
    for one in allowed:
        for budget in one.budgets:
            if (most := max(budget.opening, budget.restored)) < budget.use(hold):
                too_small[budget.stop][one.id] = most
    silos, lives = too_small["refill"], too_small["maintenance"]
    if len(silos) == len(allowed):
        best = max(silos, key=silos.__getitem__)
        return Fault("too_many_tonnes", asked | {"unit": best, "most": round(silos[best], 4)})
    if len(lives) == len(allowed):
        best = max(lives, key=lives.__getitem__)
        return Fault("pour_too_long", asked | {"unit": best, "most": max(0, lives[best]) / 60})
    if large_enough := [one.id for one in allowed if one.id not in silos and one.id not in lives]:
        return Fault("stops_forbidden", {"stope": job.id, "units": large_enough})
    return Fault("no_unit_fits", asked)


def _beyond_feed(feeds: dict[str, Feed], job: Job, hold: Hold) -> Fault:
    supplied = {id: most_supplied(feed, job, hold) for id, feed in feeds.items()}
    best = max(supplied, key=supplied.__getitem__)
    if hold.tonnes > (most := _all_supply(feeds[best])):
        return Fault("supply_too_small", {"stopes": [job.id], "units": [best], "tonnes": hold.tonnes, "most": most})
    if job.pinned_start is not None:
        at = max(0, job.course(job.pinned_start)[hold.first_step]) / 60
        return Fault("pin_short_of_feed", {"stope": job.id, "unit": best, "at": at})
    return Fault("drains_silo", {"stope": job.id, "unit": best, "tonnes": hold.tonnes, "most": supplied[best]})


def _beyond_all_supply(compiled: CompiledCase) -> Iterator[Fault]:
    """Holds that can only go to silos whose feed is 0 or comes to an end, and that need more than those will have."""
    supply = {one.index: most for one in compiled.units if one.feed and (most := _all_supply(one.feed)) < inf}
    by_choice: dict[frozenset[int], dict[str, float]] = defaultdict(dict)
    for job in compiled.jobs if supply else ():
        for hold in job.holds:
            if hold.tonnes and not hold.fact and all(index in supply for index in hold.candidates):
                by_choice[frozenset(hold.candidates)][job.id] = hold.tonnes
    for choice in by_choice:
        needs = {
            id: tonnes for other, of_jobs in by_choice.items() if other <= choice for id, tonnes in of_jobs.items()
        }
        if (tonnes := sum(needs.values())) > (most := sum(supply[index] for index in choice)) + TOLERANCE * len(choice):
            units = [compiled.units[index].id for index in sorted(choice)]
            yield Fault("supply_too_small", {"stopes": list(needs), "units": units, "tonnes": tonnes, "most": most})


def _all_supply(feed: Feed) -> float:
    """The most that the silo can ever give."""
    fed_until = feed.calendar.closes_for_good() if feed.rate else 0
    return max(0, feed.opening + feed.gain(0, fed_until) - feed.reserve) if fed_until < NEVER else inf
