"""CP-SAT on the model of all the rules, with no plan to start from."""

from scheduling.engine.case import Case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.proof.incumbent import Incumbent


def solve(case: Case, options: Options) -> Plan:
    """The plan's history tells when each better plan was found, building the model included. Raises `NoPlanFound`."""
    incumbent = Incumbent(case, options)
    incumbent.search()
    return incumbent.result()
