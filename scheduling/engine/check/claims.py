"""Whether the figures and the bound that a plan states are true."""

from collections.abc import Iterator

from scheduling.engine.case import Case, minutes
from scheduling.engine.check.reading import Reading
from scheduling.engine.faults import Fault

#: How far a figure that a plan states may be off.
ROUNDING = 0.01


def false_claims(reading: Reading) -> Iterator[Fault]:
    plan = reading.plan
    if not plan.claims and not plan.lower_bound:
        return
    actual = _figures(reading)
    for key, claimed in plan.claims.items():
        if abs(claimed - actual[key]) > ROUNDING:
            yield Fault("wrong_figure", {"key": key, "claimed": claimed, "actual": actual[key]})
    if (plan.lower_bound or 0) > actual["objective"] + ROUNDING:
        yield Fault("bound_too_high", {"claimed": plan.lower_bound, "actual": actual["objective"]})


def _figures(reading: Reading) -> dict[str, float]:
    weights = _weights(reading.case)
    weighted, delay, overdue, makespan = 0.0, 0, 0, 0
    for stope, _, end, *_ in reading.courses.values():
        wait = max(0, end - sum(map(minutes, stope.hours)) - reading.ready(stope))
        weighted, delay, makespan = weighted + wait * weights[stope.id], delay + wait, max(makespan, end)
        if stope.due_h is not None:
            overdue += max(0, end - minutes(stope.due_h))
    types = [stop.type for stop in reading.plan.stops]
    return {
        "objective": round((weighted + reading.case.overdue_weight * overdue) / 60, 4),
        "total_delay_h": round(delay / 60, 4),
        "overdue_h": round(overdue / 60, 4),
        "makespan_h": round(makespan / 60, 4),
        "refills": types.count("refill"),
        "maintenances": types.count("maintenance"),
    }


def _weights(case: Case) -> dict[str, float]:
    """A later stage has the weight of the first."""
    weights = {stope.id: stope.weight for stope in case.stopes}
    next_stage = {stope.follows.stope: stope.id for stope in case.stopes if stope.follows}
    for first in (stope for stope in case.stopes if not stope.follows):
        id = first.id
        while id in next_stage:
            id = next_stage[id]
            weights[id] = first.weight
    return weights
