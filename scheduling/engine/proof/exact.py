"""The `exact` solver: a plan from the genetic algorithm, a bound from the relaxation, then CP-SAT on all the rules."""

from contextlib import suppress
from dataclasses import replace

from scheduling.engine.case import Case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.proof.bound import bound_within
from scheduling.engine.proof.clock import OutOfTime
from scheduling.engine.proof.conflict import plan_for_pins
from scheduling.engine.proof.model import Model
from scheduling.engine.proof.problem import Problem
from scheduling.engine.proof.record import TIDYING_S, Record
from scheduling.engine.search import ga

#: With more stopes CP-SAT neither betters the genetic algorithm's plan nor proves it, so the bound gets its time.
MOST_STOPES = 60


def solve(case: Case, options: Options) -> Plan:
    """The best plan found, with a bound for the whole case. If the two are equal, no plan is better."""
    ga.warm_up()
    record = Record(case, options)
    small = len(case.stopes) <= MOST_STOPES
    _evolve(record, min(options.seconds / 4, len(case.stopes) ** 2 / 500) if small else options.seconds / 2)
    if record.best is None and (pins := plan_for_pins(case, record.clock.within(record.clock.left / 2))):
        _evolve(record, record.clock.left / 10, pins)
    if record.best:
        record.bound = bound_within(case, record.clock.within(record.clock.left / (2 if small else 1)), record.best)
    if not record.proved and (small or record.best is None):
        with suppress(OutOfTime):
            _close_the_gap(record)
    return record.result()


def _evolve(record: Record, seconds: float, start: Plan | None = None) -> None:
    with suppress(NoPlanFound):
        options = replace(record.options, seconds=seconds, start=start or record.options.start)
        record.offer(ga.solve(record.case, options))


def _close_the_gap(record: Record) -> None:
    clock = record.clock
    model = Model(Problem(record.case, record.objective if record.best else None), clock)
    if record.best:
        model.start_from(record.best)
    if solver := record.search(model, clock.within(clock.left - min(TIDYING_S, clock.left / 10))):
        record.tidy(model, solver)
