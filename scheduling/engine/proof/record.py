"""The best plan and bound so far, and when each better plan was found."""

import time
from contextlib import suppress
from math import inf

from ortools.sat.python import cp_model

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress
from scheduling.engine.proof.bound import proved_bound
from scheduling.engine.proof.clock import FOUND, Clock, OutOfTime
from scheduling.engine.proof.conflict import impossible
from scheduling.engine.proof.model import Model, Solution

REPORT_EVERY_S = 0.25
#: A difference of objectives that is only their rounding.
ROUNDING = 1.5e-4
TIDYING_S = 1


class Record:
    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options
        self.began = self.reported = time.monotonic()
        self.clock = Clock(self.began + options.seconds, options.cancel, self._report, options.workers, options.seed)
        self.best: Plan | None = None
        self.objective = inf
        self.bound = 0.0
        self.history: list[Progress] = []

    @property
    def proved(self) -> bool:
        return self.bound >= self.objective - ROUNDING

    def offer(self, plan: Plan) -> None:
        """Keep a valid plan if it is better."""
        shown = figures(self.case, plan)
        if shown.objective < self.objective:
            self.best, self.objective = plan, shown.objective
            generation = self.history[-1].generation + 1 if self.history else 0
            found = {"objective": shown.objective, "total_delay_h": shown.total_delay_h}
            self.history += plan.history or [Progress(seconds=self._seconds(), generation=generation, **found)]

    def search(self, model: Model, clock: Clock) -> cp_model.CpSolver | None:
        """The solver, if it has found a better plan. Raises `Impossible` if there is none at all."""
        before = self.objective
        status, solver = clock.run(model.cp, _Listener(self, model))
        if status == cp_model.INFEASIBLE and self.best is None:
            raise impossible(self.case, self.case.stopes, self.clock)
        self.bound = max(self.bound, proved_bound(model, status, solver))
        return solver if self.objective < before else None

    def tidy(self, model: Model, solver: cp_model.CpSolver) -> None:
        """The model's objective is blind to the number of stops, and to where a stope of no weight lies."""
        model.turn_to_tidying(solver)
        with suppress(OutOfTime):
            status, solver = self.clock.within(TIDYING_S).run(model.cp)
            if status in FOUND and (plan := _valid_plan(model, solver)):
                self.offer(plan)
                self.best = plan

    def result(self) -> Plan:
        if self.best is None:
            raise NoPlanFound([Fault("cancelled" if self.options.cancel.is_set() else "no_plan_nor_proof")])
        bound = self.objective if self.proved else round(self.bound, 4)
        return self.best.model_copy(update={"lower_bound": bound, "history": tuple(self.history)})

    def _seconds(self) -> float:
        return round(time.monotonic() - self.began, 3)

    def _report(self) -> None:
        if self.history and time.monotonic() >= self.reported + REPORT_EVERY_S:
            self.reported = time.monotonic()
            self.options.on_progress(self.history[-1].model_copy(update={"seconds": self._seconds()}))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, record: Record, model: Model) -> None:
        super().__init__()
        self.record, self.model = record, model

    def on_solution_callback(self) -> None:
        if plan := _valid_plan(self.model, self):
            self.record.offer(plan)
        if self.record.proved:
            self.stop_search()


def _valid_plan(model: Model, solution: Solution) -> Plan | None:
    """The model rounds in a plan's favour, so a silo may be short by a hair in one of its plans."""
    plan = model.plan(solution)
    return None if broken_rules(model.problem.case, plan) else plan
