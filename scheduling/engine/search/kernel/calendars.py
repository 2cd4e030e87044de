"""Rule 11 in compiled form: the look-ups of `engine.calendars`, and a job's course as `compiled.jobs` has it."""

from scheduling.engine.jit import compiled, inlined
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Calendars, Problem, Row, Table


@inlined
def next_break(calendars: Calendars, calendar: int, at: int) -> int:
    """The row of the first break that ends after this minute."""
    row = calendars.buckets[calendar + (max(0, min(at, calendars.horizon)) >> calendars.shift)]
    while calendars.breaks[row].end <= at:
        row += 1
    return row


@inlined
def next_change(calendars: Calendars, calendar: int, at: int) -> tuple[bool, int]:
    """Whether this is a working minute, and when that changes."""
    if calendar == NONE:
        return True, ENDLESS
    coming = calendars.breaks[next_break(calendars, calendar, at)]
    return (True, coming.start) if at < coming.start else (False, coming.end)


@inlined
def worked(calendars: Calendars, calendar: int, at: int) -> int:
    """The number of the first working minute from `at` on."""
    if calendar == NONE:
        return at
    coming = calendars.breaks[next_break(calendars, calendar, at)]
    return coming.worked - max(0, coming.start - at)


@inlined
def finish(calendars: Calendars, calendar: int, start: int, work: int) -> int:
    """When so many minutes of work are done, if they pause in each break."""
    if calendar == NONE or work == 0:
        return start + work
    row = next_break(calendars, calendar, start)
    done = calendars.breaks[row].worked - max(0, calendars.breaks[row].start - start) + work
    while calendars.breaks[row].worked < done:
        row += 1
    return calendars.breaks[row].start - (calendars.breaks[row].worked - done)


@inlined
def _first_start(calendars: Calendars, calendar: int, work: int, end: int) -> int:
    """The first start from which so many minutes of work finish at `end` or later."""
    if calendar == NONE:
        return end - work
    row = next_break(calendars, calendar, end - 1)
    minute = calendars.breaks[row].worked - max(0, calendars.breaks[row].start - end + 1) - work
    while calendars.breaks[row - 1].worked > minute:
        row -= 1
    return calendars.breaks[row].start - (calendars.breaks[row].worked - minute) + 1


@inlined
def start_for(problem: Problem, job: Row, step: int, at: int) -> int:
    """The first start with which this step of the job begins at `at` or later."""
    for index in range(job.first_step + step - 1, job.first_step - 1, -1):
        at = _first_start(problem.calendars, problem.steps[index].pauses_in, problem.steps[index].work, at)
    return at


@compiled
def set_course(problem: Problem, job: Row, times: Table, start: int) -> int:
    """Return the first start from this one on that the job's calendars allow, and write its course into `times`."""
    number, times[0] = 0, start
    while job.first_step + number < job.end_step:
        step, at = problem.steps[job.first_step + number], times[number]
        if step.open_for:
            coming = problem.calendars.breaks[next_break(problem.calendars, step.calendar, at)]
            if coming.start < at + step.open_for:
                times[0], number = start_for(problem, job, number, coming.end), 0
                continue
        number += 1
        times[number] = finish(problem.calendars, step.pauses_in, at, step.work)
    return times[0]


@inlined
def start_outside_breaks(problem: Problem, job: Row, hold: Row, calendar: int, times: Table) -> int:
    """The job's start if the hold's unit works in no break of its calendar; otherwise the next start to try."""
    calendars = problem.calendars
    for number in range(hold.first_step, hold.end_step):
        begin, end, own = times[number], times[number + 1], problem.steps[job.first_step + number].pauses_in
        row = next_break(calendars, calendar, begin)
        while calendars.breaks[row].start < end:
            closes, opens = max(begin, calendars.breaks[row].start), calendars.breaks[row].end
            if worked(calendars, own, closes) < worked(calendars, own, min(opens, end)):
                return start_for(problem, job, number, _first_start(calendars, own, 1, opens + 1))
            row += 1
    return times[0]
