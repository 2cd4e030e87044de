"""The course that waiting jobs would have taken from an earlier start. It is `Job.course`, for many starts at once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import ALWAYS, Calendar
from scheduling.engine.compiled import Job
from scheduling.engine.reasons.ticks import NO_STRETCHES, STRIDE, Flags, Integers, Stretches, joined, pairs, union


class Wait(NamedTuple):
    """From the minute at which a job is free to start, to its planned start."""

    job: Job
    since: int
    start: int
    units: dict[str, str]


class Breaks:
    """The breaks of some calendars, each on a time line of its own. The look-ups are those of `Calendar`, in ticks."""

    def __init__(self, calendars: Iterable[Calendar], until: int) -> None:
        self.calendars = list(dict.fromkeys([ALWAYS, *calendars]))
        self.zero = {calendar: line * STRIDE for line, calendar in enumerate(self.calendars)}
        tables = [(zero, calendar.table(until)) for calendar, zero in self.zero.items() if calendar]
        last = np.array([len(self.zero) * STRIDE])
        self.starts = np.concatenate([*(zero + np.array(table.starts, np.int64) for zero, table in tables), last])
        self.ends = np.concatenate([*(zero + np.array(table.ends, np.int64) for zero, table in tables), last])
        self._lost = np.append(0, np.cumsum(self.ends - self.starts))
        self._worked = self.starts - self._lost[:-1]

    def worked(self, ticks: Integers) -> Integers:
        passed = self.ends.searchsorted(ticks, "right")
        worked: Integers = np.minimum(ticks, self.starts[passed]) - self._lost[passed]
        return worked

    def time_of(self, working_minutes: Integers) -> Integers:
        ticks: Integers = working_minutes + self._lost[self._worked.searchsorted(working_minutes, "right")]
        return ticks

    def between(self, begins: Integers, ends: Integers) -> tuple[Integers, Integers]:
        """Each pair of a stretch and a break that lies in it, wholly or in part."""
        return pairs(self.ends.searchsorted(begins, "right"), self.starts.searchsorted(ends))


class Courses:
    """Its tables have a row for each wait and a column for each step of the case."""

    def __init__(self, waits: Sequence[Wait], steps: int, breaks: Breaks) -> None:
        self.waits, self.steps, self.breaks = waits, steps, breaks
        self.all = np.arange(len(waits))
        self.since = np.array([wait.since for wait in waits])
        self.start = np.array([wait.start for wait in waits])
        table = [[(0, 0, 0, 0)] * steps for _ in waits]
        for row, wait in zip(table, waits, strict=True):
            for step in wait.job.steps:
                row[step.number] = step.work, step.open_for, breaks.zero[step.calendar], breaks.zero[step.pauses_in]
        self.work, self._open_for, self._calendar, self._pauses_in = np.array(table).transpose(2, 0, 1)
        self._pauses = self._pauses_in.any(axis=0)
        self._offsets = None if self._pauses.any() else np.pad(self.work.cumsum(axis=1), ((0, 0), (1, 0)))

    def starts_between(self, wait: Integers, begins: Integers, ends: Integers) -> Stretches:
        """These stretches of starts, cut to their waits and in ticks. Some may be empty."""
        since, start, zero = self.since[wait], self.start[wait], wait * STRIDE
        return Stretches(zero + np.clip(begins, since, start), zero + np.clip(ends, since, start))

    def begin(self, wait: Integers, step: Integers | int, start: Integers) -> Integers:
        """When the step begins. The step after the last begins when the job ends."""
        if self._offsets is not None:
            return start + self._offsets[wait, step]
        for earlier in range(np.max(step, initial=0)):
            start = self.finish(wait, earlier, start, np.where(earlier < step, self.work[wait, earlier], 0))
        return start

    def finish(self, wait: Integers, step: int, begin: Integers, work: Integers) -> Integers:
        """When so many minutes of the step are done."""
        if not self._pauses[step]:
            return begin + work
        last = self.breaks.time_of(self.worked(wait, step, begin) + work - 1) - self._pauses_in[wait, step]
        return np.where(work > 0, last + 1, begin)

    def start_for(self, wait: Integers, step: Integers | int, at: Integers) -> Integers:
        """The first start with which the step begins at `at` or later."""
        if self._offsets is not None:
            return at - self._offsets[wait, step]
        for earlier in reversed(range(np.max(step, initial=0))):
            work = np.where(earlier < step, self.work[wait, earlier], 0)
            if self._pauses[earlier]:
                first = self.breaks.time_of(self.worked(wait, earlier, at - 1) - work) - self._pauses_in[wait, earlier]
                at = np.where(work > 0, first + 1, at)
            else:
                at = at - work
        return at

    def worked(self, wait: Integers, step: int, at: Integers) -> Integers:
        """The difference of two of these is the time between in which the step does not pause."""
        return self.breaks.worked(self._pauses_in[wait, step] + at) if self._pauses[step] else at

    def start_without_work_before(self, wait: Integers, step: int, at: Integers) -> Integers:
        """The first start with which the step does no work before `at`."""
        if self._pauses[step]:
            at = self.breaks.time_of(self.worked(wait, step, at) - 1) + 1 - self._pauses_in[wait, step]
        return self.start_for(wait, step, at)

    def closed(self) -> tuple[Integers, Stretches]:
        """The starts that the jobs' own calendars forbid, each stretch with the break that is to blame."""
        found, blamed = [NO_STRETCHES], [NO_STRETCHES.begins]
        for step in range(self.steps):
            (bound,) = np.nonzero(self._open_for[:, step])
            zero, open_for = self._calendar[bound, step], self._open_for[bound, step]
            first, last = (zero + self.begin(bound, step, start[bound]) for start in (self.since, self.start))
            row, met = self.breaks.between(first, last + open_for)
            begins = self.start_for(bound[row], step, self.breaks.starts[met] - (zero + open_for)[row] + 1)
            ends = self.start_for(bound[row], step, self.breaks.ends[met] - zero[row])
            found.append(self.starts_between(bound[row], begins, ends))
            blamed.append(met)
        kept, closed = joined(found).disjoint()
        return np.concatenate(blamed)[kept], closed

    def working_in_breaks(self, calendar: Calendar, held: Flags) -> Stretches:
        """The starts with which one of the `held` steps would work in a break of a unit's calendar."""
        found, zero = [], self.breaks.zero[calendar]
        for step in range(self.steps) if calendar else ():
            (wait,) = np.nonzero(held[:, step] & (self.work[:, step] > 0))
            first, last = self.begin(wait, step, self.since[wait]), self.begin(wait, step + 1, self.start[wait])
            row, met = self.breaks.between(zero + first, zero + last)
            wait, closes, opens = wait[row], self.breaks.starts[met] - zero, self.breaks.ends[met] - zero
            begins = self.start_for(wait, step + 1, self.finish(wait, step, closes, np.ones_like(wait)))
            clashing = self.starts_between(wait, begins, self.start_without_work_before(wait, step, opens))
            found.append(clashing.at(self.worked(wait, step, closes) < self.worked(wait, step, opens)))
        return union(found)
