"""The CP-SAT model of all the rules."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from scheduling.engine.budgets import Budget
from scheduling.engine.case import STOP_TYPES, StopType, minutes
from scheduling.engine.compiled import compile_case
from scheduling.engine.plan import Plan, PlannedStope, Stop
from scheduling.engine.proof.clock import FOUND
from scheduling.engine.proof.problem import Pool
from scheduling.engine.proof.relaxation import Relaxation
from scheduling.engine.proof.stints import Stints

Solution = cp_model.CpSolver | cp_model.CpSolverSolutionCallback


class PossibleStop(NamedTuple):
    pool: Pool
    type: StopType
    start: IntVar
    made: IntVar


class Model(Relaxation):
    def add_stops(self) -> dict[Pool, list[IntervalVar]]:
        self.stops: list[PossibleStop] = []
        by_pool: dict[Pool, list[IntervalVar]] = defaultdict(list)
        for type in STOP_TYPES:
            intervals = []
            for stop in self._possible_stops(type):
                self.stops.append(stop)
                if length := self.grains(stop.pool.units[0].stop_minutes(type) or 0):
                    intervals.append(self.cp.new_optional_fixed_size_interval_var(stop.start, length, stop.made, ""))
                    by_pool[stop.pool].append(intervals[-1])
                else:
                    self._keep_out_of_facts(stop)
            self._cap(type, intervals)
        return by_pool

    def _possible_stops(self, type: StopType) -> Iterator[PossibleStop]:
        by_kind: dict[str, dict[Pool, Budget]] = defaultdict(dict)
        for pool in self.problem.pools:
            for budget in pool.budgets:
                if budget.stop == type:
                    by_kind[pool.units[0].kind][pool] = budget
        for budgets in by_kind.values():
            for stint in Stints(self, type, budgets).planned:
                yield from (PossibleStop(pool, type, stint.opens, made) for pool, made in stint.on.items())

    def _keep_out_of_facts(self, stop: PossibleStop) -> None:
        """For a stop of no length, which takes no place. The stints keep it out of the chosen holds."""
        facts = [(self.soonest(hold), hold.need.length) for hold in stop.pool.holds if hold.need.fact]
        inside = Domain.from_intervals([[self.grains(at) + 1, self.grains(at + length) - 1] for at, length in facts])
        self.cp.add_linear_expression_in_domain(stop.start, inside.complement()).only_enforce_if(stop.made)

    def _cap(self, type: StopType, stops: list[IntervalVar]) -> None:
        case = self.problem.case
        if most := case.at_once.cap(type):
            booked = [(s.start, s.end, 1) for one in compile_case(case).units for s in one.blocked if s.what == type]
            self.limit([(stop, 1) for stop in stops] + self.fixed_load(booked, most), most)

    def start_from(self, plan: Plan) -> None:
        """CP-SAT takes up a hint at once only if it is complete, so a first search completes it."""
        planned = {entry.id: entry for entry in plan.stopes}
        for id, start in self.starts.items():
            self.cp.add_hint(start, self.grains(minutes(planned[id].start_h)))
        for (hold, pool), serves in self.serves.items():
            self.cp.add_hint(
                serves, any(unit.id == planned[hold.stope.id].units[hold.need.kind] for unit in pool.units)
            )
        status, solver = self.clock.within(self.clock.left / 3).run(self.cp, fix_variables_to_their_hinted_value=True)
        if status in FOUND:
            self._hint_all(solver)

    def turn_to_tidying(self, solver: cp_model.CpSolver) -> None:
        """From now on look, among plans in which nothing starts later, for few stops and then for early starts."""
        starts = {start.index: solver.value(start) for start in self.starts.values()}
        for start in self.starts.values():
            self.cp.add(start <= starts[start.index])
        refill = min(10**6, sum(max(0, at) for at in starts.values()) + 1)
        prices = {"refill": refill, "maintenance": refill * (len(self.problem.holds) + 1)}
        self.cp.minimize(sum(prices[stop.type] * stop.made for stop in self.stops) + sum(self.starts.values()))
        self._hint_all(solver)

    def _hint_all(self, solver: cp_model.CpSolver) -> None:
        self.cp.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.cp.add_hint(self.cp.get_int_var_from_proto_index(index), value)

    def plan(self, solution: Solution) -> Plan:
        problem = self.problem
        starts = {id: solution.value(start) * problem.grain for id, start in self.starts.items()}
        # A hold that was over by hour 0 keeps this first choice.
        units = {id: {need.kind: need.able[0].id for need in needs} for id, needs in problem.needs.items()}
        for pool in problem.pools:
            served = [hold for hold in pool.holds if solution.value(self.serves[hold, pool])]
            ends: dict[str, list[int]] = {unit.id: [] for unit in pool.units}
            for hold in sorted(served, key=lambda hold: starts[hold.stope.id] + hold.need.first):
                begin = starts[hold.stope.id] + hold.need.first
                ends = {id: [end for end in running if end > begin] for id, running in ends.items()}
                unit = min(pool.units, key=lambda unit: len(ends[unit.id]) / unit.capacity)
                ends[unit.id].append(begin + hold.need.length)
                units[hold.stope.id][hold.need.kind] = unit.id
        stops = [
            Stop(unit=stop.pool.units[0].id, type=stop.type, start_h=solution.value(stop.start) * problem.grain / 60)
            for stop in self.stops
            if solution.value(stop.made)
        ]
        stopes = [PlannedStope(id=id, start_h=start / 60, units=units[id]) for id, start in starts.items()]
        return Plan(stopes=tuple(stopes), stops=tuple(stops))
