"""When each step of a started fill ran, or is expected to, given the few times that are recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import accumulate

from scheduling.clock import minutes_between, to_minute
from scheduling.engine.case import minutes
from scheduling.models import Fill, Step


@dataclass(frozen=True)
class Course:
    start: datetime
    #: Minutes by step.
    spans: list[int]
    tonnes: list[float]
    #: The first so many steps are preparation: nothing is in the pipe yet, so the next step can wait.
    preparing: int

    @property
    def times(self) -> list[datetime]:
        """When each step begins, and last when the fill ends."""
        return [self.start + timedelta(minutes=passed) for passed in accumulate(self.spans, initial=0)]

    @property
    def pour(self) -> datetime:
        return self.times[self.preparing]

    @property
    def end(self) -> datetime:
        return self.times[-1]

    def pouring_at(self, moment: datetime) -> "Course":
        """With the preparation drawn out, or cut short, to end at this moment."""
        preparation = _scaled(self.spans[: self.preparing], minutes_between(self.start, moment))
        return Course(self.start, preparation + self.spans[self.preparing :], self.tonnes, self.preparing)

    def running_on_until(self, moment: datetime) -> "Course":
        """With its last step drawn out. The tonnes have been drawn by then, as the ledger has it."""
        spans = list(self.spans)
        last = max((index for index, span in enumerate(spans) if span), default=len(spans) - 1)
        spans[last] += minutes_between(self.end, moment)
        return replace(self, spans=spans)

    def begun_a_minute_sooner(self) -> "Course":
        spans = list(self.spans)
        spans[next((index for index, span in enumerate(spans) if span), 0)] += 1
        return replace(self, start=self.start - timedelta(minutes=1), spans=spans)

    def from_the_pour(self) -> "Course":
        return Course(self.pour, [0] * self.preparing + self.spans[self.preparing :], self.tonnes, 0)


def all_steps() -> list[Step]:
    return list(Step.objects.prefetch_related("kinds"))


def planned_course(fill: Fill, steps: Sequence[Step], start: datetime) -> Course:
    spans, tonnes = [minutes(hours) for hours in fill.hours_by(steps)], fill.tonnes_by(steps)
    return Course(to_minute(start), spans, tonnes, _preparing(steps, spans, tonnes))


def recorded_course(fill: Fill, steps: Sequence[Step]) -> Course:
    """Time gained or lost is put down to the steps that place fill."""
    assert fill.started
    course = planned_course(fill, steps, fill.started)
    if fill.pour_started and course.preparing:
        course = course.pouring_at(fill.pour_started)
    spans, tonnes = course.spans, course.tonnes
    if end := fill.finished or fill.expected_finish:
        fixed = course.preparing if fill.pour_started else 0
        spans = spans[:fixed] + _fitted(spans[fixed:], tonnes[fixed:], minutes_between(course.times[fixed], end))
    if fill.tonnes_placed is not None:
        shares = tonnes if any(tonnes) else [span * step.pours for span, step in zip(spans, steps, strict=True)]
        shares = shares if any(shares) else list(spans)
        tonnes = [round(fill.tonnes_placed * share / (sum(shares) or 1), 6) for share in shares]
    return Course(course.start, spans, tonnes, course.preparing)


def kinds_needed(steps: Sequence[Step], spans: Sequence[int]) -> set[int]:
    """The primary keys of the kinds that these steps need. A step of no length needs nothing."""
    return {kind.pk for step, span in zip(steps, spans, strict=False) if span for kind in step.kinds.all()}


def _preparing(steps: Sequence[Step], spans: Sequence[int], tonnes: Sequence[float]) -> int:
    """Preparation lasts until a step places fill or calls for more kinds of unit than the first did."""
    for index, step in enumerate(steps):
        if spans[index] and (step.pours or tonnes[index] or not set(step.kinds.all()) <= set(steps[0].kinds.all())):
            return index if any(spans[:index]) else 0
    return 0


def _fitted(spans: Sequence[int], tonnes: Sequence[float], length: int) -> list[int]:
    pouring = [span if placed else 0 for span, placed in zip(spans, tonnes, strict=True)]
    others = [span - pours for span, pours in zip(spans, pouring, strict=True)]
    # A fill that took less than half its pouring time must have been quicker in its other steps too.
    if not any(pouring) or length - sum(others) < sum(pouring) / 2:
        return _scaled(spans, length)
    return [pours + other for pours, other in zip(_scaled(pouring, length - sum(others)), others, strict=True)]


def _scaled(spans: Sequence[int], length: int) -> list[int]:
    """Whole minutes in the same proportions, that add up to `length`."""
    weights = spans if any(spans) else [1] * len(spans)
    marks = [round(passed * max(0, length) / (sum(weights) or 1)) for passed in accumulate(weights, initial=0)]
    return [marks[index + 1] - marks[index] for index in range(len(spans))]
