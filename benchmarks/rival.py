"""The rival: a plain CP-SAT model, as a practised modeller would write it for the paper's mine.

    python -m benchmarks.rival [CASE ...] [--seconds 60]

Holds and stops are optional intervals. Each unit gets a capped number of stops, and each stope a capped wait, so the
model proves nothing. It runs on eight workers and starts from no plan. It takes only format 1, with no work under way.
"""

import argparse
from collections import defaultdict
from math import ceil, floor
from time import perf_counter
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from benchmarks.generate import CASES
from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import Budget, Hold, Job, Resource, compile_case
from scheduling.engine.figures import figures
from scheduling.engine.files import read_case
from scheduling.engine.plan import Plan, PlannedStope, Progress, Stop
from scheduling.engine.proof.horizon import common_divisor

WORKERS = 8
#: A unit may make this many times the stops that an even share of the work would need, and one more.
SPARE_STOPS = 3
#: No stope waits longer. A wider window slows the search a great deal.
LONGEST_WAIT = 5 * 24 * 60
#: Tonnes and weights are counted in tenths.
SCALE = 10


class Use(NamedTuple):
    """A hold, if a certain unit serves it."""

    job: Job
    hold: Hold
    begin: LinearExpr | int
    end: LinearExpr | int
    chosen: IntVar


class Rival:
    def __init__(self, case: Case) -> None:
        self.compiled = compiled = compile_case(case)
        has_facts = any(job.under_way for job in compiled.jobs) or any(unit.booked for unit in case.units)
        if case.format != "backfill-case/1" or has_facts:
            raise ValueError("The rival takes only cases of format 1, with no work under way and no booked stop.")
        self.cp, self.grain = cp_model.CpModel(), common_divisor(compiled)
        self.horizon = (max(compiled.soonest_starts) + LONGEST_WAIT) // self.grain
        self.starts = [self._start(job) for job in compiled.jobs]
        self.uses: dict[int, list[Use]] = defaultdict(list)
        self.stops: list[tuple[Resource, Budget, IntVar, IntVar]] = []
        self._choices: dict[Job, list[IntVar]] = defaultdict(list)
        self._stops_by_type: dict[str, list[IntervalVar]] = defaultdict(list)
        for job in compiled.jobs:
            self._add_job(job)
        for unit in compiled.units:
            self._add_unit(unit)
        self._add_shared_places()
        for type, stops in self._stops_by_type.items():
            if (cap := getattr(case.at_once, type)) is not None:
                self.cp.add_cumulative(stops, [1] * len(stops), cap)
        # One of the workers follows this order: first come, first served.
        for job in sorted(compiled.jobs, key=lambda job: compiled.soonest_starts[job.index]):
            self.cp.add_decision_strategy([self.starts[job.index]], cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
            self.cp.add_decision_strategy(self._choices[job], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
        self.cp.minimize(sum(map(self._cost, compiled.jobs)))

    def _start(self, job: Job) -> IntVar:
        soonest = self.compiled.soonest_starts[job.index] // self.grain
        return self.cp.new_int_var(soonest, soonest + (job.pinned_start is None) * LONGEST_WAIT // self.grain, "")

    def _add_job(self, job: Job) -> None:
        start = self.starts[job.index]
        for link in job.links:
            self.cp.add(start >= self.starts[link.job] + (self.compiled.jobs[link.job].work + link.cure) // self.grain)
        times = [start + time // self.grain for time in job.course(0)]
        for hold in job.holds:
            choices = {unit: self.cp.new_bool_var("") for unit in hold.candidates}
            self.cp.add_exactly_one(choices.values())
            self._choices[job] += choices.values()
            for unit, chosen in choices.items():
                self.uses[unit].append(Use(job, hold, times[hold.first_step], times[hold.end_step], chosen))

    def _interval(self, begin: LinearExpr | int, length: int, is_there: IntVar | bool = True) -> IntervalVar:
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
        """One stop may begin in each of some equal windows. Each hold draws on what is left after the one before it."""
        cp, uses = self.cp, self.uses[unit.index]
        if sum(budget.use(use.hold) for use in uses) <= budget.opening:
            return []
        share = sum(budget.use(use.hold) / len(use.hold.candidates) for use in uses)
        window = ceil(self.horizon / (ceil(SPARE_STOPS * share / budget.restored) + 1))
        starts = [cp.new_int_var(first, first + window - 1, "") for first in range(0, self.horizon, window)]
        made = [cp.new_bool_var("") for _ in starts]
        used: list[LinearExpr | int] = [0] * (len(starts) + 1)
        for use in uses:
            soonest = self.compiled.soonest_starts[use.job.index]
            first, last = (
                max(0, at) // self.grain // window for at in (soonest, soonest + LONGEST_WAIT + use.job.work)
            )
            after = {stops: cp.new_bool_var("") for stops in range(first, min(last + 1, len(starts)) + 1)}
            cp.add(sum(after.values()) == use.chosen)
            self._choices[use.job] += after.values()
            for stops, is_after in after.items():
                if stops:
                    cp.add(use.begin >= starts[stops - 1]).only_enforce_if(is_after)
                if stops < len(starts):
                    cp.add(use.begin < starts[stops]).only_enforce_if(is_after)
                used[stops] += ceil(budget.use(use.hold) * SCALE - 1e-6) * is_after
        opening, restored = (max(0, floor(amount * SCALE)) for amount in (budget.opening, budget.restored))
        left = [cp.new_int_var(0, max(opening, restored), "") for _ in used]
        cp.add(left[0] == opening - used[0])
        for before, now, use_now, is_made in zip(left, left[1:], used[1:], made, strict=False):
            cp.add(now <= restored - use_now).only_enforce_if(is_made)
            cp.add(now <= before - use_now).only_enforce_if(~is_made)
        self.stops += [(unit, budget, start, is_made) for start, is_made in zip(starts, made, strict=True)]
        intervals = [self._interval(at, budget.stop_minutes, is_made) for at, is_made in zip(starts, made, strict=True)]
        self._stops_by_type[budget.stop] += intervals
        return intervals

    def _add_shared_places(self) -> None:
        """The usual redundant constraint: the holds that only some units can serve share all their places."""
        uses = {(use.job, use.hold.kind): use for uses in self.uses.values() for use in uses}.values()
        for units in {frozenset(use.hold.candidates) for use in uses}:
            holds = [
                self._interval(use.begin, use.hold.service) for use in uses if units.issuperset(use.hold.candidates)
            ]
            places = sum(self.compiled.units[unit].unit.capacity for unit in units)
            self.cp.add_cumulative(holds, [1] * len(holds), places)

    def _cost(self, job: Job) -> LinearExpr | int:
        cost: LinearExpr | int = round(job.weight * SCALE) * self.starts[job.index]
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
    # These would take much of the time, and find nothing.
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    solver.parameters.linearization_level = 0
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
