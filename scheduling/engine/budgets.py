"""Stock and service life as one mechanism: a budget that holds use up and a stop restores."""

from typing import NamedTuple

from scheduling.engine.case import TOLERANCE, StopType, Unit, minutes
from scheduling.engine.wear import fresh_ages, service_minutes


class Budget(NamedTuple):
    """In tonnes above the reserve if a refill restores it, in minutes of service if maintenance does."""

    stop: StopType
    stop_minutes: int
    opening: float
    restored: float

    def use(self, length: int, tonnes: float) -> float:
        """What a hold takes from it."""
        return tonnes if self.stop == "refill" else length


def budgets(unit: Unit) -> list[Budget]:
    found = []
    if wear := unit.wear:
        opening, restored = service_minutes(wear, wear.ages_h), service_minutes(wear, fresh_ages(wear))
        found.append(Budget("maintenance", minutes(wear.maintenance_h), opening, restored))
    if (silo := unit.silo) and silo.refill_h is not None:
        floor = silo.reserve_t - TOLERANCE
        found.append(Budget("refill", minutes(silo.refill_h), silo.opening_stock_t - floor, silo.capacity_t - floor))
    return found
