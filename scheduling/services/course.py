"""When each step of a started fill ran, or is expected to, given the few times that are recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import accumulate
from operator import sub
from typing import TypeVar

from scheduling.clock import minutes_between, to_minute
from scheduling.engine.case import minutes
from scheduling.models import Fill, Step

Amount = TypeVar("Amount", int, float)


@dataclass(frozen=True)
class Course:
    start: datetime
    #: Minutes by step.
    spans: list[int]
    tonnes: list[float]
    #: The first so many steps are preparation: nothing is in the pipe yet, so the next step can wait.
    preparing: int
    #: Whether the record left no room for its preparation, so that the time of the pour is a guess.
    guessed: bool = False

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

    def held(self, steps: Sequence[Step], kind: int) -> list[int]:
        """The indexes of those of these steps during which it holds a unit of this kind."""
        needed = [index for index, step in enumerate(steps) if self.spans[index] and step.needs(kind)]
        return [index for index in range(needed[0], needed[-1] + 1) if self.spans[index]] if needed else []

    def until(self, moment: datetime) -> "Course":
        """What is done by then, each step placing its tonnes at an even rate."""
        spans = _first(self.spans, minutes_between(self.start, moment))
        shares = [done / span if span else 0 for done, span in zip(spans, self.spans, strict=True)]
        return replace(
            self, spans=spans, tonnes=[each * share for each, share in zip(self.tonnes, shares, strict=True)]
        )

    def since(self, moment: datetime) -> "Course":
        """What is then still to do."""
        done = self.until(moment)
        spans, tonnes = list(map(sub, self.spans, done.spans)), list(map(sub, self.tonnes, done.tonnes))
        return replace(self, start=moment, spans=spans, tonnes=tonnes)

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
    """Of every method, as a case lists them."""
    return list(Step.objects.select_related("method").prefetch_related("kinds"))


def case_names(steps: Sequence[Step]) -> list[str]:
    """A step that has the name of an earlier method's step is told from it by its method."""
    first = {step.name: step for step in reversed(steps)}
    return [step.name if first[step.name] is step else f"{step.name} ({step.method.name[:97]})" for step in steps]


def planned_course(fill: Fill, steps: Sequence[Step], start: datetime) -> Course:
    spans, tonnes = [minutes(hours) for hours in fill.hours_by(steps)], fill.tonnes_by(steps)
    return Course(to_minute(start), spans, tonnes, _preparing(steps, spans, tonnes))


def recorded_course(fill: Fill, steps: Sequence[Step]) -> Course:
    """Time gained or lost is put down to the steps that place fill."""
    assert fill.started
    course = planned_course(fill, steps, fill.started)
    if fill.pour_started and course.preparing:
        course = course.pouring_at(fill.pour_started)
    if fill.finished and (fill.interrupted or fill.cut_off):
        return _interrupted(course, fill, fill.finished)
    if end := fill.finished or fill.expected_finish:
        course = _ending_at(course, end)
    if fill.tonnes_placed is None:
        return course
    spans, tonnes = course.spans, course.tonnes
    shares = tonnes if any(tonnes) else [span * step.pours for span, step in zip(spans, steps, strict=True)]
    shares = shares if any(shares) else list(spans)
    return replace(course, tonnes=[round(fill.tonnes_placed * share / (sum(shares) or 1), 6) for share in shares])


def _ending_at(course: Course, end: datetime) -> Course:
    """The steps before the first tonne keep their length, as long as that leaves any time to place it."""
    kept = next((index for index, tonnes in enumerate(course.tonnes) if tonnes), course.preparing)
    if course.times[kept] >= end:
        kept = course.preparing if course.pour < end else 0
    spans = _fitted(course.spans[kept:], course.tonnes[kept:], minutes_between(course.times[kept], end))
    return replace(course, spans=course.spans[:kept] + spans, guessed=kept < course.preparing)


def _interrupted(course: Course, fill: Fill, end: datetime) -> Course:
    """The steps placed their tonnes in turn, as far as they came. Time left over went on the cleaning."""
    placed = [round(tonnes, 6) for tonnes in _first(course.tonnes, fill.tonnes_placed or 0)]
    if not any(placed):
        begun = course.spans[: course.preparing or None]
        spans = _scaled(_first(begun, length := minutes_between(course.start, end)), length)
        return replace(course, spans=spans + [0] * (len(placed) - len(spans)), tonnes=placed)
    reached, last = (max(index for index, each in enumerate(tonnes) if each) for tonnes in (placed, course.tonnes))
    spans = [span * (index <= reached) for index, span in enumerate(course.spans[: last + 1])]
    spans[reached] = max(1, round(spans[reached] * placed[reached] / course.tonnes[reached]))
    spare = 0 if fill.cut_off else minutes_between(course.start, end) - sum(spans)
    spans += _first(course.spans[last + 1 :], spare)
    return _ending_at(replace(course, spans=spans, tonnes=placed), end)


def kinds_needed(steps: Sequence[Step], spans: Sequence[int]) -> set[int]:
    """The primary keys of the kinds that these steps need. A step of no length needs nothing."""
    return {kind.pk for step, span in zip(steps, spans, strict=False) if span for kind in step.kinds.all()}


def _preparing(steps: Sequence[Step], spans: Sequence[int], tonnes: Sequence[float]) -> int:
    """Preparation lasts until a step places fill or calls for more kinds of unit than its method's first."""
    first = {step.method_id: step for step in reversed(steps)}
    for index, step in enumerate(steps):
        if spans[index] and (
            step.pours or tonnes[index] or not set(step.kinds.all()) <= set(first[step.method_id].kinds.all())
        ):
            return index if any(spans[:index]) else 0
    return 0


def _fitted(spans: Sequence[int], tonnes: Sequence[float], length: int) -> list[int]:
    pouring = [span if placed else 0 for span, placed in zip(spans, tonnes, strict=True)]
    others = [span - pours for span, pours in zip(spans, pouring, strict=True)]
    # A fill that took less than half its pouring time must have been quicker in its cleaning too.
    if not any(pouring) or length - sum(others) < sum(pouring) / 2:
        return _scaled(spans, length)
    return [pours + other for pours, other in zip(_scaled(pouring, length - sum(others)), others, strict=True)]


def _first(amounts: Sequence[Amount], total: Amount) -> list[Amount]:
    """The amounts in turn, until they add up to `total`."""
    return [
        max(0, min(amount, total - before))
        for amount, before in zip(amounts, accumulate(amounts, initial=0), strict=False)
    ]


def _scaled(spans: Sequence[int], length: int) -> list[int]:
    """Whole minutes in the same proportions, that add up to `length`."""
    weights = spans if any(spans) else [1] * len(spans)
    marks = [round(passed * max(0, length) / (sum(weights) or 1)) for passed in accumulate(weights, initial=0)]
    return [marks[index + 1] - marks[index] for index in range(len(spans))]
