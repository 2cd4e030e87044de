"""Taking the needless stops out of a plan."""

from collections import Counter
from collections.abc import Iterator

from scheduling.engine.case import Case, minutes
from scheduling.engine.compiled import Span
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import Stint, timelines


def drop_needless(case: Case, plan: Plan) -> Plan:
    """A valid plan without the stops that it can do without, and with the rest in order of time.

    A refill never stands in for a maintenance, so each type is brought down to its fewest by itself.
    """
    needless: Counter[tuple[str, str, int]] = Counter()
    for line in timelines(case, plan).values():
        for budget in line.resource.budgets:
            needless.update((stop.name, stop.what, stop.start) for stop in _needless(line.stints(budget)))
    kept = []
    for stop in sorted(plan.stops, key=lambda stop: stop.start_h):
        key = (stop.unit, stop.type, minutes(stop.start_h))
        needless[key] -= 1
        if needless[key] < 0:
            kept.append(stop)
    return plan.model_copy(update={"stops": tuple(kept), "figures": None})


def _needless(stints: list[Stint]) -> Iterator[Span]:
    left = stints[0].left
    for stint in stints[1:]:
        if stint.opened_by and not stint.opened_by.fact and stint.needed <= left:
            yield stint.opened_by
            left -= stint.used
        else:
            left = stint.left
