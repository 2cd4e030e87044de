"""What the schedule in force said at each time. Times are seconds since 1970."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from math import inf
from typing import Any, NamedTuple

from scheduling.models import Schedule, ScheduledFill
from scheduling.performance.period import Period

HOUR = 3600
#: Hour 0 lies further back than this from the moment of generating only if a planning date was set.
_GENERATING = timedelta(hours=1)


class Stretch(NamedTuple):
    """An amount that is spread evenly over a time."""

    start: float
    end: float
    amount: float


class Force(NamedTuple):
    """When a version was in force."""

    start: float
    end: float
    origin: float

    def cut(self, start: float, end: float) -> tuple[float, float]:
        return max(start, self.start), min(end, self.end)


class PlanEntry(NamedTuple):
    """One fill of a version."""

    fill: int
    force: Force
    start: float
    end: float
    #: As the version's case and plan have them.
    stope: dict[str, Any]
    reasons: Sequence[dict[str, Any]]

    @property
    def is_to_start(self) -> bool:
        return self.start >= self.force.origin

    @property
    def due(self) -> float:
        """Nobody could start to a plan before it was published."""
        return max(self.start, self.force.start)

    @property
    def paused(self) -> float:
        return HOUR * sum(reason["delay_h"] for reason in self.reasons if reason.get("paused"))

    def pours(self) -> Iterator[Stretch]:
        """What it was to place while the version was in force. Pauses are taken to come before the pour."""
        end = self.end
        for hours, tonnes in zip(self.stope["hours"][::-1], self.stope["tonnes"][::-1], strict=True):
            start = end - hours * HOUR
            first, last = self.force.cut(start, end)
            if tonnes and first < last:
                yield Stretch(first, last, tonnes * (last - first) / (end - start))
            elif tonnes and start == end and self.force.start <= end < self.force.end:
                yield Stretch(end, end, tonnes)
            end = start

    def waits(self) -> Iterator[tuple[str, float, float]]:
        """Its planned waits by cause, in their order, while the version was in force."""
        end = self.start
        for reason in reversed(self.reasons):
            if not reason.get("paused") and reason["cause"] != "earlier":
                start = end - reason["delay_h"] * HOUR
                yield reason["cause"], *self.force.cut(start, end)
                end = start


def plan_entries(period: Period) -> list[PlanEntry]:
    """Of the versions that were in force in the period."""
    forces = {
        pk: force
        for pk, force in _forces().items()
        if max(force.start, period.start.timestamp()) < min(force.end, period.end.timestamp())
    }
    stopes: dict[tuple[int, str], dict[str, Any]] = {}
    reasons = defaultdict(list)
    versions = Schedule.objects.filter(pk__in=forces)
    for pk, its_stopes, its_reasons in versions.values_list("pk", "case_data__stopes", "plan_data__reasons"):
        stopes |= {(pk, stope["id"]): stope for stope in its_stopes}
        for reason in its_reasons or ():
            reasons[pk, reason["stope"]].append(reason)
    rows = ScheduledFill.objects.filter(schedule__in=forces).values_list("schedule", "label", "fill", "start", "end")
    return [
        PlanEntry(fill, forces[pk], start.timestamp(), end.timestamp(), stopes[pk, label], reasons.get((pk, label), ()))
        for pk, label, fill, start, end in rows
    ]


def _forces() -> dict[int, Force]:
    versions = Schedule.objects.exclude(published_at=None).order_by("-published_at", "-number")
    forces, end = {}, inf
    for pk, origin, frozen, published in versions.values_list("pk", "origin", "frozen_at", "published_at"):
        assert published
        start = _in_force_from(origin, frozen, published).timestamp()
        forces[pk], end = Force(start, end, origin.timestamp()), min(start, end)
    return forces


def _in_force_from(origin: datetime, frozen: datetime, published: datetime) -> datetime:
    """A publication is dated by the real clock, which says nothing of a version made on a planning date."""
    return max(origin, published) if origin > frozen - _GENERATING else origin
