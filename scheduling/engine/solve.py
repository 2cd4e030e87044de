"""From a case to a finished plan, with any solver."""

from importlib import import_module

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from backfillplanner.words import gettext_noop
from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.declining import refuse_declined
from scheduling.engine.feasibility import refuse_impossible
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.reasons import reasons
from scheduling.engine.stops import drop_needless

#: Each solver's label, to be passed through gettext when it is shown.
SOLVERS = {
    "ga": gettext_noop("Genetic algorithm"),
    "exact": gettext_noop("Exact search, with a proof or a bound"),
    "paper": gettext_noop("The paper's genetic algorithm"),
    "traditional": gettext_noop("Traditional: one operating, one standby"),
    "dispatch": gettext_noop("First come, first served"),
}
# Each has `solve(case, options) -> Plan`. They are imported only when used: numba and OR-Tools are slow to load.
_MODULES = {
    "ga": "search.ga",
    "exact": "proof.exact",
    "paper": "baselines.paper",
    "traditional": "baselines.traditional",
    "dispatch": "search.dispatch",
}


class SolverError(RuntimeError):
    """A solver returned a plan that breaks a rule. That is the program's fault, not the input's."""


def solve(case: Case, options: Options) -> Plan:
    """A plan that has passed the rule check, with no needless stop, and with its figures and reasons for delay.

    Raises `Impossible` or `NoPlanFound`.
    """
    if options.solver not in SOLVERS:
        raise InputError(
            _("There is no solver %(solver)s. Choose from: %(known)s.")
            % {"solver": options.solver, "known": ", ".join(SOLVERS)}
        )
    refuse_declined(case, options.solver)
    refuse_impossible(case)
    if options.robust:
        plan = _run("risk.robust.solver", case, options)
    else:
        plan = drop_needless(case, _run(_MODULES[options.solver], case, options))
    if faults := broken_rules(case, plan):
        raise SolverError(f"{options.solver}: " + " ".join(fault.text for fault in faults))
    notes = {"figures": figures(case, plan), "reasons": reasons(case, plan), "solver": options.solver}
    return plan.model_copy(update=notes | {"seed": options.seed})


def _run(module: str, case: Case, options: Options) -> Plan:
    plan: Plan = import_module(f"{__package__}.{module}").solve(case, options)
    return plan
