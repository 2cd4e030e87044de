"""The CP-SAT model of all the rules."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from scheduling.engine.calendars import Calendar
from scheduling.engine.case import STOP_TYPES, StopType, minutes
from scheduling.engine.compiled import Budget
from scheduling.engine.plan import Plan, PlannedStope, Stop
from scheduling.engine.proof.deadline import FOUND, Deadline
from scheduling.engine.proof.feeds import FedSilo
from scheduling.engine.proof.piecewise import Piecewise, minutes_between
from scheduling.engine.proof.problem import Pool, Problem
from scheduling.engine.proof.relaxation import Relaxation, Solution
from scheduling.engine.proof.stints import Stints
from scheduling.engine.proof.working_time import finish, is_open

Outcome = tuple[cp_model.CpSolverStatus, cp_model.CpSolver]


class PossibleStop(NamedTuple):
    pool: Pool
    budget: Budget
    start: IntVar
    made: IntVar


class Model(Relaxation):
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._stops: list[PossibleStop] = []
        self._stop_ends = cache(self._stop_end_table)
        super().__init__(problem, deadline)
        self._fed_silos = [FedSilo(self, pool, pool.unit.feed) for pool in problem.pools if pool.unit.feed]

    def solve(
        self, deadline: Deadline, callback: cp_model.CpSolverSolutionCallback | None = None, **parameters: Any
    ) -> Outcome:
        return self._until_fed(super().solve, deadline, callback, **parameters)

    def _until_fed(self, run: Callable[..., Outcome], *arguments: Any, **parameters: Any) -> Outcome:
        """Runs again and again, until the solution overdraws no fed silo."""
        while True:
            status, solver = run(*arguments, **parameters)
            windows = [(silo, silo.overdrawn(solver)) for silo in self._fed_silos] if status in FOUND else []
            if not any(window for _, window in windows):
                return status, solver
            for silo, window in windows:
                if window:
                    silo.state(window)

    def add_stops(self) -> dict[Pool, list[IntervalVar]]:
        by_pool: dict[Pool, list[IntervalVar]] = defaultdict(list)
        for type in STOP_TYPES:
            intervals = []
            for stop in self._possible_stops(type):
                self._stops.append(stop)
                interval = self._stop_interval(stop)
                if stop.budget.stop_minutes:
                    intervals.append(interval)
                    by_pool[stop.pool].append(interval)
                else:
                    self._keep_out_of_facts(stop)
            self._cap(type, intervals)
        return by_pool

    def _possible_stops(self, type: StopType) -> Iterator[PossibleStop]:
        by_kind: dict[str, dict[Pool, Budget]] = defaultdict(dict)
        for pool in self.problem.pools:
            for budget in pool.budgets:
                if budget.stop == type:
                    by_kind[pool.unit.unit.kind][pool] = budget
        for budgets in by_kind.values():
            for stint in Stints(self, type, budgets).planned:
                yield from (PossibleStop(pool, budgets[pool], stint.opens, made) for pool, made in stint.on.items())

    def _stop_interval(self, stop: PossibleStop) -> IntervalVar:
        cp, length = self.cp, self.grains(stop.budget.stop_minutes)
        if not stop.budget.calendar:
            return cp.new_optional_fixed_size_interval_var(stop.start, length, stop.made, "")
        self.deadline.check()
        end = self._stop_ends(stop.budget.calendar, stop.budget.stop_minutes).of(cp, stop.start, stop.made)
        with_pauses = cp.new_int_var(length, max(length, self.grains(self.problem.end)), "")
        return cp.new_optional_interval_var(stop.start, with_pauses, end, stop.made, "")

    def _stop_end_table(self, calendar: Calendar, length: int) -> Piecewise:
        starts = minutes_between(0, self.problem.end, self.problem.grain)
        ends = finish(calendar, starts, length)
        allowed = is_open(calendar, starts) & (ends <= self.problem.end)
        return Piecewise(self.grains(starts[allowed]), self.grains(ends[allowed]))

    def _keep_out_of_facts(self, stop: PossibleStop) -> None:
        """For a stop of no length, which takes no place. The stints keep it out of the chosen holds."""
        spans = [fact.soonest for fact in stop.pool.facts]
        inside = Domain.from_intervals([[self.grains(span.start) + 1, self.grains(span.end) - 1] for span in spans])
        self.cp.add_linear_expression_in_domain(stop.start, inside.complement()).only_enforce_if(stop.made)

    def _cap(self, type: StopType, stops: list[IntervalVar]) -> None:
        compiled = self.problem.compiled
        if most := compiled.case.at_once.cap(type):
            booked = [(s.start, s.end, 1) for unit in compiled.units for s in unit.blocked if s.what == type]
            self.limit([(stop, 1) for stop in stops] + self.fixed_load(booked, most), most)

    def start_from(self, plan: Plan) -> None:
        """CP-SAT takes up a hint at once only if it is complete, so a first search completes it."""
        planned = {entry.id: entry for entry in plan.stopes}
        for job in self.problem.jobs:
            self.cp.add_hint(self.starts[job.index], self.grains(minutes(planned[job.id].start_h)))
        for (request, pool), serves in self.serves.items():
            id = planned[request.job.id].units[request.hold.kind]
            self.cp.add_hint(serves, any(unit.id == id for unit in pool.units))
        share = self.deadline.within(self.deadline.left / 3)
        status, solver = share.run(self.cp, fix_variables_to_their_hinted_value=True)
        if status in FOUND:
            self._hint_all(solver)

    def tidied(self, solver: cp_model.CpSolver, deadline: Deadline) -> Outcome:
        """Among plans in which nothing starts later, one with few stops and then early starts. It changes the model."""
        starts = {index: solver.value(start) for index, start in self.starts.items()}
        for index, start in self.starts.items():
            self.cp.add(start <= starts[index])
        refill = min(10**6, sum(max(0, at) for at in starts.values()) + 1)
        prices = {"refill": refill, "maintenance": refill * (len(self.problem.requests) + 1)}
        self.cp.minimize(sum(prices[stop.budget.stop] * stop.made for stop in self._stops) + sum(self.starts.values()))
        self._hint_all(solver)
        return self._until_fed(deadline.run, self.cp)

    def _hint_all(self, solver: cp_model.CpSolver) -> None:
        self.cp.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.cp.add_hint(self.cp.get_int_var_from_proto_index(index), value)

    def plan(self, solution: Solution) -> Plan:
        problem, all_units = self.problem, self.problem.compiled.units
        # A hold that was over by hour 0 keeps this first choice.
        units = {job.index: {hold.kind: all_units[hold.candidates[0]].id for hold in job.holds} for job in problem.jobs}
        for pool in problem.pools:
            served = [request for request in pool.requests if solution.value(self.serves[request, pool])]
            ends: dict[str, list[int]] = {unit.id: [] for unit in pool.units}
            for request in sorted(served, key=lambda request: solution.value(self.begin(request))):
                begin = solution.value(self.begin(request))
                ends = {id: [end for end in running if end > begin] for id, running in ends.items()}
                unit = min(pool.units, key=lambda unit: len(ends[unit.id]) / unit.unit.capacity)
                ends[unit.id].append(solution.value(self.end(request)))
                units[request.job.index][request.hold.kind] = unit.id

        def hour(time: IntVar) -> float:
            return solution.value(time) * problem.grain / 60

        stopes = [
            PlannedStope(id=job.id, start_h=hour(self.starts[job.index]), units=units[job.index])
            for job in problem.jobs
        ]
        made = [stop for stop in self._stops if solution.value(stop.made)]
        stops = [Stop(unit=stop.pool.unit.id, type=stop.budget.stop, start_h=hour(stop.start)) for stop in made]
        return Plan(stopes=tuple(stopes), stops=tuple(stops))
