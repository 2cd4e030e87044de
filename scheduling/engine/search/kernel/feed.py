"""Rule 13 in compiled form: a silo that is fed while jobs draw on it.

Its cells hold a minute and the stock then, followed by the latest draws: start, end and row of each. The last of these
slots are for the draws on trial. No new draw may begin before that minute.
"""

import math

import numpy as np

from scheduling.engine.jit import compiled, inlined, signed
from scheduling.engine.search.kernel.arrays import Problem, Row, Table
from scheduling.engine.search.kernel.calendars import next_change, set_course, start_for, worked

SINCE, STOCK, HEAD_CELLS = 0, 1, 2
START, END, ROW, SLOT_CELLS = 0, 1, 2, 3
#: The most by which one try lengthens the last wait.
_GROWTH = 4


@compiled
def _follow(problem: Problem, silo: Row, cells: Table, until: int) -> tuple[float, float]:
    """The stock at `until`, and the most by which it is short of the reserve before that while a chosen job draws."""
    at = cells[silo.first_feed_cell + SINCE]
    stock = float(np.int64(cells[silo.first_feed_cell + STOCK]).view(np.float64))
    short = -math.inf
    while at < until:
        change, drawn, is_chosen = until, 0.0, False
        for slot in range(silo.first_feed_cell + HEAD_CELLS, silo.end_feed_cell, SLOT_CELLS):
            if at < cells[slot + START]:
                change = min(change, cells[slot + START])
            elif at < cells[slot + END]:
                draw = problem.draws[cells[slot + ROW]]
                works, pause = next_change(problem.calendars, draw.pauses_in, at)
                change, drawn = min(change, pause, cells[slot + END]), drawn + works * draw.rate
                is_chosen |= works and not draw.is_fact
        if drawn:
            is_fed, mill_change = next_change(problem.calendars, silo.feed_calendar, at)
            change = min(change, mill_change)
            after = stock + (is_fed * silo.feed_rate - drawn) * (change - at)
        else:
            fed_before = worked(problem.calendars, silo.feed_calendar, at)
            after = stock + silo.feed_rate * (worked(problem.calendars, silo.feed_calendar, change) - fed_before)
        if is_chosen:
            short = max(short, silo.reserve_t - min(stock, after))
        at, stock = change, min(after if is_chosen else max(after, 0.0), silo.capacity_t)
    return stock, short


@inlined
def _empty(cells: Table, first: int, end: int) -> None:
    for cell in range(first, end):
        cells[cell] = 0


@compiled
def _shortfall(problem: Problem, silo: Row, cells: Table, hold: Row, times: Table) -> float:
    """The tonnes that the silo would lack if the hold were added. Below 0, those that it has to spare."""
    slot, until = signed(silo.first_trial_cell), 0
    for row in range(hold.first_draw, hold.end_draw):
        step = problem.draws[row].step
        cells[slot + START], cells[slot + END], cells[slot + ROW] = times[step], times[step + 1], row
        slot += SLOT_CELLS
    for other in range(silo.first_feed_cell + HEAD_CELLS, slot, SLOT_CELLS):
        until = max(until, cells[other + END])
    short = _follow(problem, silo, cells, until)[1]
    _empty(cells, silo.first_trial_cell, slot)
    return short


@inlined
def start_with_enough_feed(problem: Problem, job: Row, hold: Row, silo: Row, cells: Table, times: Table) -> int:
    """The first start, from that of `times` on, at which the silo can supply the hold. `times` stays as it is."""
    start, first_step = times[0], problem.draws[hold.first_draw].step
    if times[first_step] < cells[silo.first_feed_cell + SINCE]:
        return start_for(problem, job, first_step, cells[silo.first_feed_cell + SINCE])
    short = _shortfall(problem, silo, cells, hold, times)
    if short <= 0:
        return start
    later = _wait_for_feed(problem, job, hold, silo, cells, times, short)
    set_course(problem, job, times, start)
    return later


@compiled
def _wait_for_feed(problem: Problem, job: Row, hold: Row, silo: Row, cells: Table, times: Table, short: float) -> int:
    """The secant method on the shortfall, which is linear in pieces. If it overshoots, bisection follows."""
    fastest = silo.feed_rate  # a minute's wait saves this many tonnes at the most
    for row in range(hold.first_draw, hold.end_draw):
        fastest = max(fastest, problem.draws[row].rate)
    start, wait = times[0], 0.0
    while True:
        least = start + math.ceil(min(short / fastest, problem.calendars.horizon))
        tried = max(least, start + math.ceil(wait))
        later = set_course(problem, job, times, tried)
        if later > problem.calendars.horizon:
            return later
        left = _shortfall(problem, silo, cells, hold, times)
        if left <= 0:
            break
        wait = (tried - start) * (min(left / (short - left), _GROWTH) if left < short else _GROWTH)
        start, short = later, left
    while least < tried and -left > fastest:
        middle = (least + tried) // 2
        set_course(problem, job, times, middle)
        at_middle = _shortfall(problem, silo, cells, hold, times)
        if at_middle <= 0:
            tried, left = middle, at_middle
        else:
            least = middle + 1
    return tried


@compiled
def add_draws(problem: Problem, silo: Row, cells: Table, hold: Row, times: Table) -> None:
    """Each new draw takes the slot of the one that ends first, and the stock is brought up to that one's end."""
    first_slot, head = silo.first_feed_cell + HEAD_CELLS, silo.first_feed_cell
    new = signed(silo.first_trial_cell)
    for row in range(hold.first_draw, hold.end_draw):
        step = problem.draws[row].step
        cells[new + START], cells[new + END], cells[new + ROW] = times[step], times[step + 1], row
        oldest = new
        for slot in range(first_slot, new, SLOT_CELLS):
            oldest = slot if cells[slot + END] < cells[oldest + END] else oldest
        if cells[oldest + END] > cells[head + SINCE]:
            stock = max(0.0, _follow(problem, silo, cells, cells[oldest + END])[0])
            cells[head + SINCE], cells[head + STOCK] = cells[oldest + END], np.float64(stock).view(np.int64)
        for cell in range(SLOT_CELLS):
            cells[oldest + cell] = cells[new + cell]
        _empty(cells, new, new + SLOT_CELLS)
