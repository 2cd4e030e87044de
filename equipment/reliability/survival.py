"""Weibull reliability of a unit, and the hours until it falls to a threshold."""

import math
from collections.abc import Sequence


def _failed_share(age: float, beta: float, eta: float, gamma: float) -> float:
    if age <= gamma:
        return 0.0
    try:
        return -math.expm1(-(((age - gamma) / eta) ** beta))
    except OverflowError:
        return 1.0


def reliability(ages: Sequence[float], beta: float, eta: float, gamma: float) -> float:
    """R at these service ages. Several ages are members in parallel: the unit works while any of them does."""
    return 1 - math.prod(_failed_share(age, beta, eta, gamma) for age in ages)


def due_age(beta: float, eta: float, gamma: float, threshold: float) -> float:
    """The service age at which a single machine falls to the threshold; infinite if it never does."""
    if threshold <= 0:
        return math.inf
    try:
        return gamma + eta * math.pow(abs(math.log(threshold)), 1 / beta)
    except OverflowError:
        return math.inf


def hours_left(ages: Sequence[float], beta: float, eta: float, gamma: float, threshold: float) -> float:
    """Hours of service until R falls to the threshold: negative if it is overdue, infinite if it never does."""
    low = due_age(beta, eta, gamma, threshold) - min(ages)
    if len(ages) == 1 or math.isinf(low) or threshold >= 1:
        return low
    # Members last at least as long as the youngest alone, and at most as long as if all were that young.
    each = -math.expm1(math.log1p(-threshold) / len(ages))
    high = due_age(beta, eta, gamma, each) - min(ages)
    while low < (middle := (low + high) / 2) < high:
        if reliability([age + middle for age in ages], beta, eta, gamma) >= threshold:
            low = middle
        else:
            high = middle
    return low
