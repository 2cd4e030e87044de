"""Taking the needless stops out of a plan."""

from collections import Counter
from collections.abc import Callable, Iterator

from scheduling.engine.case import Case, minutes
from scheduling.engine.compiled import Span
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import Stint, timelines


def drop_needless(case: Case, plan: Plan, pays: Callable[[Span], bool] = lambda stop: False) -> Plan:
    """A valid plan without the stops that it can do without, and with the rest in order of time.

    A refill never stands in for a maintenance, so each type is brought down to its fewest by itself.
    `pays` is asked about each stop that no rule needs, and may keep it.
    """
    needless: Counter[tuple[str, str, int]] = Counter()
    for line in timelines(case, plan).values():
        for budget in line.resource.budgets:
            needless.update((stop.name, stop.what, stop.start) for stop in _needless(line.stints(budget), pays))
    kept = []
    for stop in sorted(plan.stops, key=lambda stop: stop.start_h):
        key = (stop.unit, stop.type, minutes(stop.start_h))
        needless[key] -= 1
        if needless[key] < 0:
            kept.append(stop)
    return plan.model_copy(update={"stops": tuple(kept), "figures": None})


def _needless(stints: list[Stint], pays: Callable[[Span], bool]) -> Iterator[Span]:
    left = stints[0].left
    for stint in stints[1:]:
        if stint.opened_by and not stint.opened_by.fact and stint.needed <= left and not pays(stint.opened_by):
            yield stint.opened_by
            left -= stint.used
        else:
            left = stint.left
