"""A unit's reliability threshold, as minutes of service."""

from collections.abc import Sequence
from functools import lru_cache

from equipment.reliability.survival import reliability
from scheduling.engine.case import TOLERANCE, Wear

#: More minutes than any case has work for. Twice this still fits 32 bits.
NEVER = 1_000_000_000


def is_reliable(wear: Wear, ages: Sequence[float], served: int = 0) -> bool:
    """Whether the unit meets its threshold after `served` more minutes."""
    aged = [age + served / 60 for age in ages]
    return reliability(aged, wear.beta, wear.eta_h, wear.gamma_h) >= wear.threshold - TOLERANCE


def service_minutes(wear: Wear, ages: Sequence[float]) -> int:
    """The most whole minutes that may still be served: -1 if it is past its threshold, at most `NEVER`."""
    return _service_minutes(wear, tuple(ages))


def fresh_ages(wear: Wear) -> tuple[float, ...]:
    """The members' ages straight after maintenance. A new unit may be younger than that."""
    return (wear.age_after_h,) * len(wear.ages_h)


@lru_cache(maxsize=2048)
def _service_minutes(wear: Wear, ages: tuple[float, ...]) -> int:
    allowed, too_many = -1, NEVER + 1
    while too_many - allowed > 1:
        middle = (allowed + too_many) // 2
        if is_reliable(wear, ages, middle):
            allowed = middle
        else:
            too_many = middle
    return allowed
