"""A solver that cannot plan a rule says so, by name."""

from scheduling.engine.case import Case
from scheduling.engine.case.calendar_faults import named_calendars
from scheduling.engine.faults import Fault, NoPlanFound

#: By solver. Each rule has its words in `faults.no_plan.RULES`.
_DECLINED = dict.fromkeys(("paper", "traditional"), ("calendars", "feed"))


def refuse_declined(case: Case, solver: str) -> None:
    """Raises `NoPlanFound` if the case uses a rule that the solver cannot plan."""
    in_use = {
        "calendars": any(named_calendars(case)),
        "feed": any(unit.silo and unit.silo.feed_tph is not None for unit in case.units),
    }
    if rules := [rule for rule in _DECLINED.get(solver, ()) if in_use[rule]]:
        raise NoPlanFound([Fault("rules_declined", {"solver": solver, "rules": rules})])
