"""The best plan of a tiny case, by trying every minute and unit. It knows the rules only from the rule check."""

from itertools import product
from math import inf

from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.cure import in_cure_order
from scheduling.engine.figures import cost
from scheduling.engine.plan import Plan, PlannedStope, Stop

LAST_START = 30
CURED_BY = {"silo_short": "refill", "unreliable": "maintenance"}


def least_objective(case):
    """Infinite if there is no plan."""
    return _least(case, [stope.id for stope in in_cure_order(case)], {}, 0, inf) / 60


def _least(case, order, placed, so_far, best):
    if not order:
        return so_far
    (stope,) = (stope for stope in case.stopes if stope.id == order[0])
    part = case.model_copy(update={"stopes": tuple(s for s in case.stopes if s.id in placed or s is stope)})
    kinds = list(case.holds(stope))
    choices = list(product(*([unit.id for unit in case.units if unit.kind == kind] for kind in kinds)))
    for start in range(stope.earliest, LAST_START) if stope.pinned_start is None else [stope.pinned_start]:
        for units in choices:
            if (total := so_far + cost(case, stope, start)) >= best:
                return best
            entry = PlannedStope(id=stope.id, start_h=start / 60, units=dict(zip(kinds, units, strict=True)))
            more = placed | {stope.id: entry}
            if _stops_can_be_placed(part, tuple(more[s.id] for s in part.stopes)):
                best = min(best, _least(case, order[1:], more, total, best))
    return best


def _stops_can_be_placed(case, stopes, stops=(), tried=None):
    """The first hold that finds its unit short gets a stop, at each minute in turn."""
    faults = broken_rules(case, Plan(stopes=stopes, stops=stops))
    if not faults or any(fault.code not in CURED_BY for fault in faults):
        return not faults
    lacks = [(fault.params["unit"], CURED_BY[fault.code], fault.params["stope"]) for fault in faults]
    # Only the last stop before a hold decides, so one that leaves the hold short is of no use to it.
    if tried in lacks:
        return False
    unit, type, id = lacks[0]
    (start,) = (minutes(entry.start_h) for entry in stopes if entry.id == id)
    (stope,) = (stope for stope in case.stopes if stope.id == id)
    (kind,) = (one.kind for one in case.units if one.id == unit)
    # Faults come in order of time, so the stops of this type that the unit has so far lie before the one it lacks.
    first = max([0, *(minutes(stop.start_h) + 1 for stop in stops if (stop.unit, stop.type) == (unit, type))])
    return any(
        _stops_can_be_placed(case, stopes, (*stops, Stop(unit=unit, type=type, start_h=at / 60)), lacks[0])
        for at in range(start + case.holds(stope)[kind][0], first - 1, -1)
    )
