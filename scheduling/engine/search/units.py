"""One unit's timeline: when it can take a hold, and what holds and stops do to it."""

from scheduling.engine.jit import compiled, inlined, out_of_line
from scheduling.engine.search.tables import (
    CONTRARY,
    INSIST,
    MAINTENANCE,
    NEVER,
    NONE,
    REFILL,
    STOP_AFTER,
    Plant,
    Problem,
    Row,
    Table,
)

BOTH = 3


@inlined
def clear_of_blocks(blocks: Table, first: int, at: int, span: int) -> tuple[int, int]:
    """The first start that avoids outages and booked stops, and a bit for each budget that they restore by then."""
    restored, index = 0, first
    while blocks[index].start < at + span:
        at = max(at, blocks[index].end)
        restored |= blocks[index].restores
        index += 1
    return at, restored


@inlined
def _crowded_until(cap: Row, cells: Table, moment: int) -> int:
    """When the site next has room for a stop, if it has none at this moment; otherwise 0."""
    running, first_end = 0, NEVER
    for cell in range(cap.floor_cell + 1, cap.end_cell, 2):
        covers = (cells[cell] <= moment) & (moment < cells[cell + 1])
        running += covers
        first_end = min(first_end, cells[cell + 1] if covers else NEVER)
    return first_end if running >= cap.most else 0


@inlined
def _under_cap(cap: Row, cells: Table, at: int, length: int) -> int:
    """`at` if the site has room for the whole stop; otherwise a later time to try."""
    at = max(at, cells[cap.floor_cell])
    overlapping, last_end = 0, at
    for cell in range(cap.floor_cell + 1, cap.end_cell, 2):
        overlaps = (cells[cell] < at + length) & (at < cells[cell + 1])
        overlapping += overlaps
        last_end = max(last_end, cells[cell + 1] if overlaps else at)
    if overlapping < cap.most:
        return at
    if cap.most == 1:
        return last_end
    for cell in range(cap.floor_cell + 1, cap.end_cell, 2):
        if cells[cell] < at + length and at < cells[cell + 1]:
            later = _crowded_until(cap, cells, max(at, cells[cell]))
            if later:
                return later
    return at


@compiled
def _capped_stop_start(blocks: Table, first: int, cap: Row, cells: Table, at: int, length: int) -> int:
    out_of_line()
    while True:
        later = clear_of_blocks(blocks, first, _under_cap(cap, cells, at, length), length)[0]
        if later == at:
            return at
        at = later


@inlined
def stop_start(problem: Problem, plant: Plant, unit: int, type: int, at: int) -> int:
    first, length = plant.units[unit].next_block, problem.units[unit].stop_length[type]
    if problem.capped >> type & 1:
        return _capped_stop_start(problem.blocks, first, problem.caps[type], plant.cells, at, length)
    return clear_of_blocks(problem.blocks, first, at, length)[0]


@compiled
def _count_under_cap(cap: Row, cells: Table, start: int, end: int) -> None:
    """Remember a stop in place of the oldest. No later stop may start before a forgotten one ends."""
    out_of_line()
    oldest = cap.recent_cell + 0
    for cell in range(oldest + 2, cap.end_cell, 2):
        if cells[cell + 1] < cells[oldest + 1]:
            oldest = cell
    cells[cap.floor_cell] = max(cells[cap.floor_cell], cells[oldest + 1])
    cells[oldest], cells[oldest + 1] = start, end


@inlined
def _close_until(spec: Row, state: Row, cells: Table, end: int) -> None:
    for lane in range(spec.first_lane, spec.end_lane):
        cells[lane] = max(cells[lane], end)
    state.free, state.idle = max(state.free, end), max(state.idle, end)


@inlined
def make_stop(problem: Problem, plant: Plant, unit: int, type: int, start: int) -> None:
    spec, state = problem.units[unit], plant.units[unit]
    end = start + spec.stop_length[type]
    _close_until(spec, state, plant.cells, end)
    state.chosen_until = end
    state.left[type] = spec.full[type]
    if problem.capped >> type & 1:
        _count_under_cap(problem.caps[type], plant.cells, start, end)


@inlined
def stops_due(spec: Row, state: Row, hold: Row, flags: int) -> int:
    """A bit for each stop that must come before the hold: the budget is short, or the gene asks for it."""
    due = 0
    for type in (REFILL, MAINTENANCE):
        wanted = (state.left[type] < hold.use[type]) | (flags >> type & 1)
        due |= (wanted & (state.left[type] < spec.full[type])) << type
    return due


@inlined
def _not_before(former: int, flags: int, at: int) -> int:
    """A stop that keeps its former time leaves the others their room under the site's cap."""
    return max(at, former if flags & INSIST else NONE)


@inlined
def _first_stop(
    problem: Problem, plant: Plant, unit: int, hold: Row, flags: int, due: int, idle: int
) -> tuple[int, int]:
    """The type and start of the due stop that can be made soonest."""
    refill = maintenance = NEVER
    if due & 1:
        refill = stop_start(problem, plant, unit, REFILL, _not_before(hold.former_before[REFILL], flags, idle))
    if due & 2:
        at = _not_before(hold.former_before[MAINTENANCE], flags, idle)
        maintenance = stop_start(problem, plant, unit, MAINTENANCE, at)
    return (REFILL, refill) if refill <= maintenance else (MAINTENANCE, maintenance)


