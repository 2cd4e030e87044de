"""A lower bound on the objective that holds for the whole case.

Taking stopes away never makes a plan worse, so the bounds of separate periods add up. The case is halved again and
again. The shortest periods are bounded first, then longer ones while there is time.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite
from threading import Event
from typing import Any

from ortools.sat.python import cp_model

from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.figures import cost
from scheduling.engine.plan import Plan
from scheduling.engine.proof.clock import Clock, OutOfTime
from scheduling.engine.proof.problem import Parts, Problem
from scheduling.engine.proof.relaxation import Relaxation

#: A period of this many stopes is not halved.
SHORT = 10
#: Rather bound only some periods than give each too little time to begin.
LEAST_SHARE_S = 0.1
#: Core-guided search raises the bound of a sum of delays far sooner than CP-SAT's usual search does.
_SEARCH: dict[str, Any] = {"num_workers": 1, "optimize_with_core": True, "linearization_level": 0}


def lower_bound(case: Case, seconds: float, cancel: Event | None = None, plan: Plan | None = None) -> float:
    """No plan of the case has a lower objective. A valid `plan` makes the search quicker."""
    return bound_within(case, Clock(time.monotonic() + seconds, cancel or Event()), plan)


def bound_within(case: Case, clock: Clock, plan: Plan | None) -> float:
    parts = Parts(case)
    least = {stope.id: cost(case, stope, parts.soonest[stope.id]) / 60 for stope in case.stopes}
    whole = _halved(sorted(case.stopes, key=lambda stope: parts.soonest[stope.id]), parts.soonest, least)
    starts = {entry.id: minutes(entry.start_h) for entry in plan.stopes} if plan else None
    for periods in _shortest_first(whole):
        for done, period in enumerate(periods):
            if not clock.left:
                break
            known = sum(cost(case, stope, starts[stope.id]) for stope in period.stopes) / 60 if starts else None
            if known is None or period.bound() < known - 1e-9:
                # Most periods need far less than an even share, so each may take two.
                share = clock.within(max(LEAST_SHARE_S, 2 * clock.left / (len(periods) - done)))
                with suppress(OutOfTime):
                    period.proved = max(period.proved, _relaxed(Problem(parts.of(period.stopes), known), share))
    return round(whole.bound(), 4)


@dataclass
class _Period:
    stopes: list[Stope]
    halves: list["_Period"]
    proved: float

    def bound(self) -> float:
        return max(self.proved, sum(half.bound() for half in self.halves))


def _halved(stopes: list[Stope], soonest: dict[str, int], least: dict[str, float]) -> _Period:
    if len(stopes) <= SHORT:
        return _Period(stopes, [], sum(least[stope.id] for stope in stopes))
    # What is lost is the waiting across the cut, so cut at the longest lull near the middle.
    middle = range(len(stopes) * 2 // 5, len(stopes) * 3 // 5 + 1)
    cut = max(middle, key=lambda place: soonest[stopes[place].id] - soonest[stopes[place - 1].id])
    return _Period(stopes, [_halved(half, soonest, least) for half in (stopes[:cut], stopes[cut:])], 0)


def _shortest_first(whole: _Period) -> Iterator[list[_Period]]:
    """In rounds, each of periods up to twice as long as the last."""
    periods = [whole]
    for period in periods:
        periods += period.halves
    longest = SHORT
    while periods:
        yield [period for period in periods if len(period.stopes) <= longest]
        periods = [period for period in periods if len(period.stopes) > longest]
        longest *= 2


def _relaxed(problem: Problem, clock: Clock) -> float:
    model = Relaxation(problem, clock)
    return proved_bound(model, *clock.run(model.cp, **_SEARCH))


def proved_bound(model: Relaxation, status: cp_model.CpSolverStatus, solver: cp_model.CpSolver) -> float:
    bound = solver.best_objective_bound
    return model.hours(bound) if status != cp_model.INFEASIBLE and isfinite(bound) else 0
