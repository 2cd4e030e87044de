"""Which times a best plan can need: how fine they are, and how late."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import ceil, gcd, lcm

from scheduling.engine.calendars import Calendar
from scheduling.engine.case import minutes
from scheduling.engine.compiled import CompiledCase, Feed, Job
from scheduling.engine.faults import BadCase
from scheduling.engine.limits import NEVER


def course_divisor(compiled: CompiledCase) -> int:
    """Every step's work, and every edge of a break, is a multiple of this many minutes. 0 if there is none."""
    breaks = (row for rows in (compiled.case.calendars or {}).values() for row in rows)
    edges = (minutes(hours) for row in breaks for hours in (*row.off_h, row.every_h or 0))
    return gcd(*edges, *(step.work for job in compiled.jobs for step in job.steps))


def common_divisor(compiled: CompiledCase) -> int:
    """Every time and every length that the case states is a multiple of this many minutes."""
    return gcd(course_divisor(compiled), *_stated_minutes(compiled)) or 1


def grain(compiled: CompiledCase) -> int:
    """Some best plan has all its times at multiples of this many minutes.

    Rounding every start down keeps a plan valid. That fails with a pause, where a start one minute later can carry a
    hold past a break, and with a fed silo, which may hold enough at any minute.
    """
    has_pauses = any(step.pauses_in for job in compiled.jobs for step in job.steps)
    return 1 if has_pauses or any(unit.feed for unit in compiled.units) else common_divisor(compiled)


def horizon(compiled: CompiledCase, jobs: Sequence[Job]) -> int:
    """If these jobs have a plan, a best one has ended by this minute.

    After the last time that the case states, all calendars repeat with one period. Where nothing runs or cures for a
    period longer than it takes to fill the fed silos, all that follows can be done a period sooner. So a best plan is
    no longer than each job with its cure, and one stop of each type for each hold, with a shorter gap before each.
    """
    try:
        stated, gap, stops = _horizon_parts(compiled)
        work = sum(_longest(step.pauses_in, step.work) for job in jobs for step in job.steps)
    except BadCase:  # one period has too many breaks to look at
        return NEVER
    waits = sum(gap + max((link.cure for link in job.links), default=0) for job in jobs)
    stopped = sum(max((stops[unit] for unit in hold.candidates), default=0) for job in jobs for hold in job.holds)
    return min(stated + work + waits + stopped, NEVER)


@lru_cache(maxsize=1)
def _horizon_parts(compiled: CompiledCase) -> tuple[int, int, list[int]]:
    """The last time that the case states, the longest gap of any use, and the time for each unit's stops."""
    calendars = compiled.calendars_in_use
    stated = [
        0,
        *(calendar.settled for calendar in calendars),
        *(span.end for unit in compiled.units for span in unit.blocked),
        *compiled.soonest_ends,
    ]
    filling = max([0, *(_filling(unit.feed) for unit in compiled.units if unit.feed)])
    gap = filling + lcm(*(calendar.period for calendar in calendars)) - 1
    stops = [sum(gap + _longest(one.calendar, one.stop_minutes) for one in unit.budgets) for unit in compiled.units]
    return max(stated), gap, stops


def _longest(calendar: Calendar, work: int) -> int:
    """How long so much work can take once the calendar repeats. If it then never opens, there is no such work."""
    each_period = calendar.worked(calendar.settled + calendar.period) - calendar.worked(calendar.settled)
    return ceil(work / each_period) * calendar.period if each_period else 0


def _filling(feed: Feed) -> int:
    return _longest(feed.calendar, ceil(min(feed.capacity / feed.rate, NEVER))) if feed.rate else 0


def _stated_minutes(compiled: CompiledCase) -> Iterator[int]:
    for job in compiled.jobs:
        yield from (job.earliest, job.pinned_start or 0, job.due or 0, minutes(job.stope.ready_h or 0))
        yield from (link.cure for link in (*job.links, job.follows) if link)
    for unit in compiled.units:
        yield from (edge for span in unit.blocked for edge in (span.start, span.end))
        yield from (budget.stop_minutes for budget in unit.budgets)
