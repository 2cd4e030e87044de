"""Jobs: the entries of a case's `stopes`, with their steps, holds and links. A start fixes a job's whole course."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from scheduling.engine.calendars import ALWAYS, Calendar, repeats_by
from scheduling.engine.case import Stope, minutes
from scheduling.engine.limits import NEVER

#: After so many clashes in a row, it pays to ask whether any gap is long enough.
FEW_CLASHES = 10


class JobStep(NamedTuple):
    """A step in which the job has hours."""

    #: Its place among the steps of the case.
    number: int
    work: int
    #: The calendar in whose breaks it pauses.
    pauses_in: Calendar
    #: So many minutes from its beginning must lie outside the breaks of `calendar`: none, one, or all of it.
    open_for: int
    calendar: Calendar


class Hold(NamedTuple):
    """A job's need for one unit of a kind, during `job.steps[first_step:end_step]`."""

    kind: str
    first_step: int
    end_step: int
    #: The minutes that it adds to the unit's age, from hour 0 on.
    service: int
    #: What it takes from the unit's silo from hour 0 on, and the tonnes a minute in each of the job's steps.
    tonnes: float
    rates: tuple[float, ...]
    #: The job is under way on a pinned unit.
    fact: bool
    #: It was over by hour 0. The plan still names a unit for it.
    is_over: bool
    #: The units that the pin and the level allow.
    allowed: tuple[int, ...]
    #: Those of them whose silo, service life and calendar could ever serve it.
    candidates: tuple[int, ...]


class Link(NamedTuple):
    """A wait until `cure` minutes after the end of another job."""

    job: int
    cure: int


class Draw(NamedTuple):
    """So many tonnes a minute, from `start` to `end` without a pause."""

    start: int
    end: int
    rate: float


@dataclass(slots=True, eq=False)
class Job:
    index: int
    id: str
    stope: Stope
    steps: tuple[JobStep, ...]
    #: The minutes of its steps, without pauses.
    work: int
    holds: tuple[Hold, ...]
    #: All that its start must wait for, the stage that it follows included. A job under way waits for nothing.
    links: tuple[Link, ...]
    follows: Link | None
    #: The first minute that rule 1 allows.
    earliest: int
    pinned_start: int | None
    under_way: bool
    due: int | None
    #: The first job of its chain of stages. Its weight is that one's.
    first_stage: int
    weight: float

    @property
    def has_calendar(self) -> bool:
        return any(step.calendar for step in self.steps)

    def course(self, start: int) -> list[int]:
        """When each step begins, and last, when the job ends. A hold lasts from one of these times to another."""
        times = [start]
        for step in self.steps:
            times.append(step.pauses_in.finish(times[-1], step.work))
        return times

    def end(self, start: int) -> int:
        return self.course(start)[-1]

    def work_to_come(self) -> list[int]:
        """The minutes of each step from hour 0 on."""
        if not self.under_way:
            return [step.work for step in self.steps]
        times = [max(0, time) for time in self.course(self.pinned_start or 0)]
        spans = zip(self.steps, times, times[1:], strict=False)
        return [step.pauses_in.worked(end) - step.pauses_in.worked(begin) for step, begin, end in spans]

    def start_for(self, step: int, at: int) -> int:
        """The first start with which `course[step]` is `at` or later. Its calendars may not allow that start."""
        for earlier in reversed(self.steps[:step]):
            at = earlier.pauses_in.first_start(earlier.work, at)
        return at

    def next_start(self, at: int, hold: Hold | None = None, unit_calendar: Calendar = ALWAYS) -> int:
        """The first start from `at` on that its calendars allow, and that of the unit on one hold; or `NEVER`."""
        if not unit_calendar and not self.has_calendar:
            return at
        limit, clashes = repeats_by(at, [unit_calendar, *(step.calendar for step in self.steps)]), 0
        while at <= limit and (times := self.course(at))[-1] < NEVER:
            clash = self.own_clash(times) or (hold and self.unit_clash(times, hold, unit_calendar))
            if not clash:
                return at
            if (clashes := clashes + 1) == FEW_CLASHES and self._fits_no_gap(at, hold, unit_calendar):
                break
            at = self.start_for(*clash) if clash[1] < NEVER else NEVER
        return NEVER

    def suits(self, hold: Hold, unit_calendar: Calendar) -> bool:
        """Whether a unit with this calendar could serve the hold at the pinned start, or at any if there is none."""
        if self.pinned_start is not None:
            return not self.unit_clash(self.course(self.pinned_start), hold, unit_calendar)
        return self.next_start(0, hold, unit_calendar) < NEVER

    def _fits_no_gap(self, at: int, hold: Hold | None, unit_calendar: Calendar) -> bool:
        if any(step.open_for > step.calendar.longest_gap(at) for step in self.steps if step.open_for > 1):
            return True
        return hold is not None and self.unbroken_work(hold) > unit_calendar.longest_gap(at)

    def unbroken_work(self, hold: Hold) -> int:
        """The longest that the hold's unit must work at one go, whenever the job starts."""
        runs = groupby(self.steps[hold.first_step : hold.end_step], key=lambda step: bool(step.pauses_in))
        return max((sum(step.work for step in steps) for pauses, steps in runs if not pauses), default=1)

    def own_clash(self, times: Sequence[int]) -> tuple[int, int] | None:
        """A step that begins when it may not, and the first time at which it might."""
        for number, step in enumerate(self.steps):
            if step.open_for:
                for _, opens in step.calendar.breaks(times[number], times[number] + step.open_for):
                    return number, opens
        return None

    def unit_clash(self, times: Sequence[int], hold: Hold, calendar: Calendar) -> tuple[int, int] | None:
        """A step that would work in a break of the hold's unit, and the first time at which it might begin instead."""
        for number in range(hold.first_step, hold.end_step):
            begin, end, own = max(0, times[number]), times[number + 1], self.steps[number].pauses_in
            for closes, opens in calendar.breaks(begin, end) if begin < end else ():
                if own.worked(max(closes, begin)) < own.worked(min(opens, end)):
                    return number, own.time_of(own.worked(opens) - 1) + 1 if opens < NEVER else NEVER
        return None

    def draws(self, times: Sequence[int], hold: Hold) -> Iterator[Draw]:
        """What the hold takes from its unit's silo from hour 0 on, given the job's course."""
        for step, rate, begin, end in zip(self.steps, hold.rates, times, times[1:], strict=False):
            if rate:
                yield from (Draw(*stretch, rate) for stretch in step.pauses_in.stretches(max(0, begin), end))

    def ready(self, ends: Sequence[int]) -> int:
        """When its delay begins, given the ends of all jobs."""
        if self.follows:
            return ends[self.follows.job] + self.follows.cure
        return minutes(self.stope.ready_h or 0)

    def cured(self, ends: Sequence[int]) -> int:
        """The first minute at which it is ready and all that it waits for has cured, given the ends of all jobs."""
        return max([self.earliest, *(ends[link.job] + link.cure for link in self.links)])

    def delay(self, ready: int, end: int) -> int:
        """The minutes in which it is ready and not worked on."""
        return max(0, end - self.work - ready)

    def overdue(self, end: int) -> int:
        return 0 if self.due is None else max(0, end - self.due)
