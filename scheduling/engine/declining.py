"""A solver that cannot plan a rule says so, by name."""

from collections.abc import Collection

from scheduling.engine.case import Case
from scheduling.engine.faults import Fault, NoPlanFound


def refuse_declined(case: Case, solver: str, declined: Collection[str]) -> None:
    """Raises `NoPlanFound` if the case uses one of the `declined` rules, which are keys of `fault_texts.RULES`."""
    in_use = {
        "calendars": any([case.stop_calendars, *(s.calendar for s in case.steps), *(u.calendar for u in case.units)]),
        "stages": any(stope.follows for stope in case.stopes),
        "feed": any(unit.silo and unit.silo.feed_tph is not None for unit in case.units),
        "draws": any(stope.draws for stope in case.stopes),
    }
    if rules := [rule for rule in declined if in_use[rule]]:
        raise NoPlanFound([Fault("rules_declined", {"solver": solver, "rules": rules})])