@compiled
def ready_at(problem: Problem, plant: Plant, unit: int, hold: Row, flags: int, at: int) -> int:
    """The first minute from `at` on when the unit can begin the hold, after the stops that are due."""
    out_of_line()
    spec, state, first = problem.units[unit], plant.units[unit], plant.units[unit].next_block
    if _too_small(spec, state, hold):
        return NEVER
    span, due, at = hold.span, stops_due(spec, state, hold, flags), max(at, state.free)
    while True:
        at, restored = clear_of_blocks(problem.blocks, first, at, span)
        due &= ~restored
        if not due:
            return at
        type, start = _first_stop(problem, plant, unit, hold, flags, due, state.idle)
        end = start + spec.stop_length[type]
        if due == BOTH:
            end = _not_before(hold.former_before[1 - type], flags, end)
            end = stop_start(problem, plant, unit, 1 - type, end) + spec.stop_length[1 - type]
        if end <= at:
            return at
        # A booked stop that comes sooner may do instead.
        index = first
        while problem.blocks[index].start < end:
            if problem.blocks[index].restores & due:
                end = min(end, problem.blocks[index].end)
            index += 1
        at = end


@inlined
def plainly_ready_at(problem: Problem, plant: Plant, unit: int, hold: Row, at: int) -> int:
    """The same in a few instructions, or NONE if an outage, a booked stop or the site's cap has a say."""
    spec, state = problem.units[unit], plant.units[unit]
    refill, maintain = state.left[REFILL] < hold.use[REFILL], state.left[MAINTENANCE] < hold.use[MAINTENANCE]
    stopped = state.idle + refill * spec.stop_length[REFILL] + maintain * spec.stop_length[MAINTENANCE]
    ready = max(at, state.free, stopped * (refill | maintain))
    blocked = ready + hold.span > problem.blocks[state.next_block].start
    return NONE if blocked | ((refill + 2 * maintain) & problem.capped != 0) else ready


@inlined
def _too_small(spec: Row, state: Row, hold: Row) -> bool:
    """Whether no stop would make the unit fit for the hold."""
    stock = max(state.left[REFILL], spec.full[REFILL])
    service = max(state.left[MAINTENANCE], spec.full[MAINTENANCE])
    return (stock < hold.use[REFILL]) | (service < hold.use[MAINTENANCE])


@inlined
def _restore(spec: Row, state: Row, restored: int) -> None:
    for type in (REFILL, MAINTENANCE):
        if restored >> type & 1:
            state.left[type] = state.left_if_thrifty[type] = spec.full[type]


@compiled
def prepare(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row, at: int) -> int:
    """Make the stops that are due before the hold, and say when it can begin."""
    out_of_line()
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    while True:
        at, restored = clear_of_blocks(problem.blocks, state.next_block, max(at, state.free), hold.span)
        if restored:
            _restore(spec, state, restored)
        due = stops_due(spec, state, hold, flags)
        if not due:
            return at
        type, start = _first_stop(problem, plant, unit, hold, flags, due, state.idle)
        make_stop(problem, plant, unit, type, start)
        outcome.before[type] = start


@inlined
def use_gap(problem: Problem, plant: Plant, flags: int, outcome: Row, at: int) -> None:
    """Make stops ahead of need, where they delay nothing. The emptier budget comes first."""
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    stock, service = float(state.left[REFILL]), float(state.left[MAINTENANCE])
    first = int(service * spec.full[REFILL] < stock * spec.full[MAINTENANCE])
    for type in (first, 1 - first):
        wanted = (state.left[type] < spec.low[type]) != (flags & CONTRARY << type != 0)
        wanted &= (flags & INSIST == 0) | (problem.capped >> type & 1 == 0)
        if wanted & (state.left[type] < spec.full[type]) & (state.idle + spec.stop_length[type] <= at):
            start = stop_start(problem, plant, unit, type, state.idle)
            if start + spec.stop_length[type] <= at:
                make_stop(problem, plant, unit, type, start)
                outcome.before[type] = start


@compiled
def stop_afterwards(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row) -> None:
    out_of_line()
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    first = int(NONE < hold.former_after[MAINTENANCE] < hold.former_after[REFILL])
    for type in (first, 1 - first):
        if flags & STOP_AFTER << type and state.left[type] < spec.full[type]:
            at = _not_before(hold.former_after[type], flags, state.idle)
            outcome.after[type] = stop_start(problem, plant, unit, type, at)
            make_stop(problem, plant, unit, type, outcome.after[type])


@compiled
def pass_blocks(problem: Problem, plant: Plant, unit: int, start: int, end: int) -> None:
    """Leave behind the outages and booked stops that come before a hold."""
    out_of_line()
    spec, state = problem.units[unit], plant.units[unit]
    block = problem.blocks[state.next_block]
    while block.start < start or (block.start == start and block.end < end):
        _restore(spec, state, block.restores)
        _close_until(spec, state, plant.cells, block.end)
        state.next_block = state.next_block + 1
        block = problem.blocks[state.next_block]


@inlined
def occupy(spec: Row, state: Row, cells: Table, start: int, end: int) -> None:
    """Take the lane that came free last. A unit that serves several stopes keeps its lanes sorted."""
    first, last = spec.first_lane + 0, spec.end_lane - 1
    if first > last:
        state.idle = max(state.idle, end)
        state.free = state.free if spec.never_full else state.idle
        return
    lane = first
    for other in range(first + 1, last + 1):
        lane += cells[other] <= start
    end = max(end, cells[lane])  # facts may overfill a unit
    while lane < last and cells[lane + 1] < end:
        cells[lane] = cells[lane + 1]
        lane += 1
    cells[lane] = end
    state.free, state.idle = cells[first], cells[last]
