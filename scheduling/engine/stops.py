"""Taking the needless stops out of a plan."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from scheduling.engine.budgets import Budget, budgets
from scheduling.engine.case import Case, minutes
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import Span, timelines


@dataclass
class _Stint:
    """A unit's work from one stop of a type to the next."""

    opened_by: Span | None
    used: float = 0
    #: What had been used when its last chosen hold was served. Facts after that one may overdraw.
    needed: float = -inf


def drop_needless(case: Case, plan: Plan) -> Plan:
    """A valid plan without the stops that it can do without, and with the rest in order of time.

    A refill never stands in for a maintenance, so each type is brought down to its fewest by itself.
    """
    needless: Counter[tuple[str, str, int]] = Counter()
    for line in timelines(case, plan).values():
        spans = line.in_order()
        for budget in budgets(line.unit):
            needless.update((stop.name, stop.what, stop.start) for stop in _needless(budget, spans))
    kept = []
    for stop in sorted(plan.stops, key=lambda stop: stop.start_h):
        key = (stop.unit, stop.type, minutes(stop.start_h))
        needless[key] -= 1
        if needless[key] < 0:
            kept.append(stop)
    return plan.model_copy(update={"stops": tuple(kept), "figures": None})


def _needless(budget: Budget, spans: list[Span]) -> Iterator[Span]:
    first, *rest = _stints(budget, spans)
    left = budget.opening - first.used
    for stint in rest:
        if stint.opened_by and not stint.opened_by.fact and stint.needed <= left:
            yield stint.opened_by
            left -= stint.used
        else:
            left = budget.restored - stint.used


def _stints(budget: Budget, spans: list[Span]) -> list[_Stint]:
    stints = [_Stint(None)]
    for span in spans:
        if span.what == budget.stop:
            stints.append(_Stint(span))
        elif span.what == "hold":
            stints[-1].used += budget.use(span.end - span.start, span.tonnes)
            if not span.fact:
                stints[-1].needed = stints[-1].used
    return stints
