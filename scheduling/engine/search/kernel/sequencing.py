"""Annealing of tasks on parallel machines. A move costs only two machines' sequences, so any task can go anywhere."""

import math
from typing import NamedTuple

from scheduling.engine.jit import compiled, entry_point, inlined, unsigned
from scheduling.engine.jit.tables import light
from scheduling.engine.search.kernel.arrays import Table, record
from scheduling.engine.search.kernel.random import below, uniform

# It costs `weight` for each minute until it ends, and `late_weight` more for each after it is due.
TASK = record(("release", "i8"), ("span", "i8"), ("due", "i8"), ("weight", "f8"), ("late_weight", "f8"))
# A position on a machine: its task, and the state before it. One more follows a machine's last task.
SLOT = record(("free", "i8"), ("cost", "f8"), ("task", "u4"), ("next_block", "u4"))
#: The lengths of the two stretches that a move exchanges. A stretch of -1 is all the rest of its machine.
_EXCHANGES = ((1, 1), (1, 1), (1, 1), (1, 0), (1, 0), (2, 1), (2, 1), (2, 2), (2, 0), (3, 1), (3, 2), (-1, -1))
#: After so many moves it looks whether it must halt.
_MOVES_PER_LOOK = 1024


class Machines(NamedTuple):
    tasks: Table
    allowed: Table  # by task and machine
    blocks: Table


class Sequences(NamedTuple):
    slots: Table  # by machine and position
    counts: Table
    machine_of: Table  # by task


class Walk(NamedTuple):
    moves: int
    temperature: float
    reach: float  # the minutes by which a task moves at the most,
    far_share: float  # except in this share of the moves, which go anywhere


class _State(NamedTuple):
    free: int
    cost: float
    next_block: int


@inlined
def _after(machines: Machines, state: _State, which: int) -> _State:
    task, block = machines.tasks[which], state.next_block
    start = max(state.free, task.release)
    while machines.blocks[block].start < start + task.span:
        start, block = max(start, machines.blocks[block].end), unsigned(block + 1)
    end = start + task.span
    return _State(end, state.cost + task.weight * end + task.late_weight * max(0, end - task.due), block)


@inlined
def _state_at(slots: Table, machine: int, position: int) -> _State:
    slot = slots[unsigned(machine), unsigned(position)]
    return _State(slot.free, slot.cost, slot.next_block)


@inlined
def _through(machines: Machines, slots: Table, state: _State, machine: int, first: int, end: int) -> _State:
    """The state after the tasks that now stand at these positions of a machine."""
    for position in range(unsigned(first), unsigned(end)):
        state = _after(machines, state, slots[unsigned(machine), position].task)
    return state


@inlined
def _change_with_rest(
    machines: Machines, now: Sequences, state: _State, machine: int, first: int, most: float
) -> float:
    """How much more the machine costs if its tasks from `first` on follow this state. Gives up above `most`."""
    for position in range(first, now.counts[machine]):
        former = _state_at(now.slots, machine, position)
        if state.free == former.free or (state.free > former.free and state.cost - former.cost > most):
            return state.cost - former.cost
        state = _after(machines, state, now.slots[unsigned(machine), unsigned(position)].task)
    return state.cost - now.slots[machine, now.counts[machine]].cost


@compiled
def _refresh(machines: Machines, now: Sequences, machine: int, first: int) -> None:
    state = _state_at(now.slots, machine, first)
    for position in range(first, now.counts[machine]):
        task, slot = now.slots[machine, position].task, now.slots[machine, position + 1]
        state, now.machine_of[task] = _after(machines, state, task), machine
        slot.free, slot.cost, slot.next_block = state


@inlined
def _position_at(now: Sequences, machine: int, moment: float) -> int:
    """The position whose task begins nearest to the moment."""
    low, high = 0, now.counts[machine]
    while low < high:
        middle = (low + high) >> 1
        if now.slots[machine, middle].free + now.slots[machine, middle + 1].free < 2 * moment:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _may_take(machines: Machines, slots: Table, taker: int, machine: int, first: int, end: int) -> bool:
    for position in range(first, end):  # noqa: SIM110 - numba compiles no generators
        if not machines.allowed[slots[machine, position].task, taker]:
            return False
    return True


@inlined
def _note(scratch: Table, count: int, slots: Table, machine: int, first: int, end: int) -> int:
    for position in range(first, end):
        scratch[count + position - first] = slots[machine, position].task
    return count + end - first


