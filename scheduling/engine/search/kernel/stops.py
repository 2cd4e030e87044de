"""The stops round a hold: which are due, how long they keep the hold waiting, and making them."""

from scheduling.engine.jit import compiled, inlined, out_of_line
from scheduling.engine.search.kernel.arrays import ENDLESS, MAINTENANCE, NONE, REFILL, Plant, Problem, Row
from scheduling.engine.search.kernel.genes import (
    BOTH_TYPES,
    INVERT_GAP,
    STOP_AFTER,
    STOP_BEFORE,
    flagged,
    includes,
    is_fixed,
    only,
)
from scheduling.engine.search.kernel.stop_times import count_under_cap, stop_times
from scheduling.engine.search.kernel.units import clear_of_blocks, close_until, restore


@inlined
def stops_due(spec: Row, state: Row, hold: Row, flags: int) -> int:
    """The types of stop that must come before the hold: the budget is short, or the gene asks for it."""
    due = 0
    for type in (REFILL, MAINTENANCE):
        wanted = (state.left[type] < hold.use[type]) | includes(flagged(flags, STOP_BEFORE), type)
        due |= only(type) * (wanted & (state.left[type] < spec.full[type]))
    return due


@inlined
def plainly_ready_at(problem: Problem, plant: Plant, unit: int, hold: Row, at: int) -> int:
    """`ready_at` in a few instructions, or NONE if a blocked time or the site's rules for stops have a say."""
    spec, state = problem.units[unit], plant.units[unit]
    refill, maintain = state.left[REFILL] < hold.use[REFILL], state.left[MAINTENANCE] < hold.use[MAINTENANCE]
    stopped = state.idle + refill * spec.stop_length[REFILL] + maintain * spec.stop_length[MAINTENANCE]
    ready = max(at, state.free, stopped * (refill | maintain))
    blocked = ready + hold.span > problem.blocks[state.next_block].start
    due = refill * only(REFILL) + maintain * only(MAINTENANCE)
    return NONE if blocked | (due & problem.restricted != 0) else ready


@compiled
def ready_at(problem: Problem, plant: Plant, unit: int, hold: Row, flags: int, at: int) -> int:
    """The first minute from `at` on when the unit can begin the hold, after the stops that are due."""
    out_of_line()
    spec, state, first = problem.units[unit], plant.units[unit], plant.units[unit].next_block
    if _too_small(spec, state, hold):
        return ENDLESS
    span, due, at = hold.span, stops_due(spec, state, hold, flags), max(at, state.free)
    while True:
        at, restored = clear_of_blocks(problem.blocks, first, at, span)
        due &= ~restored
        if not due:
            return at
        type, _start, end = _first_stop(problem, plant, unit, hold, flags, due)
        if due == BOTH_TYPES:
            end = stop_times(problem, plant, unit, 1 - type, _not_before(hold.former_before[1 - type], flags, end))[1]
        if end <= at:
            return at
        # A booked stop that comes sooner may do instead.
        index = first
        while problem.blocks[index].start < end:
            if problem.blocks[index].restores & due:
                end = min(end, problem.blocks[index].end)
            index += 1
        at = end


@compiled
def make_due_stops(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row, at: int) -> int:
    """Make the stops that are due before the hold, and say when it can begin."""
    out_of_line()
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    while True:
        at, restored = clear_of_blocks(problem.blocks, state.next_block, max(at, state.free), hold.span)
        if restored:
            restore(spec, state, restored)
        due = stops_due(spec, state, hold, flags)
        if not due:
            return at
        type, start, end = _first_stop(problem, plant, unit, hold, flags, due)
        _make_stop(problem, plant, unit, type, start, end)
        outcome.before[type] = start


@inlined
def use_gap(problem: Problem, plant: Plant, flags: int, outcome: Row, at: int) -> None:
    """Make stops ahead of need, where they delay nothing. The emptier budget comes first."""
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    stock, service = float(state.left[REFILL]), float(state.left[MAINTENANCE])
    first = MAINTENANCE if service * spec.full[REFILL] < stock * spec.full[MAINTENANCE] else REFILL
    for type in (first, 1 - first):
        wanted = (state.left[type] < spec.low[type]) != includes(flagged(flags, INVERT_GAP), type)
        wanted &= not (is_fixed(flags) & includes(problem.capped, type))
        if wanted & (state.left[type] < spec.full[type]) & (state.idle + spec.stop_length[type] <= at):
            start, end = stop_times(problem, plant, unit, type, state.idle)
            if end <= at:
                _make_stop(problem, plant, unit, type, start, end)
                outcome.before[type] = start


@compiled
def stop_afterwards(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row) -> None:
    out_of_line()
    unit = outcome.unit
    spec, state = problem.units[unit], plant.units[unit]
    first = MAINTENANCE if NONE < hold.former_after[MAINTENANCE] < hold.former_after[REFILL] else REFILL
    for type in (first, 1 - first):
        if includes(flagged(flags, STOP_AFTER), type) and state.left[type] < spec.full[type]:
            start, end = stop_times(problem, plant, unit, type, _not_before(hold.former_after[type], flags, state.idle))
            _make_stop(problem, plant, unit, type, start, end)
            outcome.after[type] = start


@inlined
def _make_stop(problem: Problem, plant: Plant, unit: int, type: int, start: int, end: int) -> None:
    spec, state = problem.units[unit], plant.units[unit]
    close_until(spec, state, plant.cells, end)
    state.chosen_until = end
    state.left[type] = spec.full[type]
    if includes(problem.capped, type):
        count_under_cap(problem.stop_rules[type], plant.cells, start, end)


@inlined
def _first_stop(problem: Problem, plant: Plant, unit: int, hold: Row, flags: int, due: int) -> tuple[int, int, int]:
    """The type, start and end of the due stop that can be made soonest."""
    first = (REFILL, ENDLESS, ENDLESS)
    for type in (REFILL, MAINTENANCE):
        if includes(due, type):
            at = _not_before(hold.former_before[type], flags, plant.units[unit].idle)
            start, end = stop_times(problem, plant, unit, type, at)
            first = (type, start, end) if start < first[1] else first
    return first


@inlined
def _not_before(former: int, flags: int, at: int) -> int:
    """A stop that keeps its former time leaves the others their room under the site's cap."""
    return max(at, former if is_fixed(flags) else NONE)


@inlined
def _too_small(spec: Row, state: Row, hold: Row) -> bool:
    """Whether no stop would make the unit fit for the hold."""
    stock = max(state.left[REFILL], spec.full[REFILL])
    service = max(state.left[MAINTENANCE], spec.full[MAINTENANCE])
    return (stock < hold.use[REFILL]) | (service < hold.use[MAINTENANCE])
