"""The times at which a step may not begin: its units' outages and breaks, and the breaks of its own calendar."""

from scheduling.engine.jit import compiled, inlined
from scheduling.engine.limits import NEVER
from scheduling.engine.risk.kernel.arrays import Batch, Mine
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Row, Table
from scheduling.engine.search.kernel.calendars import next_break

#: What has not come about within this time is taken never to.
YEAR = 366 * 24 * 60


@inlined
def has_closures(mine: Mine, units: Table, step: int) -> bool:
    job, found = mine.jobs[mine.steps[step].job], mine.steps[step].calendar != NONE
    for hold in range(job.first_hold, job.end_hold):
        unit = mine.units[units[hold]]
        closes = (unit.calendar != NONE) | (unit.first_outage < unit.end_outage)
        found |= closes & mine.duties[step + mine.holds[hold].duty_offset].is_needed
    return found


@compiled
def wait_until_open(mine: Mine, units: Table, step: int, batch: Batch, first_run: int, end_run: int) -> None:
    """Put off `batch.begins` in these runs. If no gap fits the step, it begins at the next open minute."""
    open_for = mine.steps[step].open_for
    for run in range(first_run, end_run if open_for > 1 else 0):
        batch.asked[run] = batch.begins[run]
    if _pass_closures(mine, units, step, open_for, batch.begins, first_run, end_run) > YEAR and open_for > 1:
        for run in range(first_run, end_run):
            if batch.begins[run] > batch.asked[run] + YEAR:
                batch.begins[run] = batch.asked[run]
        _pass_closures(mine, units, step, 1, batch.begins, first_run, end_run)


@compiled
def _pass_closures(mine: Mine, units: Table, step: int, open_for: int, begins: Table, first: int, end: int) -> int:
    """Move each run to the end of any closure that it meets. Returns a time that no run has waited more than."""
    soonest = latest = begins[first]
    for run in range(first, end):
        soonest, latest = min(soonest, begins[run]), max(latest, begins[run])
    at, limit = soonest + 0, min(latest + YEAR + 1, NEVER) if open_for > 1 else NEVER
    while at < limit:
        closes, opens = _next_closure(mine, units, step, open_for, at)
        if closes > max(at, latest):
            break
        at = min(opens, NEVER)
        for run in range(first, end):
            begins[run] = at if closes <= begins[run] < at else begins[run]
    return at - soonest


@inlined
def _next_closure(mine: Mine, units: Table, step: int, open_for: int, at: int) -> tuple[int, int]:
    """Of those that end after this minute, the one that starts first."""
    job, first = mine.jobs[mine.steps[step].job], _coming_break(mine, mine.steps[step].calendar, at)
    first = first[0] - open_for + 1, first[1]
    for hold in range(job.first_hold, job.end_hold):
        if mine.duties[step + mine.holds[hold].duty_offset].is_needed:
            unit = mine.units[units[hold]]
            first = _sooner(first, _sooner(_coming_break(mine, unit.calendar, at), _coming_outage(mine, unit, at)))
    return first


@inlined
def _sooner(one: tuple[int, int], other: tuple[int, int]) -> tuple[int, int]:
    return one if one[0] <= other[0] else other


@inlined
def _coming_break(mine: Mine, calendar: int, at: int) -> tuple[int, int]:
    if calendar == NONE:
        return ENDLESS, ENDLESS
    coming = mine.calendars.breaks[next_break(mine.calendars, calendar, at)]
    return coming.start, coming.end


@inlined
def _coming_outage(mine: Mine, unit: Row, at: int) -> tuple[int, int]:
    low, high = unit.first_outage + 0, unit.end_outage + 0
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if mine.outages[middle].end <= at else (low, middle)
    return (mine.outages[low].start, mine.outages[low].end) if low < unit.end_outage else (ENDLESS, ENDLESS)
