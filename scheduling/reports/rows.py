"""The rows of a schedule. Screen, PDF and workbook all show these, so they agree to the minute."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from backfillplanner.words import gettext as _
from scheduling.engine.case import CureLink, Recipe, StopType
from scheduling.engine.compiled import Draw
from scheduling.reports.clock import Moment

#: From one minute up to another.
Stretch = tuple[int, int]


def stop_label(type: StopType, booked: bool) -> str:
    if type == "refill":
        return _("Booked refill") if booked else _("Refill")
    return _("Booked maintenance") if booked else _("Maintenance")


@dataclass(frozen=True, slots=True)
class Span:
    start: Moment
    end: Moment

    @property
    def hours(self) -> float:
        return (self.end.minute - self.start.minute) / 60

    def lies_in(self, start: int, end: int) -> bool:
        """Wholly or in part. A span of no length lies where it starts."""
        return self.start.minute < end and (self.end.minute > start or self.start.minute == start)


@dataclass(frozen=True, slots=True)
class StepRow(Span):
    #: Its place among the case's steps, from 1.
    number: int
    name: str
    tonnes: float
    #: The unit of each kind that the step needs.
    units: dict[str, str]
    #: When it is worked on, and when it pauses for a break.
    stretches: Sequence[Stretch]
    pauses: Sequence[Stretch]

    @property
    def paused_h(self) -> float:
        return sum(end - start for start, end in self.pauses) / 60


@dataclass(frozen=True, slots=True)
class HoldRow(Span):
    kind: str
    unit: str
    stope: str
    part_of: str
    pauses: Sequence[Stretch]


@dataclass(frozen=True, slots=True)
class StopeRow(Span):
    """An entry of the case: a stope, or one stage of it."""

    id: str
    #: The name of the whole stope, and of this stage, if it is one.
    part_of: str
    stage: str
    task_id: str
    level: str
    ready: Moment
    due: Moment | None
    delay_h: float
    overdue_h: float
    weight: float
    tonnes: float
    #: When its tonnes are placed.
    draws: list[Draw]
    #: When the first of them is.
    pour_start: Moment | None
    recipe_name: str
    recipe: Recipe
    #: The unit of each kind, in the order of the case's kinds.
    units: dict[str, str]
    #: Without those that take no time.
    steps: list[StepRow]
    holds: list[HoldRow]
    #: Why it waited, as sentences.
    reasons: list[str]
    #: All that it waits for, and of those, the stage before it.
    after: tuple[CureLink, ...]
    follows: CureLink | None
    #: What fixes its start, such as "Pinned", or empty.
    pinned: str
    under_way: bool

    @property
    def paused_h(self) -> float:
        return sum(step.paused_h for step in self.steps)

    @property
    def binder_t(self) -> float | None:
        share = self.recipe.binder_share
        return None if share is None else round(share * self.tonnes, 6)

    @property
    def unit_list(self) -> str:
        return " · ".join(self.units.values())

    @property
    def reason(self) -> str:
        return " ".join(self.reasons)

    def tonnes_between(self, start: int, end: int) -> float:
        """What it places in that time. Paused time draws none."""
        return sum((draw.rate * max(0, min(end, draw.end) - max(start, draw.start)) for draw in self.draws), 0.0)


@dataclass(frozen=True, slots=True)
class WholeStope(Span):
    """A stope with its stages. Most figures count these."""

    name: str
    level: str
    #: In the order of their starts.
    stages: list[StopeRow]

    @property
    def tonnes(self) -> float:
        return round(sum(stage.tonnes for stage in self.stages), 6)

    @property
    def delay_h(self) -> float:
        return sum(stage.delay_h for stage in self.stages)

    @property
    def stage_list(self) -> str:
        return " · ".join(stage.stage or stage.id for stage in self.stages)

    @property
    def most_overdue(self) -> StopeRow:
        return max(self.stages, key=lambda stage: stage.overdue_h)


def whole_stopes(rows: Iterable[StopeRow]) -> list[WholeStope]:
    """From rows in the order of their starts, and in that order."""
    stages = defaultdict(list)
    for row in rows:
        stages[row.part_of].append(row)
    return [
        WholeStope(own[0].start, max((row.end for row in own), key=lambda end: end.minute), name, own[0].level, own)
        for name, own in stages.items()
    ]


@dataclass(frozen=True, slots=True)
class StopRow(Span):
    unit: str
    type: StopType
    #: A fact that the plan was made round, and does not count.
    booked: bool
    pauses: Sequence[Stretch]

    @property
    def label(self) -> str:
        return stop_label(self.type, self.booked)


@dataclass(frozen=True, slots=True)
class OutageRow(Span):
    unit: str


@dataclass(frozen=True, slots=True)
class UnitRow:
    id: str
    kind: str
    capacity: int
    outages: list[OutageRow]
    stopes: int
    busy_h: float
    #: Of its places over the makespan, from 0 to 1.
    busy_share: float
    refills: int
    maintenances: int
    #: Such as "Left overdue", or empty.
    remark: str


@dataclass(frozen=True, slots=True)
class SiloRow:
    unit: str
    capacity_t: float
    reserve_t: float
    #: The minute and the tonnes at each corner of the stock's course. Between two it runs straight.
    stock: list[tuple[float, float]]

    @property
    def lowest_t(self) -> float:
        return min(tonnes for _minute, tonnes in self.stock)

    def between(self, start: int, end: int) -> list[tuple[float, float]]:
        """The part of its course in that time."""
        start, end = max(start, 0), min(end, round(self.stock[-1][0]))
        if start >= end:
            return []
        first, last = bisect_right(self.stock, (start, inf)), bisect_left(self.stock, (end, -inf))
        return [self._before(first, start), *self.stock[first:last], self._before(last, end)]

    def _before(self, corner: int, minute: int) -> tuple[float, float]:
        (since, opening), (until, closing) = self.stock[corner - 1 : corner + 1]
        return minute, opening + (closing - opening) * (minute - since) / (until - since)
