"""When each step of a started fill ran, or is expected to, given the few times that are recorded."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import accumulate
from operator import sub
from typing import TypeVar

from scheduling.clock import minutes_between, to_minute
from scheduling.engine.case import minutes
from scheduling.models import Fill, Step
from scheduling.services.calendars import NO_PAUSES, Pauses, step_pauses

Amount = TypeVar("Amount", int, float)


@dataclass(frozen=True)
class Course:
    start: datetime
    #: Minutes of work by step. Pauses come on top.
    spans: list[int]
    tonnes: list[float]
    #: The first so many steps are preparation: nothing is in the pipe yet, so the next step can wait.
    preparing: int
    #: Whether the record left no room for its preparation, so that the time of the pour is a guess.
    guessed: bool = False
    #: By step. Left empty, no step pauses.
    pauses: tuple[Pauses, ...] = ()
    #: The steps that were worked in a break from first to last, and so did not pause.
    overtime: frozenset[int] = frozenset()
    #: By step, a recorded end that lies in one of its breaks, where no number of working minutes would put it.
    late_ends: Mapping[int, datetime] = field(default_factory=dict)

    @cached_property
    def times(self) -> list[datetime]:
        """When each step begins, and last when the fill ends."""
        times = [self.start]
        for index, span in enumerate(self.spans):
            end = self.pauses_of(index).finish(times[-1], span)
            times.append(max(end, self.late_ends.get(index, end)))
        return times

    def pauses_of(self, step: int) -> Pauses:
        return self.pauses[step] if self.pauses and step not in self.overtime else NO_PAUSES

    def stretches(self, step: int) -> Iterator[tuple[datetime, datetime]]:
        """The times in which the step is worked."""
        return self.pauses_of(step).stretches(self.times[step], self.times[step + 1])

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
        spans = [
            min(span, self.pauses_of(index).worked(start, max(start, moment)))
            for index, (span, start) in enumerate(zip(self.spans, self.times, strict=False))
        ]
        shares = [done / span if span else 0 for done, span in zip(spans, self.spans, strict=True)]
        tonnes = [each * share for each, share in zip(self.tonnes, shares, strict=True)]
        late_ends = {index: end for index, end in self.late_ends.items() if end <= moment}
        return replace(self, spans=spans, tonnes=tonnes, late_ends=late_ends)

    def since(self, moment: datetime) -> "Course":
        """What is then still to do."""
        done = self.until(moment)
        spans, tonnes = list(map(sub, self.spans, done.spans)), list(map(sub, self.tonnes, done.tonnes))
        return replace(self, start=moment, spans=spans, tonnes=tonnes)

    def pouring_at(self, moment: datetime) -> "Course":
        """With the preparation drawn out, or cut short, to end at this moment."""
        preparation = self.spans[: self.preparing]
        course = replace(self, guessed=False, overtime=frozenset(), late_ends={})
        return course.stretched(0, self.preparing, moment, lambda work: _scaled(preparation, work))

    def pouring_from(self, moment: datetime) -> "Course":
        """With its pour at this moment or, if the preparation pauses then, as soon as that resumes."""
        course = self.pouring_at(moment)
        if not (course.late_ends or course.overtime):
            return course
        return self.pouring_at(self.pauses[self._last_prepared].finish(moment, 1))

    @property
    def _last_prepared(self) -> int:
        return max((index for index in range(self.preparing) if self.spans[index]), default=0)

    def stretched(self, first: int, last: int, end: datetime, share_out: Callable[[int], list[int]]) -> "Course":
        """With the steps from `first` to before `last` ending at `end`. `share_out` gives each its part of the work."""
        steps, elapsed = range(first, last), minutes_between(self.times[first], end)
        late_ends = {index: time for index, time in self.late_ends.items() if index < first}

        def working(minutes: int) -> Course:
            return replace(
                self, spans=[*self.spans[:first], *share_out(minutes), *self.spans[last:]], late_ends=late_ends
            )

        def end_after(minutes: int) -> datetime:
            return working(minutes).times[last]

        if elapsed <= 0 or not any(self.pauses_of(index).calendar for index in steps):
            return working(elapsed)
        if self.times[last] == end:
            return self
        # The work that ends soonest before `end`, and of that the amount that is nearest to the plan.
        most = bisect_right(range(elapsed + 1), end, key=end_after) - 1
        if most <= 0:  # It was all done in a break.
            return replace(working(elapsed), overtime=self.overtime.union(steps))
        least = bisect_left(range(most), end_after(most), key=end_after)
        course = working(max(least, min(most, sum(self.spans[first:last]))))
        final = max(index for index in steps if course.spans[index])
        course = course.longer(final, course.pauses_of(final).worked(course.times[last], end))
        return course if course.times[last] == end else replace(course, late_ends=late_ends | {final: end})

    def longer(self, step: int, minutes: int) -> "Course":
        return replace(self, spans=[span + minutes * (index == step) for index, span in enumerate(self.spans)])

    def as_in_a_case(self, origin: datetime) -> "Course":
        """A case has only a start and minutes of work, so none of its steps can end in a break in which it pauses."""
        if not (self.late_ends or self.overtime):
            return self
        course = self
        if self.overtime.union(self.late_ends) & set(range(self.preparing)) and self.pour <= origin:
            course = self.from_the_pour()
        spans, at = [], course.start
        for index, (span, end) in enumerate(zip(course.spans, course.times[1:], strict=True)):
            pauses = course.pauses[index]
            work = max(1, pauses.worked(at, end)) if span else 0
            # Work that is expected to end in a break keeps its units until the break is over.
            if span and end == course.end and pauses.finish(at, work) < end > origin:
                work += 1
            spans.append(work)
            at = pauses.finish(at, work)
        return replace(course, spans=spans, overtime=frozenset(), late_ends={})

    def running_on_until(self, moment: datetime) -> "Course":
        """With its last step drawn out. The tonnes have been drawn by then, as the ledger has it."""
        last = max((index for index, span in enumerate(self.spans) if span), default=len(self.spans) - 1)
        course = self.longer(last, self.pauses_of(last).worked(self.end, moment))
        return course if course.end >= moment else course.longer(last, 1)

    def begun_a_minute_sooner(self) -> "Course":
        first = next((index for index, span in enumerate(self.spans) if span), 0)
        start = self.start - timedelta(minutes=1)
        return replace(self.longer(first, self.pauses_of(first).worked(start, self.start)), start=start)

    def from_the_pour(self) -> "Course":
        spans = [0] * self.preparing + self.spans[self.preparing :]
        return replace(self, start=self.pour, spans=spans, preparing=0, guessed=False)

    def from_the_last_minute(self) -> "Course":
        """From the pour; but if the preparation pauses, from its last minute, since the pour must follow that."""
        if not self.pauses_of(self._last_prepared).calendar:
            return self.from_the_pour()
        course = self.from_the_pour().longer(self._last_prepared, 1)
        return replace(course, start=self.pour - timedelta(minutes=1), preparing=self.preparing)


def all_steps() -> list[Step]:
    """Of every method, as a case lists them."""
    return list(Step.objects.select_related("method").prefetch_related("kinds", "working_time"))


def case_names(steps: Sequence[Step]) -> list[str]:
    """A step that has the name of an earlier method's step is told from it by its method."""
    first = {step.name: step for step in reversed(steps)}
    return [step.name if first[step.name] is step else f"{step.name} ({step.method.name[:97]})" for step in steps]


