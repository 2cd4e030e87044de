"""The risk that is kept with a version."""

from scheduling.engine.case import Case
from scheduling.engine.plan import Plan
from scheduling.engine.risk.result import USUAL_RUNS, Risk

#: Somebody is waiting, so a large case gets fewer runs: about so many stopes are replayed in all.
_STOPES_REPLAYED, _RUNS_STEP = 500_000, 500


def forecast(case: Case, plan: Plan) -> Risk:
    """Always from the same seed, so that two versions of one case meet the same luck."""
    from scheduling.engine.risk.assess import assess  # It is slow to load.

    steps = _STOPES_REPLAYED // _RUNS_STEP // max(1, len(case.stopes))
    return assess(case, plan, runs=min(USUAL_RUNS, _RUNS_STEP * max(1, steps)))
