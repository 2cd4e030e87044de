"""Choosing a unit for one hold."""

from scheduling.engine.jit import inlined, signed, unsigned
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, REFILL, Plant, Problem, Row, Trace
from scheduling.engine.search.kernel.genes import STOP_BEFORE, flagged, is_fixed
from scheduling.engine.search.kernel.stops import plainly_ready_at, ready_at

_PLACE_BITS, _WASTE_BITS = 10, 24
_LATEST, _MOST_WASTE = (1 << 28) - 1, (1 << _WASTE_BITS) - 1
_NO_KEY = 1 << 62


@inlined
def _key(late: int, waste: int, place: int) -> int:
    """One number that orders candidates by lateness, then by waste, then by their place in the list."""
    return (min(max(0, late), _LATEST) << _WASTE_BITS | waste) << _PLACE_BITS | place


@inlined
def _is_ever_ready(key: int) -> bool:
    return key >> (_WASTE_BITS + _PLACE_BITS) < _LATEST


@inlined
def _place_of(key: int) -> int:
    return key & (1 << _PLACE_BITS) - 1


@inlined
def _waits_for_own_unit(trace: Trace, gene: Row) -> bool:
    return is_fixed(gene.flags) and trace.ready[gene.unit] < ENDLESS


@inlined
def soonest(problem: Problem, plant: Plant, trace: Trace, hold: Row, gene: Row, at: int) -> int:
    """Note in the trace when each candidate is ready, and return the first such time."""
    first, is_plain = ENDLESS, not hold.is_large and not flagged(gene.flags, STOP_BEFORE)
    for index in range(hold.first_candidate, hold.end_candidate):
        unit = problem.candidates[index]
        ready = plainly_ready_at(problem, plant, unit, hold, at) if is_plain else NONE
        if ready == NONE:
            ready = ready_at(problem, plant, unit, hold, gene.flags, at)
        trace.ready[unit] = ready
        first = min(first, ready)
    if _waits_for_own_unit(trace, gene):
        return trace.ready[gene.unit]
    return first if first < ENDLESS else at


@inlined
def _waste(spec: Row, state: Row, at: int) -> int:
    """What taking this unit wastes: idle time, a silo that is fuller than need be, reach that others lack."""
    free = state.idle if state.idle <= at else state.free
    waste = at - free + int(state.left[REFILL] * spec.minutes_per_stock)
    return max(1, min(waste + spec.scarcity, _MOST_WASTE))


@inlined
def choose(problem: Problem, plant: Plant, trace: Trace, hold: Row, gene: Row, at: int) -> int:
    """The best candidate at this time, or the one that the gene ranks or names. Call `soonest` first."""
    if hold.end_candidate - hold.first_candidate == 1:
        return problem.candidates[hold.first_candidate]
    if _waits_for_own_unit(trace, gene):
        return unsigned(gene.unit)
    chosen = NONE
    for _rank in range(gene.rank + 1):
        best = _NO_KEY
        for index in range(hold.first_candidate, hold.end_candidate):
            unit = problem.candidates[index]
            waste = 0 if unit == gene.unit else _waste(problem.units[unit], plant.units[unit], at)
            key = _key(trace.ready[unit] - at, waste, signed(index - hold.first_candidate))
            best = min(best, key if key > chosen else _NO_KEY)
        if chosen == NONE or _is_ever_ready(best):
            chosen = best
    return problem.candidates[hold.first_candidate + _place_of(chosen)]
