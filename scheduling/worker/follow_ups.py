"""What is worked out about a plan once it is safely stored as a version.

Each follow-up runs in a solver process of its own, under a time limit, and fills one column of the version. If it
fails or hangs, the version only lacks that column's value, and its page says so. To add one, add its column to
`Schedule` and to `FOLLOW_UP_COLUMNS` there, and a line to `FOLLOW_UPS`.
"""

from collections.abc import Callable, Collection
from threading import Event
from typing import Any, NamedTuple

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Refusal
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.risk.forecast import forecast
from scheduling.engine.risk.result import has_risk
from scheduling.engine.solve import SOLVERS, SolverError, solve


class FollowUp(NamedTuple):
    #: Given the case, its plan, the seconds that it may take and an event that means "stop now", the column's value.
    work: Callable[[Case, Plan, float, Event], Any]
    #: It follows the plans of these solvers.
    solvers: Collection[str]
    #: Whether it has anything to say of a case.
    suits: Callable[[Case], bool] = lambda case: True


def seconds_after(search_seconds: float) -> float:
    """For each follow-up: a quarter of the search's time, within reason."""
    return min(max(search_seconds / 4, 5), 30)


def _traditional_figures(case: Case, _plan: Plan, _seconds: float, _stop: Event) -> dict[str, Any] | None:
    try:
        figures = solve(case, Options(solver="traditional")).figures
    except Refusal:
        return None
    return figures.to_data() if figures else None


def _risk(case: Case, plan: Plan, _seconds: float, _stop: Event) -> dict[str, Any]:
    """It takes about a second, so a search that was stopped early gets it too."""
    return forecast(case, plan).to_data()


def _lower_bound(case: Case, plan: Plan, seconds: float, stop: Event) -> float:
    from scheduling.engine.proof.bound import lower_bound  # It is slow to load.

    bound = lower_bound(case, seconds, stop, plan)
    if faults := broken_rules(case, plan.model_copy(update={"lower_bound": bound})):
        raise SolverError(" ".join(fault.text for fault in faults))
    return bound


#: By the column that each fills, in the order in which they run.
FOLLOW_UPS = {
    "risk_data": FollowUp(_risk, SOLVERS.keys(), has_risk),
    "traditional_data": FollowUp(_traditional_figures, SOLVERS.keys() - {"traditional"}),
    "lower_bound": FollowUp(_lower_bound, {"ga"}),
}
