"""Calendars and fed silos, read one minute at a time."""

from collections import Counter
from itertools import count, islice

from scheduling.engine.case import minutes


def breaks_of(case, calendar, level=None):
    return [row for row in case.calendars[calendar] if row.levels is None or level in row.levels] if calendar else []


def is_closed(breaks, minute):
    for row in breaks:
        first, end = map(minutes, row.off_h)
        for start in range(minute - (end - first) + 1, minute + 1):
            is_repeat = row.every_h and start > first and (start - first) % minutes(row.every_h) == 0
            if (start == first or is_repeat) and (row.until_h is None or start < minutes(row.until_h)):
                return True
    return False


def worked_minutes(case, stope, start):
    """For each step, the minutes in which it is worked on."""
    steps = []
    for step, hours in zip(case.steps, stope.hours, strict=True):
        breaks = breaks_of(case, step.calendar, stope.level) if step.in_breaks in (None, "pause") else []
        steps.append(list(islice((m for m in count(start) if not is_closed(breaks, m)), minutes(hours))))
        start = steps[-1][-1] + 1 if steps[-1] else start
    return steps


def drawn_by_the_minute(case, stope, start, kind):
    by_step = zip(worked_minutes(case, stope, start), (stope.draws or {}).get(kind, stope.tonnes), strict=True)
    return {minute: tonnes / len(worked) for worked, tonnes in by_step for minute in worked if tonnes}


def stock_by_the_minute(case, plan, unit, until):
    """A fed silo's stock at the beginning of each minute."""
    stopes, drawn, silo = {stope.id: stope for stope in case.stopes}, Counter(), unit.silo
    for entry in plan.stopes:
        stope, start = stopes[entry.id], minutes(entry.start_h)
        needing = [
            w for step, w in zip(case.steps, worked_minutes(case, stope, start), strict=True) if unit.kind in step.needs
        ]
        if entry.units.get(unit.kind) == unit.id and any(minute >= 0 for worked in needing for minute in worked):
            drawn.update(drawn_by_the_minute(case, stope, start, unit.kind))
    stock = [silo.opening_stock_t]
    for minute in range(until):
        fed = 0 if is_closed(breaks_of(case, silo.feed_calendar), minute) else silo.feed_tph / 60
        stock.append(min(silo.capacity_t, max(0, stock[-1] + fed - drawn[minute])))
    return stock
