"""Finding the few stopes that make a case impossible."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from scheduling.engine.compiled import Job
from scheduling.engine.faults import Fault, Impossible
from scheduling.engine.plan import Plan
from scheduling.engine.proof.deadline import FOUND, Deadline, as_far_as_possible
from scheduling.engine.proof.model import Model
from scheduling.engine.proof.objective import Objective
from scheduling.engine.proof.problem import Problem

#: The longest that an answer is held back to name fewer stopes.
NAMING_S = 3


def plan_for_pins(objective: Objective, deadline: Deadline) -> Plan | None:
    """A plan for just the pinned stopes and those that they wait for. Raises `Impossible` if even they have none."""
    compiled = objective.compiled
    jobs = [job for job in compiled.jobs if job.pinned_start is not None or job.index in compiled.awaited_by_pins]
    plan, is_impossible = _attempt(objective, jobs, deadline)
    if is_impossible:
        raise impossible(objective, jobs, deadline)
    return plan


def impossible(objective: Objective, jobs: Sequence[Job], deadline: Deadline) -> Impossible:
    """For jobs that are proved to have no plan. It names only those without which there would be one."""
    deadline, needed = deadline.within(NAMING_S), list(jobs)
    step = len(needed)
    while step > 1:
        step = (step + 1) // 2
        for at in reversed(range(0, len(needed), step)):
            rest = needed[:at] + needed[at + step :]
            if deadline.left and _attempt(objective, rest, deadline.within(NAMING_S / 3))[1]:
                needed = rest
    return Impossible([Fault("stopes_conflict", {"stopes": [job.id for job in needed]})])


def _attempt(objective: Objective, jobs: Sequence[Job], deadline: Deadline) -> tuple[Plan | None, bool]:
    """Any plan of these jobs, and whether it is proved that there is none."""
    with as_far_as_possible():
        model = Model(Problem(objective, jobs), deadline)
        status, solver = model.solve(deadline, stop_after_first_solution=True)
        plan = model.plan(solver) if status in FOUND else None
        return plan, status == cp_model.INFEASIBLE and model.problem.is_complete
    return None, False
