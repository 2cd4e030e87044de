"""A lower bound on the objective that holds for the whole case.

Lagrangian bounds come first. Then CP-SAT tries to better them: taking stopes away never makes a plan worse, so the
bounds of separate periods add up. The case is halved again and again, and the shortest periods are bounded first.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from threading import Event
from typing import Any

from scheduling.engine.case import Case, minutes
from scheduling.engine.compiled import Job, compile_case
from scheduling.engine.plan import Plan
from scheduling.engine.proof import pricing, silo_paths
from scheduling.engine.proof.capacities import budget_limits, place_limits
from scheduling.engine.proof.deadline import Deadline, as_far_as_possible
from scheduling.engine.proof.lagrangian import CheapestStarts, Dual, rising_bounds
from scheduling.engine.proof.objective import NOISE, Objective
from scheduling.engine.proof.problem import Problem
from scheduling.engine.proof.relaxation import Relaxation
from scheduling.engine.proof.time_index import TimeIndex

#: A period of this many stopes is not halved.
SHORT = 10
#: Rather bound only some periods than give each too little time to begin.
LEAST_SHARE_S = 0.1
#: Core-guided search raises the bound of a sum of delays far sooner than CP-SAT's usual search does.
_SEARCH: dict[str, Any] = {"num_workers": 1, "optimize_with_core": True, "linearization_level": 0}


def lower_bound(case: Case, seconds: float, cancel: Event | None = None, plan: Plan | None = None) -> float:
    """No plan of the case has a lower objective. A valid `plan` makes the search quicker, and ends it once proved best.

    The first call on a machine also compiles for a few seconds. Those do not count, and cannot be cancelled.
    """
    cancel = cancel or Event()
    if seconds and not cancel.is_set():
        warm_up(case)
    deadline = Deadline(time.monotonic() + seconds, cancel)
    return bound_within(Objective(compile_case(case)), deadline, plan)


def warm_up(case: Case) -> None:
    """Compile what this case needs."""
    pricing.warm_up()
    if any(silo_paths.capped_silos(compile_case(case))):
        silo_paths.warm_up()


def bound_within(objective: Objective, deadline: Deadline, plan: Plan | None) -> float:
    compiled = objective.compiled
    if not compiled.jobs or not deadline.left:
        return objective.hours(0)
    excesses = objective.excesses(plan) if plan else None
    whole = _halved(compiled.chains, compiled.soonest_starts)

    def known(period: _Period) -> float | None:
        return sum(excesses[job.index] for job in period.jobs) if excesses else None

    def is_proved(period: _Period) -> bool:
        return (excess := known(period)) is not None and period.bound() >= excess - NOISE

    wait = _longest_wait(objective, plan)
    methods = [lagrangian_bound, capped_refills_bound] if any(silo_paths.capped_silos(compiled)) else [lagrangian_bound]
    for done, method in enumerate(methods):
        if not is_proved(whole):
            share = deadline.within(deadline.left / (len(methods) - done))
            whole.proved = max(whole.proved, method(objective, known(whole), wait, share))
    for periods in _shortest_first(whole):
        if is_proved(whole):
            break
        for done, period in enumerate(periods):
            if deadline.left and not is_proved(period):
                # Most periods need far less than an even share, so each may take two.
                share = deadline.within(max(LEAST_SHARE_S, 2 * deadline.left / (len(periods) - done)))
                period.proved = max(period.proved, relaxed_bound(objective, period.jobs, known(period), share))
    return objective.hours(whole.bound())


def lagrangian_bound(objective: Objective, known: float | None, wait: int, deadline: Deadline) -> float:
    """On the excess, which is `known` in a plan. It follows each job for `wait` minutes."""
    compiled = objective.compiled
    limits = chain(place_limits(compiled, compiled.jobs), budget_limits(compiled, compiled.jobs))
    with as_far_as_possible():
        index = TimeIndex(objective, compiled.jobs, limits, wait, deadline)
        return _highest(objective, CheapestStarts(index), known, deadline)
    return 0


def capped_refills_bound(objective: Objective, known: float | None, wait: int, deadline: Deadline) -> float:
    """The same by the paths of the silos. It is 0 without a cap on refills."""
    best = 0.0
    for silos in silo_paths.capped_silos(objective.compiled):
        with as_far_as_possible():
            paths = silo_paths.SiloPaths(objective, silos, wait, deadline)
            best = max(best, _highest(objective, paths, known, deadline))
    return best


def _highest(objective: Objective, dual: Dual, known: float | None, deadline: Deadline) -> float:
    best = 0.0
    with as_far_as_possible():
        for bound in rising_bounds(dual, known):
            best = objective.rounded_up(bound)
            if known is not None and best >= known - NOISE:
                break
            deadline.check()
    return best


def relaxed_bound(objective: Objective, jobs: Sequence[Job], known: float | None, deadline: Deadline) -> float:
    """On the excess of some jobs, by CP-SAT."""
    with as_far_as_possible():
        deadline.check()
        model = Relaxation(Problem(objective, jobs, known), deadline)
        model.solve(deadline, **_SEARCH)
        return model.bound
    return 0


def _longest_wait(objective: Objective, plan: Plan | None) -> int:
    """A generous guess. One that is too short only weakens the bound."""
    compiled = objective.compiled
    lengths = [end - start for start, end in zip(compiled.soonest_starts, compiled.soonest_ends, strict=True)]
    if plan is None:
        return min(sum(lengths), 30 * max(lengths)) + 2 * max(lengths)
    waits = (minutes(entry.start_h) - compiled.soonest_starts[compiled.job_index[entry.id]] for entry in plan.stopes)
    return max(waits) * 3 // 2 + 2 * max(lengths)


@dataclass
class _Period:
    jobs: list[Job]
    halves: list["_Period"]
    proved: float = 0

    def bound(self) -> float:
        return max(self.proved, sum(half.bound() for half in self.halves))


def _halved(chains: list[list[Job]], soonest: list[int]) -> _Period:
    chains = sorted(chains, key=lambda stages: soonest[stages[0].index])
    jobs = [job for stages in chains for job in stages]
    if len(jobs) <= SHORT or len(chains) < 3:
        return _Period(jobs, [])
    # What is lost is the waiting across the cut, so cut at the longest lull near the middle.
    middle = range(len(chains) * 2 // 5, len(chains) * 3 // 5 + 1)
    cut = max(middle, key=lambda place: soonest[chains[place][0].index] - soonest[chains[place - 1][0].index])
    return _Period(jobs, [_halved(half, soonest) for half in (chains[:cut], chains[cut:])])


def _shortest_first(whole: _Period) -> Iterator[list[_Period]]:
    """In rounds, each of periods up to twice as long as the last."""
    periods = [whole]
    for period in periods:
        periods += period.halves
    longest = SHORT
    while periods:
        yield [period for period in periods if len(period.jobs) <= longest]
        periods = [period for period in periods if len(period.jobs) > longest]
        longest *= 2
