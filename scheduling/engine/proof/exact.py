"""The `exact` solver: a plan from the genetic algorithm, a lower bound, then CP-SAT on all the rules."""

from contextlib import suppress
from dataclasses import replace

from scheduling.engine.case import Case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.proof.bound import bound_within, warm_up
from scheduling.engine.proof.conflict import plan_for_pins
from scheduling.engine.proof.incumbent import Incumbent
from scheduling.engine.search import ga

#: With more stopes CP-SAT neither betters the genetic algorithm's plan nor proves it, so the bound gets its time.
MOST_STOPES = 60


def solve(case: Case, options: Options) -> Plan:
    """The best plan found, with a bound for the whole case. If the two are equal, no plan is better."""
    ga.warm_up()
    warm_up(case)
    best = Incumbent(case, options)
    deadline, is_small = best.deadline, len(case.stopes) <= MOST_STOPES
    _evolve(best, min(options.seconds / 4, len(case.stopes) ** 2 / 500) if is_small else options.seconds * 2 / 3)
    if best.plan is None and (pins := plan_for_pins(best.objective, deadline.within(deadline.left / 2))):
        _evolve(best, deadline.left / 10, pins)
    if best.plan:
        best.bound = bound_within(best.objective, deadline.within(deadline.left / (2 if is_small else 1)), best.plan)
    if not best.is_proved and (is_small or best.plan is None):
        best.search()
    return best.result()


def _evolve(best: Incumbent, seconds: float, start: Plan | None = None) -> None:
    with suppress(NoPlanFound):
        best.offer(ga.solve(best.case, replace(best.options, seconds=seconds, start=start or best.options.start)))
