"""What a reliability threshold costs: the hours of maintenance and of breakdowns for each 1,000 h of service.

Between two maintenances a unit serves from its age after maintenance, a, until its reliability R falls to the
threshold. A repair leaves its age as it is, so it can expect ln R(a) − ln(threshold) breakdowns in that time. A replay
counts them in the same way.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, log
from typing import NamedTuple

from equipment.models import Wear

SERVICE_H = 1000
THRESHOLDS = (*(percent / 100 for percent in range(1, 100)), 0.995, 0.999)


class Downtime(NamedTuple):
    threshold: float
    #: The hours of service from one maintenance to the next.
    interval_h: float
    planned_h: float
    breakdown_h: float

    @property
    def total_h(self) -> float:
        return self.planned_h + self.breakdown_h


@dataclass(frozen=True)
class DowntimeCurve:
    wear: Wear
    repair_h: float
    members: int = 1

    def at(self, threshold: float) -> Downtime | None:
        """None if the unit would miss the threshold straight after maintenance, or would never reach it."""
        interval_h = replace(self.wear, threshold=threshold).interval_h(self.members)
        if not 0 < interval_h < inf:
            return None
        breakdowns = log(self.wear.reliability([self.wear.age_after_h] * self.members) / threshold)
        intervals = SERVICE_H / interval_h
        return Downtime(
            threshold, interval_h, intervals * self.wear.maintenance_h, intervals * breakdowns * self.repair_h
        )

    @cached_property
    def points(self) -> list[Downtime]:
        """At each whole per cent, and at the threshold in use."""
        return [point for threshold in sorted({*THRESHOLDS, self.wear.threshold}) if (point := self.at(threshold))]

    @property
    def in_use(self) -> Downtime | None:
        return self.at(self.wear.threshold)

    @property
    def best(self) -> Downtime:
        """Of thresholds that cost the same, the one nearest to that in use."""
        return min(self.points, key=lambda each: (round(each.total_h, 9), abs(each.threshold - self.wear.threshold)))

    @property
    def has_no_minimum(self) -> bool:
        """Whether ever less maintenance would go on saving hours."""
        return self.best == self.points[0] != self.points[-1]
