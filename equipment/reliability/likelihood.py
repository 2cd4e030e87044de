"""Maximum likelihood over age intervals. Weibull lives and the power-law process are both cases of it."""

import math
from collections.abc import Callable

import numpy as np

from equipment.reliability.exposure import Exposure

LEAST_BETA, MOST_BETA = 1e-3, 1e4


def solve(rising: Callable[[float], float], low: float, high: float, steps: int = 48) -> float:
    """Where a rising function crosses zero, by bisection; an end if it does not.

    scipy has this, but importing it takes longer than a whole fit may.
    """
    for _step in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2


def profile(exposure: Exposure, beta: float) -> float:
    """The log likelihood at β with the best η for it, but for a constant. It is concave."""
    total = exposure.total(beta)
    if total <= 0:
        return -math.inf
    return len(exposure.failures) * math.log(beta / total) + beta * float(np.log(exposure.failures).sum())


def best_beta(exposure: Exposure) -> float | None:
    """None if the likelihood keeps rising towards β = 0 or β = ∞."""
    mean_log_failure = float(np.log(exposure.failures).mean())
    log_ages = np.log(np.where(exposure.ages > 0, exposure.ages, 1))

    def minus_score(log_beta: float) -> float:
        beta = math.exp(log_beta)
        total = exposure.total(beta)
        slope = float((exposure.at_risk * np.diff(exposure.ages**beta * log_ages)).sum())
        return slope / total - 1 / beta - mean_log_failure if total > 0 else math.inf

    low, high = math.log(LEAST_BETA), math.log(MOST_BETA)
    if not minus_score(low) < 0 < minus_score(high):
        return None
    return math.exp(solve(minus_score, low, high))


def log_age_at(exposure: Exposure, beta: float, hazard: float) -> float:
    """The log of the scaled age at which the cumulative hazard reaches this value. At 1 that age is η."""
    return math.log(hazard * exposure.total(beta) / len(exposure.failures)) / beta
