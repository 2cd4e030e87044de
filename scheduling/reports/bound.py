"""Whether a lower bound is worth showing."""

#: A bound further below the plan than this share says more about the bound than about the plan.
WIDEST_GAP = 0.25


def telling_bound(bound: float | None, objective: float) -> float | None:
    return bound if bound is not None and bound >= (1 - WIDEST_GAP) * objective else None
