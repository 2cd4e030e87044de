"""A valid plan by trial and error, with the rule check as the only judge. It owes nothing to any solver."""

from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.plan import Plan, PlannedStope, Stop

STOP_FOR = {"silo_short": "refill", "unreliable": "maintenance", "service_overdue": "maintenance"}
TRIES = 60


def slow_plan(case, random, stride):
    """Places one stope after another, in the order of their ids. It tries starts about `stride` minutes apart."""
    placed, plan = (), Plan(stopes=())
    for stope in sorted(case.stopes, key=lambda stope: (not stope.under_way, len(stope.id), stope.id)):
        placed += (stope,)
        plan = _with_stope(case.model_copy(update={"stopes": placed}), plan, stope, random, stride)
    planned = {entry.id: entry for entry in plan.stopes}
    return Plan(stopes=[planned[stope.id] for stope in case.stopes], stops=plan.stops)


def _with_stope(case, plan, stope, random, stride):
    kinds = [kind for step, hours in zip(case.steps, stope.hours, strict=True) if minutes(hours) for kind in step.needs]
    choices = {kind: [u.id for u in case.units if u.kind == kind and u.reaches(stope.level)] for kind in kinds}
    start = stope.pinned_start if stope.under_way else stope.earliest
    for _ in range(3 if stope.under_way else TRIES):
        units = {kind: random.choice(ids) for kind, ids in choices.items()} | stope.pinned_units
        tried = Plan(
            stopes=(*plan.stopes, PlannedStope(id=stope.id, start_h=start / 60, units=units)), stops=plan.stops
        )
        faults = broken_rules(case, tried)
        if faults and all(fault.code in STOP_FOR for fault in faults):
            for unit, type in dict.fromkeys((fault.params["unit"], STOP_FOR[fault.code]) for fault in faults):
                at = max(0, start - stride * random.randint(0, 8))
                tried = Plan(stopes=tried.stopes, stops=(*tried.stops, Stop(unit=unit, type=type, start_h=at / 60)))
            faults = broken_rules(case, tried)
        if not faults:
            return tried
        cured = [minutes(fault.params["until"]) for fault in faults if fault.code == "not_cured"]
        start = start if stope.under_way else max(cured, default=start + stride * random.randint(1, 3))
    raise NoPlanFound
