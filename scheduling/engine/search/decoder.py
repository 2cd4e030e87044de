"""From a genome to a plan: each stope in turn starts as early as the ones before it allow."""

from scheduling.engine.jit import compiled, entry_point, inlined, signed, unsigned
from scheduling.engine.search.tables import (
    INSIST,
    MAINTENANCE,
    NEVER,
    NONE,
    REFILL,
    STOP_AFTER,
    STOP_BEFORE,
    Cost,
    Genome,
    Plant,
    Problem,
    Row,
    Table,
    Trace,
)
from scheduling.engine.search.units import (
    BOTH,
    occupy,
    pass_blocks,
    plainly_ready_at,
    prepare,
    ready_at,
    stop_afterwards,
    stops_due,
    use_gap,
)

REFILL_FUSS, MAINTENANCE_FUSS, UNIT_CHANGE_FUSS, MOVE_FUSS = 1, 4, 8, 24
BREACH, _WORST_BREACH = 60, 100_000  # the least and the most that a breach counts, in minutes

# A candidate's key orders it by lateness, then by fit, then by its place in the list.
_PLACE_BITS, _FIT_BITS = 10, 24
_LATEST, _WORST_FIT = (1 << 28) - 1, (1 << _FIT_BITS) - 1
_NO_KEY = 1 << 62


@inlined
def _soonest(problem: Problem, plant: Plant, trace: Trace, hold: Row, gene: Row, at: int) -> int:
    """Note when each candidate is ready, and return the first such time."""
    soonest, is_plain = NEVER, not hold.is_large and not gene.flags & BOTH * STOP_BEFORE
    for index in range(hold.first_candidate, hold.end_candidate):
        unit = problem.candidates[index]
        ready = plainly_ready_at(problem, plant, unit, hold, at) if is_plain else NONE
        if ready == NONE:
            ready = ready_at(problem, plant, unit, hold, gene.flags, at)
        trace.ready[unit] = ready
        soonest = min(soonest, ready)
    if gene.flags & INSIST and trace.ready[gene.unit] < NEVER:
        return trace.ready[gene.unit]
    return soonest if soonest < NEVER else at


@inlined
def _misfit(spec: Row, state: Row, at: int) -> int:
    """What taking this unit wastes: idle time, a silo that is fuller than need be, reach that others lack."""
    free = state.idle if state.idle <= at else state.free
    waste = at - free + int(state.left[REFILL] * spec.minutes_per_stock)
    return max(1, min(waste + spec.scarcity, _WORST_FIT))


@inlined
def _choose(problem: Problem, plant: Plant, trace: Trace, hold: Row, gene: Row, at: int) -> int:
    """The best candidate at this time, or the one that the gene ranks or names."""
    if gene.flags & INSIST and trace.ready[gene.unit] < NEVER:
        return unsigned(gene.unit)
    chosen = NONE
    for _rank in range(gene.rank + 1):
        best = _NO_KEY
        for index in range(hold.first_candidate, hold.end_candidate):
            unit = problem.candidates[index]
            late = min(max(0, trace.ready[unit] - at), _LATEST)
            misfit = 0 if unit == gene.unit else _misfit(problem.units[unit], plant.units[unit], at)
            key = (late << _FIT_BITS | misfit) << _PLACE_BITS | signed(index - hold.first_candidate)
            best = min(best, key if key > chosen else _NO_KEY)
        if chosen == NONE or best >> (_FIT_BITS + _PLACE_BITS) < _LATEST:
            chosen = best
    return problem.candidates[hold.first_candidate + (chosen & (1 << _PLACE_BITS) - 1)]


@inlined
def _choose_units(problem: Problem, plant: Plant, genes: Table, trace: Trace, stope: Row, start: int) -> int:
    """Give each hold a unit, and return the first start at which all of them are ready."""
    while True:
        for index in range(stope.first_hold, stope.end_hold):
            hold = problem.holds[index]
            if not hold.is_fact:
                start = _soonest(problem, plant, trace, hold, genes[index], start + hold.begin) - hold.begin
        stale = False
        for index in range(stope.first_hold, stope.end_hold):
            hold, at = problem.holds[index], start + problem.holds[index].begin
            if hold.end_candidate - hold.first_candidate == 1:
                unit = problem.candidates[hold.first_candidate]
            else:
                unit = _choose(problem, plant, trace, hold, genes[index], at)
            trace.outcomes[index].unit = unit
            if hold.is_fact or trace.ready[unit] == NEVER:
                continue
            ready = max(at, trace.ready[unit])
            # Another kind may have pushed the start into an outage since this unit was asked.
            if ready + hold.span > problem.blocks[plant.units[unit].next_block].start:
                ready = ready_at(problem, plant, unit, hold, genes[index].flags, ready)
                stale |= ready > max(at, trace.ready[unit])
            if stale:
                break
            start = ready - hold.begin
        if not stale:
            return start


