"""The best plan and bound so far, and when each better plan was found."""

import time
from math import inf

from ortools.sat.python import cp_model

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress
from scheduling.engine.proof.conflict import impossible
from scheduling.engine.proof.deadline import FOUND, Deadline, as_far_as_possible
from scheduling.engine.proof.model import Model
from scheduling.engine.proof.objective import Objective
from scheduling.engine.proof.problem import Problem
from scheduling.engine.proof.relaxation import Solution

REPORT_EVERY_S = 0.25
#: A difference of objectives that is only their rounding.
ROUNDING = 1.5e-4
TIDYING_S = 1


class Incumbent:
    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options
        self._began = self._reported = time.monotonic()
        self.deadline = Deadline(
            self._began + options.seconds, options.cancel, self._report, options.workers, options.seed
        )
        self.objective = Objective(compile_case(case))
        self.plan: Plan | None = None
        #: The plan's objective, and the bound, as a plan states them.
        self.value, self.bound = inf, self.objective.hours(0)
        self._history: list[Progress] = []

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.value - ROUNDING

    def offer(self, plan: Plan) -> None:
        """Keep a valid plan if it is better."""
        shown = figures(self.case, plan)
        if shown.objective < self.value:
            self.plan, self.value = plan, shown.objective
            generation = self._history[-1].generation + 1 if self._history else 0
            found = {"objective": shown.objective, "total_delay_h": shown.total_delay_h}
            self._history += plan.history or [Progress(seconds=self._seconds(), generation=generation, **found)]

    def search(self) -> None:
        """With the model of all the rules. Raises `Impossible` if that proves that there is no plan."""
        with as_far_as_possible():
            # A better plan leaves fewer starts to try, so the next model may be complete where this one was not.
            while self._search_once() and not self.is_proved:
                pass

    def _search_once(self) -> bool:
        """Whether it has found a better plan."""
        deadline, before, jobs = self.deadline, self.value, self.objective.compiled.jobs
        at_most = sum(self.objective.excesses(self.plan)) if self.plan else None
        model = Model(Problem(self.objective, jobs, at_most), deadline)
        if self.plan:
            model.start_from(self.plan)
        try:
            searching = deadline.within(deadline.left - min(TIDYING_S, deadline.left / 10))
            status, solver = model.solve(searching, _Listener(self, model))
        finally:
            self.bound = max(self.bound, self.objective.hours(model.bound))
        if status == cp_model.INFEASIBLE and self.plan is None and model.problem.is_complete:
            raise impossible(self.objective, jobs, deadline)
        if self.value < before and status in FOUND:
            self._tidy(model, solver)
        return self.value < before

    def _tidy(self, model: Model, solver: cp_model.CpSolver) -> None:
        """The model's objective is blind to the number of stops, and to where a stope of no weight lies."""
        with as_far_as_possible():
            status, solver = model.tidied(solver, self.deadline.within(TIDYING_S))
            if status in FOUND and (plan := _valid_plan(model, solver)):
                self.offer(plan)
                if figures(self.case, plan).objective == self.value:
                    self.plan = plan

    def result(self) -> Plan:
        if self.plan is None:
            raise NoPlanFound([Fault("cancelled" if self.options.cancel.is_set() else "no_plan_nor_proof")])
        bound = self.value if self.is_proved else self.bound
        return self.plan.model_copy(update={"lower_bound": bound, "history": tuple(self._history)})

    def _seconds(self) -> float:
        return round(time.monotonic() - self._began, 3)

    def _report(self) -> None:
        if self._history and time.monotonic() >= self._reported + REPORT_EVERY_S:
            self._reported = time.monotonic()
            self.options.on_progress(self._history[-1].model_copy(update={"seconds": self._seconds()}))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, incumbent: Incumbent, model: Model) -> None:
        super().__init__()
        self.incumbent, self.model = incumbent, model

    def on_solution_callback(self) -> None:
        if plan := _valid_plan(self.model, self):
            self.incumbent.offer(plan)
        if self.incumbent.is_proved:
            self.stop_search()


def _valid_plan(model: Model, solution: Solution) -> Plan | None:
    """A solution may overdraw a fed silo. And the model rounds in a plan's favour, so a silo may be short by a hair."""
    plan = model.plan(solution)
    return None if broken_rules(model.problem.compiled.case, plan) else plan
