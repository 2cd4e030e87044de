"""A calendar's look-ups for a whole array of minutes at once."""

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.calendars import Calendar
from scheduling.engine.compiled import Job
from scheduling.engine.limits import NEVER

Minutes = NDArray[np.int64]


def worked(calendar: Calendar, at: Minutes) -> Minutes:
    """As `Calendar.worked`."""
    if not calendar:
        return at
    table = calendar.table(int(at.max(initial=0)))
    passed = np.searchsorted(table.ends, at, side="right")
    next_break = np.append(np.asarray(table.starts, np.int64), 2 * NEVER)[passed]
    return np.minimum(at, next_break) - np.asarray(table.lost)[passed]


def finish(calendar: Calendar, starts: Minutes, work: int) -> Minutes:
    """As `Calendar.finish`."""
    if not calendar or not work:
        return starts + work
    table = calendar.table(calendar.finish(int(starts.max(initial=0)), work))
    last = worked(calendar, starts) + work - 1
    return np.minimum(last + np.asarray(table.lost)[np.searchsorted(table.worked, last, side="right")] + 1, NEVER)


def is_open(calendar: Calendar, starts: Minutes, length: int = 1) -> NDArray[np.bool_]:
    """Whether no break falls in so many minutes from each start."""
    return np.equal(worked(calendar, starts + length) - worked(calendar, starts), length)


def courses(job: Job, starts: Minutes) -> tuple[Minutes, NDArray[np.bool_]]:
    """The job's course from each start, one to a column, and whether its own calendars allow that start."""
    times, allowed = [starts], np.ones(len(starts), bool)
    for step in job.steps:
        if step.open_for:
            allowed &= is_open(step.calendar, times[-1], step.open_for)
        times.append(finish(step.pauses_in, times[-1], step.work))
    return np.array(times), allowed & (times[-1] < NEVER)