def unbroken_course(fill: Fill, steps: Sequence[Step], start: datetime) -> Course:
    """As if no break paused it."""
    spans, tonnes = [minutes(hours) for hours in fill.hours_by(steps)], fill.tonnes_by(steps)
    return Course(to_minute(start), spans, tonnes, _preparing(steps, spans, tonnes))


def planned_course(fill: Fill, steps: Sequence[Step], start: datetime) -> Course:
    return replace(unbroken_course(fill, steps, start), pauses=step_pauses(fill, steps, start))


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
    spans, tonnes = course.spans[kept:], course.tonnes[kept:]
    ended = course.stretched(kept, len(course.spans), end, lambda work: _fitted(spans, tonnes, work))
    return replace(ended, guessed=kept < course.preparing)


def _interrupted(course: Course, fill: Fill, end: datetime) -> Course:
    """The steps placed their tonnes in turn, as far as they came. Time left over went on the cleaning."""
    placed = [round(tonnes, 6) for tonnes in _first(course.tonnes, fill.tonnes_placed or 0)]
    if not any(placed):
        begun = course.spans[: course.preparing or None]
        course = replace(course, spans=begun + [0] * (len(placed) - len(begun)), tonnes=placed, late_ends={})
        return course.stretched(0, len(begun), end, lambda work: _scaled(_first(begun, work), work))
    reached, last = (max(index for index, each in enumerate(tonnes) if each) for tonnes in (placed, course.tonnes))
    spans = [span * (index <= reached) for index, span in enumerate(course.spans[: last + 1])]
    spans[reached] = max(1, round(spans[reached] * placed[reached] / course.tonnes[reached]))
    spare = 0 if fill.cut_off else minutes_between(replace(course, spans=spans).end, end)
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
