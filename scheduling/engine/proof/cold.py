"""CP-SAT on its own, with no plan to start from: the yardstick that the genetic algorithm is measured against."""

from contextlib import suppress

from scheduling.engine.case import Case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.proof.clock import OutOfTime
from scheduling.engine.proof.model import Model
from scheduling.engine.proof.problem import Problem
from scheduling.engine.proof.record import Record


def solve(case: Case, options: Options) -> Plan:
    """The plan's history tells when each better plan was found, building the model included. Raises `NoPlanFound`."""
    record = Record(case, options)
    with suppress(OutOfTime):
        record.search(Model(Problem(case), record.clock), record.clock)
    return record.result()