@inlined
def _write(machines: Machines, now: Sequences, machine: int, at: int, scratch: Table, first: int, end: int) -> None:
    for index in range(first, end):
        now.slots[machine, at + index - first].task = scratch[index]
    now.counts[machine] = at + end - first
    _refresh(machines, now, machine, at)


@inlined
def _exchange(
    machines: Machines,
    now: Sequences,
    scratch: Table,
    one: tuple[int, int, int],
    other: tuple[int, int, int],
    most: float,
) -> None:
    """Exchange two stretches, each a machine with a range of positions, unless that costs more than `most`."""
    (a, a_first, a_end), (b, b_first, b_end), slots = one, other, now.slots
    if not (_may_take(machines, slots, b, a, a_first, a_end) and _may_take(machines, slots, a, b, b_first, b_end)):
        return
    on_a = _through(machines, slots, _state_at(slots, a, a_first), b, b_first, b_end)
    on_b = _through(machines, slots, _state_at(slots, b, b_first), a, a_first, a_end)
    if on_a.free <= slots[a, a_end].free:  # what gains comes first, so that what loses can be given up early
        change = _change_with_rest(machines, now, on_a, a, a_end, math.inf)
        change += _change_with_rest(machines, now, on_b, b, b_end, most - change)
    else:
        change = _change_with_rest(machines, now, on_b, b, b_end, math.inf)
        change += _change_with_rest(machines, now, on_a, a, a_end, most - change)
    if change > most:
        return
    middle = _note(scratch, _note(scratch, 0, slots, b, b_first, b_end), slots, a, a_end, now.counts[a])
    end = _note(scratch, _note(scratch, middle, slots, a, a_first, a_end), slots, b, b_end, now.counts[b])
    _write(machines, now, a, a_first, scratch, 0, middle)
    _write(machines, now, b, b_first, scratch, middle, end)


@inlined
def _exchange_within(
    machines: Machines,
    now: Sequences,
    scratch: Table,
    one: tuple[int, int, int],
    other: tuple[int, int, int],
    most: float,
) -> None:
    """The same on one machine, on which `one` comes first."""
    (machine, first, end), (_, later_first, later_end), slots = one, other, now.slots
    if later_first < end:
        return
    state = _through(machines, slots, _state_at(slots, machine, first), machine, later_first, later_end)
    state = _through(machines, slots, _through(machines, slots, state, machine, end, later_first), machine, first, end)
    change = _change_with_rest(machines, now, state, machine, later_end, most)
    if change > most:
        return
    count = _note(scratch, _note(scratch, 0, slots, machine, later_first, later_end), slots, machine, end, later_first)
    count = _note(
        scratch, _note(scratch, count, slots, machine, first, end), slots, machine, later_end, now.counts[machine]
    )
    _write(machines, now, machine, first, scratch, 0, count)


@entry_point
def resequence(machines: Machines, now: Sequences, walk: Walk, scratch: Table, rng: Table, halt: Table) -> float:
    """Change the sequences at one temperature, and return their cost."""
    return _resequence(light(machines), light(now), walk, light(scratch), light(rng), halt)


@inlined
def _resequence(machines: Machines, now: Sequences, walk: Walk, scratch: Table, rng: Table, halt: Table) -> float:
    for machine in range(len(now.counts)):
        _refresh(machines, now, machine, 0)
    for move in range(walk.moves):
        if move % _MOVES_PER_LOOK == 0 and halt[0]:
            break
        a, b = now.machine_of[below(rng, len(machines.tasks))], now.machine_of[below(rng, len(machines.tasks))]
        a_first, (a_length, b_length) = below(rng, now.counts[a]), _EXCHANGES[below(rng, len(_EXCHANGES))]
        if uniform(rng) < walk.far_share:
            b = below(rng, len(now.counts))
            b_first = below(rng, now.counts[b] + 1)
        else:
            shift = 0.0 if a_length < 0 else walk.reach * (2 * uniform(rng) - 1) * uniform(rng)
            b_first = _position_at(now, b, now.slots[a, a_first].free + shift)
        one = a, a_first, now.counts[a] if a_length < 0 else min(a_first + a_length, now.counts[a])
        other = b, b_first, now.counts[b] if b_length < 0 else min(b_first + b_length, now.counts[b])
        most = -walk.temperature * math.log(uniform(rng))
        if a == b:
            one, other = (one, other) if one < other else (other, one)
            _exchange_within(machines, now, scratch, one, other, most)
        else:
            _exchange(machines, now, scratch, one, other, most)
    cost = 0.0
    for machine in range(len(now.counts)):
        cost += now.slots[machine, now.counts[machine]].cost
    return cost
