"""The CP-SAT model of every rule but fed silos and the placing of stops. Its optimum is a lower bound.

Times are counted in the problem's grains.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import isfinite
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LinearExprT

from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled import Budget, Job
from scheduling.engine.proof.capacities import first_restored
from scheduling.engine.proof.deadline import Deadline
from scheduling.engine.proof.piecewise import Piecewise, domain_of, minutes_between
from scheduling.engine.proof.problem import Pool, Problem, Request, scale_for, whole
from scheduling.engine.proof.working_time import Minutes, finish, is_open

#: An interval, and how many places it takes.
Load = tuple[IntervalVar, int]
Solution = cp_model.CpSolver | cp_model.CpSolverSolutionCallback


class Relaxation:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem, self.deadline, self.cp = problem, deadline, cp_model.CpModel()
        #: No plan of the problem's jobs has a lower excess. `solve` raises it.
        self.bound = 0.0
        self.starts = {job.index: self._start(job) for job in problem.jobs}
        self.courses = {job.index: self._course(job) for job in problem.jobs}
        self._lengths = {request: self._length(request) for request in problem.requests}
        #: Whether a pool serves a request.
        self.serves: dict[tuple[Request, Pool], IntVar] = {}
        self._choose_pools()
        self._keep_cure_times()
        stops = self.add_stops()
        given = {pool: self._given_load(pool) for pool in problem.pools}
        for pool in problem.pools:
            deadline.check()
            self._share_places(pool, given[pool] + [(stop, pool.capacity) for stop in stops.get(pool, ())])
            for request in pool.chosen if pool.unit.calendar else ():
                self._keep_out_of_breaks(request, pool)
            for budget in pool.budgets:
                self._leave_time_for_stops(pool, budget)
        self._share_all_places(given)
        self._minimise()

    def add_stops(self) -> dict[Pool, list[IntervalVar]]:
        """The stops that the plan may place. The relaxation has none."""
        return {}

    def solve(
        self, deadline: Deadline, callback: cp_model.CpSolverSolutionCallback | None = None, **parameters: Any
    ) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
        status, solver = deadline.run(self.cp, callback, **parameters)
        if self.problem.is_complete and status != cp_model.INFEASIBLE and isfinite(solver.best_objective_bound):
            self.bound = max(self.bound, solver.best_objective_bound * self.problem.grain / self._weight_scale)
        return status, solver

    def grains(self, span: Any) -> Any:
        """Of some minutes, or of an array of them."""
        return span // self.problem.grain

    def begin(self, request: Request) -> LinearExpr:
        """From hour 0 on."""
        course, step = self.courses[request.job.index], request.hold.first_step
        return course[step] - self.grains(min(0, self.problem.soonest[request.job.index][step]))

    def end(self, request: Request) -> LinearExpr:
        return self.courses[request.job.index][request.hold.end_step]

    def limit(self, loads: list[Load], room: int) -> None:
        if sum(places for _, places in loads) <= room:
            return
        if all(places == room for _, places in loads):
            self.cp.add_no_overlap(interval for interval, _ in loads)
        else:
            self.cp.add_cumulative([interval for interval, _ in loads], [places for _, places in loads], room)

    def fixed_load(self, spans: Iterable[tuple[int, int, int]], room: int) -> list[Load]:
        """Facts, each (start, end, places) in minutes. They may overfill the room, so their sum is cut off there."""
        changes: Counter[int] = Counter()
        for start, end, places in spans:
            changes[self.grains(max(0, start))] += places
            changes[self.grains(max(0, end))] -= places
        loads, taken = [], 0
        for start, end in pairwise(sorted(changes)):
            taken += changes[start]
            if min(taken, room):
                loads.append((self.cp.new_fixed_size_interval_var(start, end - start, ""), min(taken, room)))
        return loads

    def _start(self, job: Job) -> IntVar:
        soonest, latest = self.problem.soonest[job.index][0], self.problem.latest(job, 0)
        return self.cp.new_int_var(self.grains(soonest), self.grains(latest), "")

    def _beginnings(self, job: Job, step: int) -> Minutes:
        """All the times at which a step might begin."""
        return minutes_between(
            self.problem.soonest[job.index][step], self.problem.latest(job, step), self.problem.grain
        )

    def _course(self, job: Job) -> list[LinearExpr]:
        self.deadline.check()
        times: list[LinearExpr] = [self.starts[job.index]]
        for number, step in enumerate(job.steps):
            end = times[-1] + self.grains(step.work)
            if step.calendar:
                begins = self._beginnings(job, number)
                ends = finish(step.pauses_in, begins, step.work)
                allowed = is_open(step.calendar, begins, step.open_for) & (ends <= self.problem.latest(job, number + 1))
                self.cp.add_linear_expression_in_domain(times[-1], domain_of(self.grains(begins[allowed])))
                if step.pauses_in:
                    paused = Piecewise(begins[allowed], ends[allowed]).of(self.cp, times[-1])
                    self.cp.add(paused >= end)
                    end = paused
            times.append(end)
        return times

    def _length(self, request: Request) -> LinearExprT:
        job, hold = request.job, request.hold
        if job.pinned_start is not None or not any(
            step.pauses_in for step in job.steps[hold.first_step : hold.end_step]
        ):
            return int(self.grains(request.soonest.end - request.soonest.start))
        length = self.cp.new_int_var(hold.service, self.problem.latest_end[job.index] - request.soonest.start, "")
        self.cp.add(length == self.end(request) - self.begin(request))
        return length

    def _interval(self, request: Request, pool: Pool | None = None, and_then: int = 0) -> IntervalVar:
        """It is there if that pool serves the request."""
        more, is_there = self.grains(and_then), self.serves[request, pool] if pool else True
        begin, length, end = self.begin(request), self._lengths[request], self.end(request)
        if isinstance(length, int):
            return self.cp.new_optional_fixed_size_interval_var(begin, length + more, is_there, "")
        return self.cp.new_optional_interval_var(begin, length + more, end + more, is_there, "")

    def _choose_pools(self) -> None:
        for request in self.problem.requests:
            self.deadline.check()
            self.serves |= {(request, pool): self.cp.new_bool_var("") for pool in request.pools}
            self.cp.add_exactly_one(self.serves[request, pool] for pool in request.pools)

    def _keep_cure_times(self) -> None:
        for job in self.problem.jobs:
            for link in job.links:
                if link.job in self.courses:
                    self.cp.add(self.starts[job.index] >= self.courses[link.job][-1] + self.grains(link.cure))

    def _given_load(self, pool: Pool) -> list[Load]:
        blocked = [(span.start, span.end, pool.capacity) for span in pool.unit.blocked]
        return self.fixed_load(
            blocked + [(fact.soonest.start, fact.soonest.end, 1) for fact in pool.facts], pool.capacity
        )

    def _share_places(self, pool: Pool, others: list[Load]) -> None:
        self.limit([(self._interval(request, pool), 1) for request in pool.chosen] + others, pool.capacity)
        # A blocked time of no length takes no place, but no hold may run through it.
        for at in {self.grains(span.start) for span in pool.unit.blocked if span.start == span.end}:
            for request in pool.chosen:
                is_before, serves = self.cp.new_bool_var(""), self.serves[request, pool]
                self.cp.add(self.end(request) <= at).only_enforce_if(serves, is_before)
                self.cp.add(self.begin(request) >= at).only_enforce_if(serves, ~is_before)

    def _keep_out_of_breaks(self, request: Request, pool: Pool) -> None:
        """The candidates of a job with a pinned start are already those whose breaks it misses."""
        self.deadline.check()
        job = request.job
        for number in range(request.hold.first_step, request.hold.end_step) if job.pinned_start is None else ():
            step, begins = job.steps[number], self._beginnings(job, number)
            at = minutes_between(begins[0], self.problem.latest(job, number + 1))
            clashes = np.append(0, np.cumsum(is_open(step.pauses_in, at) & ~is_open(pool.unit.calendar, at)))
            ends = np.minimum(finish(step.pauses_in, begins, step.work), at[-1])
            clear = domain_of(self.grains(begins[clashes[ends - at[0]] == clashes[begins - at[0]]]))
            is_clear = self.cp.add_linear_expression_in_domain(self.courses[job.index][number], clear)
            is_clear.only_enforce_if(self.serves[request, pool])

    def _leave_time_for_stops(self, pool: Pool, budget: Budget) -> None:
        """Holds with too little time between them for a stop must all be served from one filling of the budget."""
        restored_at = first_restored(pool.unit, budget)
        for request in pool.chosen:
            if budget.use(request.hold) > budget.opening + TOLERANCE:
                self.cp.add(self.begin(request) >= self.grains(restored_at)).only_enforce_if(self.serves[request, pool])
        if budget.stop == "refill":
            shortest = min([budget.stop_minutes, *(stop.end - stop.start for stop in pool.booked("refill"))])
            scale = scale_for((request.hold.tonnes for request in pool.chosen), 1e6 / max(1, budget.restored))
            room, opening = (whole(max(0, tonnes) + TOLERANCE, scale) for tonnes in (budget.restored, budget.opening))
            loads = [(self._interval(one, pool, shortest), whole(one.hold.tonnes, scale)) for one in pool.chosen]
            self.limit(loads + self.fixed_load([(0, restored_at, room - opening)], room), room)

    def _share_all_places(self, given: dict[Pool, list[Load]]) -> None:
        """Implied by the limit of each pool, but it tells before any pool is chosen."""
        by_choice: dict[tuple[Pool, ...], list[Load]] = defaultdict(list)
        for request in self.problem.requests:
            if not request.hold.fact:
                by_choice[tuple(request.pools)].append((self._interval(request), 1))
        for choice in by_choice:
            self.deadline.check()
            if len(pools := set(choice)) > 1:
                loads = [load for other, loads in by_choice.items() if pools.issuperset(other) for load in loads]
                loads += [load for pool in choice for load in given[pool]]
                self.limit(loads, sum(pool.capacity for pool in choice))

    def _minimise(self) -> None:
        terms = list(self._costs())
        weights = [weight for _, weight in terms]
        # CP-SAT reports its bound as a float, which must hold the largest objective exactly.
        self._weight_scale = scale_for(weights, min(1e6, 2**53 / (1 + sum(weights) * self.grains(self.problem.end))))
        self.cp.minimize(sum(whole(weight, self._weight_scale) * late for late, weight in terms))

    def _costs(self) -> Iterator[tuple[IntVar, float]]:
        """By how much each job misses the minutes that the objective names, and the weight of that."""
        for job in self.problem.jobs:
            for weight, minute in self.problem.objective.rates(job):
                late = self.cp.new_int_var(0, max(0, self.grains(self.problem.latest_end[job.index] - minute)), "")
                by = self.courses[job.index][-1] - self.grains(minute)
                if minute == self.problem.soonest[job.index][-1]:
                    self.cp.add(late == by)
                else:
                    self.cp.add_max_equality(late, [0, by])
                yield late, weight
            if (minute := self.problem.objective.too_soon.get(job.index, 0)) > 0:
                early = self.cp.new_int_var(0, self.grains(minute), "")
                self.cp.add_max_equality(early, [0, self.grains(minute) - self.courses[job.index][-1]])
                yield early, job.weight