@inlined
def _make_due_stops(problem: Problem, plant: Plant, genes: Table, trace: Trace, stope: Row, start: int) -> int:
    """Stops on different units may compete under the site's cap, so the start can still slip."""
    while True:
        asked = start
        for index in range(stope.first_hold, stope.end_hold):
            hold, outcome, flags = problem.holds[index], trace.outcomes[index], genes[index].flags
            state, at = plant.units[outcome.unit], start + hold.begin
            blocked = at + hold.span > problem.blocks[state.next_block].start
            if not hold.is_fact and (blocked or stops_due(problem.units[outcome.unit], state, hold, flags)):
                start = prepare(problem, plant, hold, flags, outcome, at) - hold.begin
        if start == asked:
            return start


@inlined
def _charge(spec: Row, state: Row, hold: Row, outcome: Row, may_overdraw: bool) -> int:
    """Draw the hold from the unit's budgets. A stop counts as fuss only once some hold turns out to need it."""
    fuss = 0
    for type, price in ((REFILL, REFILL_FUSS), (MAINTENANCE, MAINTENANCE_FUSS)):
        use = hold.use[type] * spec.takes[type]
        state.left[type] -= use
        thrifty = state.left_if_thrifty[type] - use
        needed = (thrifty < 0) & (not may_overdraw)
        state.left_if_thrifty[type] = state.left[type] if needed else thrifty
        outcome.needs_stop[type] = needed
        fuss += price * needed
    return fuss


@inlined
def _serve(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row, at: int) -> tuple[int, int]:
    """Put the hold on its unit. Returns its breach and its fuss."""
    spec, state = problem.units[outcome.unit], plant.units[outcome.unit]
    if state.idle + spec.shortest_stop <= at:
        use_gap(problem, plant, flags, outcome, at)
    if problem.blocks[state.next_block].start <= at:
        pass_blocks(problem, plant, outcome.unit, at, at + hold.span)
    # A fact draws before the chosen holds that start after it, though they were placed first.
    fuss = _charge(spec, state, hold, outcome, hold.is_fact & (state.chosen_until <= at))
    overdrawn = min(state.left[REFILL], state.left[MAINTENANCE]) < 0
    if hold.is_fact:
        clash = state.chosen_until > at and (overdrawn or state.free > at)
        breach = BREACH + state.chosen_until - at if clash else 0
    else:
        breach = BREACH + hold.span if overdrawn else 0
        state.chosen_until = max(state.chosen_until, at + hold.span)
    occupy(spec, state, plant.cells, at, at + hold.span)
    changed = (hold.former_unit != NONE) & (hold.former_unit != outcome.unit)
    return breach, fuss + UNIT_CHANGE_FUSS * changed


@compiled
def place(problem: Problem, plant: Plant, genes: Table, trace: Trace, which: int) -> Cost:
    """Add one stope to the plant, and return what it costs."""
    stope = problem.stopes[which]
    start = stope.earliest
    for index in range(stope.first_link, stope.end_link):
        start = max(start, trace.starts[problem.links[index].stope] + problem.links[index].lag)
    start = _choose_units(problem, plant, genes, trace, stope, start)
    start = _make_due_stops(problem, plant, genes, trace, stope, start)
    trace.starts[which] = start

    breach = BREACH + min(start - stope.latest, _WORST_BREACH) if start > stope.latest else 0
    fuss = MOVE_FUSS * ((stope.former_start != NEVER) & (stope.former_start != start))
    for index in range(stope.first_hold, stope.end_hold):
        hold, outcome, flags = problem.holds[index], trace.outcomes[index], genes[index].flags
        hold_breach, hold_fuss = _serve(problem, plant, hold, flags, outcome, start + hold.begin)
        breach, fuss = breach + hold_breach, fuss + hold_fuss
        if flags & BOTH * STOP_AFTER:
            stop_afterwards(problem, plant, hold, flags, outcome)
    overdue = max(0, start + stope.length - stope.due)
    objective = stope.weight * max(0, start - stope.ready) + problem.overdue_weight * overdue
    return Cost(float(breach), objective, float(fuss))


@inlined
def add(a: Cost, b: Cost) -> Cost:
    return Cost(a.breach + b.breach, a.objective + b.objective, a.fuss + b.fuss)


@entry_point
def decode(problem: Problem, plant: Plant, genome: Genome, trace: Trace, first: int, end: int) -> Cost:
    """Place the stopes at these places of the order."""
    cost = Cost(0.0, 0.0, 0.0)
    for position in range(first, end):
        cost = add(cost, place(problem, plant, genome.genes, trace, genome.order[position]))
    return cost
