"""The rival: a plain CP-SAT model, as a practised modeller would write it for the paper's mine.

    python -m benchmarks.rival [CASE ...] [--seconds 60]

Holds and stops are optional intervals, and each unit gets a capped number of stops. It runs on eight workers and starts
from no plan. The cap makes it a heuristic: it proves nothing. It takes only format 1, with no work under way.
"""

import argparse
from collections import defaultdict
from math import ceil, floor
from time import perf_counter
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExprT

from benchmarks.generate import CASES
from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import Budget, Hold, Job, Resource, compile_case
from scheduling.engine.figures import figures
from scheduling.engine.files import read_case
from scheduling.engine.plan import Plan, PlannedStope, Progress, Stop
from scheduling.engine.proof.horizon import common_divisor

WORKERS = 8
#: A unit gets this many times the stops that an even share of the work would need, and one more.
SPARE_STOPS = 1.5
#: Tonnes and weights are counted in tenths.
SCALE = 10


class Use(NamedTuple):
    """A hold, if a certain unit serves it."""

    job: Job
    hold: Hold
    begin: LinearExprT
    end: LinearExprT
    chosen: IntVar


class Rival:
    def __init__(self, case: Case) -> None:
        self.compiled = compiled = compile_case(case)
        has_facts = any(job.under_way for job in compiled.jobs) or any(unit.booked for unit in case.units)
        if case.format != "backfill-case/1" or has_facts:
            raise ValueError("The rival takes only cases of format 1, with no work under way and no booked stop.")
        self.cp, self.grain = cp_model.CpModel(), common_divisor(compiled)
        self.horizon = (max(compiled.soonest_starts) + sum(job.work for job in compiled.jobs)) // self.grain
        self.starts = [self._start(job) for job in compiled.jobs]
        self.uses: dict[int, list[Use]] = defaultdict(list)
        self.stops: list[tuple[Resource, Budget, IntVar, IntVar]] = []
        self._stops_by_type: dict[str, list[IntervalVar]] = defaultdict(list)
        for job in compiled.jobs:
            self._add_job(job)
        for unit in compiled.units:
            self._add_unit(unit)
        self._add_kinds()
        for type, stops in self._stops_by_type.items():
            if (cap := getattr(case.at_once, type)) is not None:
                self.cp.add_cumulative(stops, [1] * len(stops), cap)
        self.cp.minimize(sum(map(self._cost, compiled.jobs)))

    def _start(self, job: Job) -> IntVar:
        soonest = self.compiled.soonest_starts[job.index] // self.grain
        return self.cp.new_int_var(soonest, self.horizon if job.pinned_start is None else soonest, "")

    def _add_job(self, job: Job) -> None:
        start = self.starts[job.index]
        for link in job.links:
            self.cp.add(start >= self.starts[link.job] + (self.compiled.jobs[link.job].work + link.cure) // self.grain)
        times = [start + time // self.grain for time in job.course(0)]
        for hold in job.holds:
            choices = {unit: self.cp.new_bool_var("") for unit in hold.candidates}
            self.cp.add_exactly_one(choices.values())
            for unit, chosen in choices.items():
                self.uses[unit].append(Use(job, hold, times[hold.first_step], times[hold.end_step], chosen))

    def _interval(self, begin: LinearExprT, length: int, is_there: IntVar | bool = True) -> IntervalVar:
        return self.cp.new_optional_fixed_size_interval_var(begin, length // self.grain, is_there, "")

    def _add_unit(self, unit: Resource) -> None:
        holds = [self._interval(use.begin, use.hold.service, use.chosen) for use in self.uses[unit.index]]
        out = [self._interval(span.start // self.grain, span.end - span.start) for span in unit.blocked]
        out += [stop for budget in unit.budgets for stop in self._add_stops(unit, budget)]
        if (places := unit.unit.capacity) == 1:
            self.cp.add_no_overlap(holds + out)
        else:
            self.cp.add_cumulative(holds + out, [1] * len(holds) + [places] * len(out), places)

    def _add_stops(self, unit: Resource, budget: Budget) -> list[IntervalVar]:
        """The stops cut the unit's time into stretches. Each hold lies in one, and each has one filling to give."""
        cp, uses, length = self.cp, self.uses[unit.index], budget.stop_minutes // self.grain
        if sum(budget.use(use.hold) for use in uses) <= budget.opening:
            return []
        share = sum(budget.use(use.hold) / len(use.hold.candidates) for use in uses)
        count = ceil(SPARE_STOPS * max(0, share - budget.opening) / budget.restored) + 1
        starts = [cp.new_int_var(0, self.horizon, "") for _ in range(count)]
        made = [cp.new_bool_var("") for _ in starts]
        for number in range(1, count):
            cp.add_implication(made[number], made[number - 1])
            cp.add(starts[number] >= starts[number - 1] + length)
        within = [[cp.new_bool_var("") for _ in range(count + 1)] for _ in uses]
        for use, stretches in zip(uses, within, strict=True):
            cp.add(sum(stretches) == use.chosen)
            for number, (start, is_made) in enumerate(zip(starts, made, strict=True)):
                cp.add(use.end <= start).only_enforce_if(stretches[number])
                cp.add(use.begin >= start + length).only_enforce_if(stretches[number + 1])
                cp.add_implication(stretches[number + 1], is_made)
        for number, amount in enumerate([budget.opening] + [budget.restored] * count):
            amounts = (ceil(budget.use(use.hold) * SCALE - 1e-6) for use in uses)
            used = sum(each * stretches[number] for each, stretches in zip(amounts, within, strict=True))
            cp.add(used <= max(0, floor(amount * SCALE)))
        self.stops += [(unit, budget, start, is_made) for start, is_made in zip(starts, made, strict=True)]
        stops = [self._interval(at, budget.stop_minutes, is_made) for at, is_made in zip(starts, made, strict=True)]
        self._stops_by_type[budget.stop] += stops
        return stops

    def _add_kinds(self) -> None:
        """The usual redundant constraint: all holds of a kind share all its places."""
        for kind in self.compiled.case.kinds:
            holds = {use.job: use for uses in self.uses.values() for use in uses if use.hold.kind == kind}
            intervals = [self._interval(use.begin, use.hold.service) for use in holds.values()]
            places = sum(unit.capacity for unit in self.compiled.case.units if unit.kind == kind)
            self.cp.add_cumulative(intervals, [1] * len(intervals), places)

    def _cost(self, job: Job) -> LinearExprT:
        cost: LinearExprT = round(job.weight * SCALE) * self.starts[job.index]
        if job.due is None:
            return cost
        overdue = self.cp.new_int_var(0, self.horizon + abs(job.work - job.due), "")
        self.cp.add(overdue >= self.starts[job.index] + (job.work - job.due) // self.grain)
        return cost + round(self.compiled.case.overdue_weight * SCALE) * overdue

    def plan(self, solution: cp_model.CpSolverSolutionCallback) -> Plan:
        units: dict[Job, dict[str, str]] = defaultdict(dict)
        for unit in self.compiled.units:
            for use in self.uses[unit.index]:
                if solution.value(use.chosen):
                    units[use.job][use.hold.kind] = unit.id

        def hour(time: IntVar) -> float:
            return solution.value(time) * self.grain / 60

        jobs = zip(self.compiled.jobs, self.starts, strict=True)
        return Plan(
            stopes=tuple(PlannedStope(id=job.id, start_h=hour(start), units=units[job]) for job, start in jobs),
            stops=tuple(
                Stop(unit=unit.id, type=budget.stop, start_h=hour(start))
                for unit, budget, start, made in self.stops
                if solution.value(made)
            ),
        )


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, rival: Rival, began: float) -> None:
        super().__init__()
        self.rival, self.began = rival, began
        self.found: list[tuple[float, Plan]] = []

    def on_solution_callback(self) -> None:
        self.found.append((perf_counter() - self.began, self.rival.plan(self)))


def solve(case: Case, seconds: float, seed: int = 1) -> Plan | None:
    """Its best plan, which has passed the rule check. The history tells when each plan was found."""
    began, rival, solver = perf_counter(), Rival(case), cp_model.CpSolver()
    collector = _Collector(rival, began)
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = seed
    solver.solve(rival.cp, collector)
    if not collector.found:
        return None
    history = []
    for number, (after, plan) in enumerate(collector.found):
        shown = figures(case, plan)
        history.append(
            Progress(seconds=after, generation=number, objective=shown.objective, total_delay_h=shown.total_delay_h)
        )
    if faults := broken_rules(case, plan):
        raise RuntimeError(" ".join(fault.text for fault in faults))
    return plan.model_copy(update={"figures": shown, "history": tuple(history)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", default=["busy-80"], help="names in benchmarks/cases")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Case | Objective | Found after (s) |\n|---|---|---|")
    for name in arguments.cases:
        plan = solve(read_case(CASES / f"{name}.json"), arguments.seconds, arguments.seed)
        reached = f"{plan.history[-1].objective:g} | {plan.history[-1].seconds:.1f}" if plan else "no plan | "
        print(f"| {name} | {reached} |", flush=True)


if __name__ == "__main__":
    main()
