"""The arithmetic of a stope: from its volume or tonnes, each stage's tonnes, and from those its hours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, inf

from scheduling.clock import in_hours
from scheduling.engine.case import minutes
from scheduling.models import Fill, Method, Stage, Step
from scheduling.models.layout import MAX_HOURS
from scheduling.services.course import unbroken_course

Amounts = dict[str, float]


def pour_hours(tonnes: float, rate: float, greatest_rate: float = inf) -> float:
    """To the half hour, but never so short that it would be poured faster than `greatest_rate`."""
    return min(MAX_HOURS, max(0.5, round(2 * tonnes / rate) / 2, ceil(round(2 * tonnes / greatest_rate, 6)) / 2))


@dataclass(frozen=True)
class Size:
    """A lift's own figures, and its method's or the site's where it has none."""

    fill: Fill
    method: Method
    site_rate: float

    @property
    def density(self) -> float | None:
        fill = self.fill
        stated = fill.stope_tonnes / fill.volume_m3 if fill.stope_tonnes and fill.volume_m3 else None
        return stated or fill.density or self.method.density

    @property
    def tonnes(self) -> float:
        """0 if it is not known."""
        return self.fill.stope_tonnes or round((self.fill.volume_m3 or 0) * (self.density or 0), 3)

    @property
    def tonnes_a_metre(self) -> float:
        """Of height. 0 if it is not known."""
        return (self.fill.area_m2 or 0) * (self.density or 0)

    @property
    def own_stage(self) -> Stage:
        """For a fill that is of none, one with no figures of its own."""
        return next((stage for stage in self.method.stages.all() if stage.pk == self.fill.stage_id), Stage())

    @property
    def own_rate(self) -> float:
        return self.rate(self.own_stage)

    def rate(self, stage: Stage) -> float:
        return self.fill.pour_rate or stage.pour_rate or self.site_rate

    def rise(self, stage: Stage) -> float | None:
        return self.fill.rise_m_h or stage.rise_m_h

    def greatest_rate(self, stage: Stage) -> float:
        """In t/h: that at which the fill rises as fast as it may."""
        return (self.rise(stage) or 0) * self.tonnes_a_metre or inf

    def hours(self, stage: Stage, tonnes: float) -> float:
        return pour_hours(tonnes, self.rate(stage), self.greatest_rate(stage))

    def proposed_hours(self, tonnes: Sequence[float]) -> list[float]:
        """For these tonnes by step of the method: their hours in the fill's stage, or else the step's usual hours."""
        stage = self.own_stage
        steps = zip(self.method.steps.all(), tonnes, strict=True)
        return [
            self.hours(stage, placed) if placed else 0 if step.pours else step.usual_hours for step, placed in steps
        ]

    def stated_tonnes(self, stage: Stage) -> float | None:
        """None for a stage that takes what the others leave. If each stage states its own, the last does that."""
        pouring = [each for each in self.method.stages.all() if each.pours]
        if stage not in pouring:
            return 0
        return _leaving_a_rest([self._stated(each) for each in pouring])[pouring.index(stage)]

    def _stated(self, stage: Stage) -> float | None:
        if stage.height_m and self.tonnes_a_metre:
            return stage.height_m * self.tonnes_a_metre
        return None if stage.percent is None else self.tonnes * stage.percent / 100


def by_step(tonnes: float, steps: Sequence[Step]) -> Amounts:
    """A stage's tonnes, shared among those of its steps that place fill."""
    pouring = [step for step in steps if step.pours]
    stated = _leaving_a_rest([None if step.percent is None else tonnes * step.percent / 100 for step in pouring])
    return {step.key: share for step, share in zip(pouring, shared(tonnes, stated), strict=True) if share}


def _leaving_a_rest(stated: list[float | None]) -> list[float | None]:
    return stated if None in stated or not stated else [*stated[:-1], None]


def shared(total: float, stated: Sequence[float | None]) -> list[float]:
    """The stated amounts in turn, as far as the total goes. Those that state none share what is left equally."""
    taken = []
    for amount in stated:
        taken.append(round(min(amount or 0, total), 3))
        total = round(total - taken[-1], 3)
    equal = iter(_equal(total, stated.count(None)))
    return [next(equal) if amount is None else share for amount, share in zip(stated, taken, strict=True)]


def _equal(total: float, count: int) -> list[float]:
    """To the kilogram, and adding up to the total."""
    each, more = divmod(round(total * 1000), count or 1)
    return [(each + (index < more)) / 1000 for index in range(count)]


def in_goes(fill: Fill, steps: Sequence[Step], count: int) -> list[tuple[Amounts, Amounts]]:
    """The hours and tonnes of so many equal goes, in which the steps place their tonnes in turn.

    Only the first go has the preparation. Each has the other steps that place nothing, such as a flush.
    """
    ends = list(accumulate(_equal(fill.total_tonnes, count), initial=0.0))
    goes = []
    for index in range(count):
        tonnes = _between(fill.tonnes, steps, ends[index], ends[index + 1])
        hours = {key: span for key, span in fill.hours.items() if key not in fill.tonnes}
        hours = without_preparation(hours, fill, steps) if index else hours
        for key, placed in tonnes.items():
            hours[key] = in_hours(max(1, ceil(round(minutes(fill.hours[key]) * placed / fill.tonnes[key], 3))))
        goes.append((hours, tonnes))
    return goes


def without_preparation(hours: Amounts, fill: Fill, steps: Sequence[Step]) -> Amounts:
    preparation = {step.key for step in steps[: unbroken_course(fill, steps, fill.ready).preparing]}
    return {key: span for key, span in hours.items() if key not in preparation}


def _between(tonnes: Mapping[str, float], steps: Sequence[Step], first: float, last: float) -> Amounts:
    """What each step places from the one tonne of the whole to the other."""
    ends = accumulate(tonnes.get(step.key, 0) for step in steps)
    shares = {
        step.key: round(min(last, end) - max(first, end - tonnes.get(step.key, 0)), 3)
        for step, end in zip(steps, ends, strict=True)
    }
    return {key: share for key, share in shares.items() if share > 0}
