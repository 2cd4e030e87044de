"""A unit's reliability threshold, as minutes of service."""

from collections.abc import Sequence
from functools import lru_cache

from equipment.reliability.survival import reliability
from scheduling.engine.case import TOLERANCE, Wear
from scheduling.engine.limits import NEVER


def reliability_at(wear: Wear, ages: Sequence[float]) -> float | None:
    """None for a unit that is serviced every so many hours."""
    if wear.beta is None or wear.eta_h is None:
        return None
    return reliability(ages, wear.beta, wear.eta_h, wear.gamma_h)


def is_reliable(wear: Wear, ages: Sequence[float], served: int = 0) -> bool:
    """Whether the unit meets its threshold after `served` more minutes."""
    aged = [age + served / 60 for age in ages]
    if wear.service_every_h is not None:
        return aged[0] <= wear.service_every_h + TOLERANCE
    return (reliability_at(wear, aged) or 0) >= (wear.threshold or 0) - TOLERANCE


def fresh_ages(wear: Wear) -> tuple[float, ...]:
    """The members' ages straight after maintenance. A new unit may be younger than that."""
    return (wear.age_after_h,) * len(wear.ages_h)


@lru_cache(maxsize=2048)
def service_minutes(wear: Wear, ages: tuple[float, ...]) -> int:
    """The most whole minutes that may still be served: -1 if it is past its threshold, at most `NEVER`."""
    allowed, too_many = -1, NEVER + 1
    while too_many - allowed > 1:
        middle = (allowed + too_many) // 2
        if is_reliable(wear, ages, middle):
            allowed = middle
        else:
            too_many = middle
    return allowed
