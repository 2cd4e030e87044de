"""Finding the few stopes that make a case impossible."""

from collections.abc import Sequence
from contextlib import suppress

from ortools.sat.python import cp_model

from scheduling.engine.case import Case, Stope
from scheduling.engine.cure import awaited_by_pins
from scheduling.engine.faults import Fault, Impossible
from scheduling.engine.plan import Plan
from scheduling.engine.proof.clock import FOUND, Clock, OutOfTime
from scheduling.engine.proof.model import Model
from scheduling.engine.proof.problem import Parts, Problem

#: The longest that an answer is held back to name fewer stopes.
NAMING_S = 3


def plan_for_pins(case: Case, clock: Clock) -> Plan | None:
    """A plan for just the pinned stopes and those that they wait for. Raises `Impossible` if even they have none."""
    awaited = awaited_by_pins(case)
    stopes = [stope for stope in case.stopes if stope.pinned_start is not None or stope.id in awaited]
    with suppress(OutOfTime):
        model, status, solver = _attempt(Parts(case).of(stopes), clock)
        if status == cp_model.INFEASIBLE:
            raise impossible(case, stopes, clock)
        if status in FOUND:
            return model.plan(solver)
    return None


def impossible(case: Case, stopes: Sequence[Stope], clock: Clock) -> Impossible:
    """For stopes that are proved to have no plan. It names only those without which there would be one."""
    parts, clock, needed = Parts(case), clock.within(NAMING_S), list(stopes)
    step = len(needed)
    with suppress(OutOfTime):
        while step > 1:
            step = (step + 1) // 2
            for at in reversed(range(0, len(needed), step)):
                rest = needed[:at] + needed[at + step :]
                if _attempt(parts.of(rest), clock.within(NAMING_S / 3))[1] == cp_model.INFEASIBLE:
                    needed = rest
    return Impossible([Fault("stopes_conflict", {"stopes": [stope.id for stope in needed]})])


def _attempt(case: Case, clock: Clock) -> tuple[Model, cp_model.CpSolverStatus, cp_model.CpSolver]:
    model = Model(Problem(case), clock)
    return model, *clock.run(model.cp, stop_after_first_solution=True)
