"""What the records say of each fill. Times are seconds since 1970."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from math import inf
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

from scheduling.models import Fill, Step
from scheduling.performance.period import Period
from scheduling.performance.plans import HOUR, Stretch
from scheduling.services.course import all_steps, recorded_course
from scheduling.services.recipes import binder_then, recipe_versions


class Work(NamedTuple):
    fill: Fill
    #: When its stope was ready, and when it was itself: after the stage before it and that stage's cure.
    opened: float
    ready: float
    #: Infinite until it has happened.
    started: float
    finished: float
    pours: list[Stretch]
    #: NaN where the recipe does not say.
    binder_share: float
    binder_price: float

    @property
    def tonnes(self) -> float:
        return self.fill.total_tonnes if self.fill.tonnes_placed is None else self.fill.tonnes_placed


def work_of(period: Period) -> dict[int, Work]:
    """By primary key, all fills of the lifts that were not finished when the period began."""
    current = Fill.objects.current()
    unfinished = current.filter(Q(finished=None) | Q(finished__gte=period.start))
    of_its_lift = unfinished.filter(stope=OuterRef("stope"), lift=OuterRef("lift"))
    fills = current.filter(Exists(of_its_lift), stope__in=unfinished.values("stope"))
    fills = fills.filter(Q(ready__lt=period.end) | Q(started__lt=period.end) | Q(part__gt=1))
    steps, recipes = all_steps(), recipe_versions()
    work, before = {}, None
    for fill in fills.select_related("stope__level"):
        opened = ready = fill.ready.timestamp()
        if before and (before.fill.stope_id, before.fill.lift) == (fill.stope_id, fill.lift):
            opened, ready = before.opened, before.finished + fill.cure_hours * HOUR
        started, pours = _seconds(fill.started), list(_pours(fill, steps))
        binder = binder_then(recipes[fill.recipe_id], fill.finished or period.now)
        work[fill.pk] = before = Work(
            fill, min(opened, started), ready, started, _seconds(fill.finished), pours, *binder
        )
    return work


def _seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else inf


def _pours(fill: Fill, steps: Sequence[Step]) -> Iterator[Stretch]:
    if fill.started and not fill.awaiting_pour:
        course = recorded_course(fill, steps)
        times = [time.timestamp() for time in course.times]
        yield from (pour for pour in map(Stretch, times, times[1:], course.tonnes) if pour.amount)
