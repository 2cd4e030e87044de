"""A unit's places and blocked times."""

from scheduling.engine.jit import compiled, inlined, out_of_line, signed
from scheduling.engine.search.kernel.arrays import MAINTENANCE, REFILL, Row, Table
from scheduling.engine.search.kernel.genes import includes


@inlined
def clear_of_blocks(blocks: Table, first: int, at: int, span: int) -> tuple[int, int]:
    """The first start that avoids outages and booked stops, and the types of budget that they restore by then."""
    restored, index = 0, first
    while blocks[index].start < at + span:
        at = max(at, blocks[index].end)
        restored |= blocks[index].restores
        index += 1
    return at, restored


@inlined
def past_first_block(blocks: Table, first: int, at: int, end: int) -> int:
    """The end of the first block between two times, or `at`. For work whose length depends on when it starts."""
    index = first
    while blocks[index].start < end:
        if blocks[index].end > at:
            return blocks[index].end
        index += 1
    return at


@inlined
def restore(spec: Row, state: Row, types: int) -> None:
    for type in (REFILL, MAINTENANCE):
        if includes(types, type):
            state.left[type] = state.left_by_needed_stops[type] = spec.full[type]


@inlined
def close_until(spec: Row, state: Row, cells: Table, end: int) -> None:
    for place in range(spec.first_place, spec.end_place):
        cells[place] = max(cells[place], end)
    state.free, state.idle = max(state.free, end), max(state.idle, end)


@compiled
def pass_blocks(blocks: Table, spec: Row, state: Row, cells: Table, start: int, end: int) -> None:
    """Leave behind the outages and booked stops that come before a hold."""
    out_of_line()
    block = blocks[state.next_block]
    while block.start < start or (block.start == start and block.end < end):
        restore(spec, state, block.restores)
        close_until(spec, state, cells, block.end)
        state.next_block = state.next_block + 1
        block = blocks[state.next_block]


@inlined
def occupy(spec: Row, state: Row, cells: Table, start: int, end: int) -> None:
    """Take the place that came free last. A unit that serves several jobs keeps its places sorted."""
    first, last = signed(spec.first_place), signed(spec.end_place) - 1
    if first > last:
        state.idle = max(state.idle, end)
        state.free = state.free if spec.never_full else state.idle
        return
    place = first
    for other in range(first + 1, last + 1):
        place += cells[other] <= start
    end = max(end, cells[place])  # facts may overfill a unit
    while place < last and cells[place + 1] < end:
        cells[place] = cells[place + 1]
        place += 1
    cells[place] = end
    state.free, state.idle = cells[first], cells[last]
