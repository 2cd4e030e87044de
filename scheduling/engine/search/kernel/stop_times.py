"""When a stop can be made: clear of its unit's blocked times, under the site's cap, and in the stop's calendar."""

from scheduling.engine.jit import compiled, inlined, out_of_line, signed
from scheduling.engine.search.kernel.arrays import ENDLESS, Calendars, Plant, Problem, Row, Table
from scheduling.engine.search.kernel.calendars import finish, next_change
from scheduling.engine.search.kernel.genes import includes
from scheduling.engine.search.kernel.units import clear_of_blocks, past_first_block


@inlined
def stop_times(problem: Problem, plant: Plant, unit: int, type: int, at: int) -> tuple[int, int]:
    """The start and the end of the first such stop from `at` on."""
    first, length = plant.units[unit].next_block, problem.units[unit].stop_length[type]
    if includes(problem.restricted, type):
        return _restricted_times(
            problem.blocks, first, problem.stop_rules[type], problem.calendars, plant.cells, at, length
        )
    start = clear_of_blocks(problem.blocks, first, at, length)[0]
    return start, start + length


@compiled
def _restricted_times(
    blocks: Table, first_block: int, rule: Row, calendars: Calendars, cells: Table, at: int, length: int
) -> tuple[int, int]:
    out_of_line()
    at = max(at, cells[rule.floor_cell]) if rule.most else at
    while True:
        is_open, change = next_change(calendars, rule.calendar, at)
        at = at if is_open else change
        end = finish(calendars, rule.calendar, at, length)
        later = past_first_block(blocks, first_block, at, end)
        if later == at and rule.most:
            later = _under_cap(rule, cells, at, end)
        if later == at:
            return at, end
        at = later


@inlined
def _under_cap(rule: Row, cells: Table, at: int, end: int) -> int:
    """`at` if the site has room for the whole stop; otherwise a later time to try."""
    overlapping, last_end = 0, at
    for cell in range(rule.floor_cell + 1, rule.end_cell, 2):
        overlaps = (cells[cell] < end) & (at < cells[cell + 1])
        overlapping += overlaps
        last_end = max(last_end, cells[cell + 1] if overlaps else at)
    if overlapping < rule.most:
        return at
    if rule.most == 1:
        return last_end
    for cell in range(rule.floor_cell + 1, rule.end_cell, 2):
        if cells[cell] < end and at < cells[cell + 1]:
            later = _crowded_until(rule, cells, max(at, cells[cell]))
            if later:
                return later
    return at


@inlined
def _crowded_until(rule: Row, cells: Table, moment: int) -> int:
    """When the site next has room for a stop, if it has none at this moment; otherwise 0."""
    running, first_end = 0, ENDLESS
    for cell in range(rule.floor_cell + 1, rule.end_cell, 2):
        covers = (cells[cell] <= moment) & (moment < cells[cell + 1])
        running += covers
        first_end = min(first_end, cells[cell + 1] if covers else ENDLESS)
    return first_end if running >= rule.most else 0


@compiled
def count_under_cap(rule: Row, cells: Table, start: int, end: int) -> None:
    """Remember a stop in place of the oldest. No later stop may start before a forgotten one ends."""
    out_of_line()
    oldest = signed(rule.recent_cell)
    for cell in range(oldest + 2, rule.end_cell, 2):
        if cells[cell + 1] < cells[oldest + 1]:
            oldest = cell
    cells[rule.floor_cell] = max(cells[rule.floor_cell], cells[oldest + 1])
    cells[oldest], cells[oldest + 1] = start, end
