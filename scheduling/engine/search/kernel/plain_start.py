"""The start and units of a job whose holds lie at fixed offsets from its start."""

from scheduling.engine.jit import inlined
from scheduling.engine.search.kernel.arrays import ENDLESS, Plant, Problem, Row, Table, Trace
from scheduling.engine.search.kernel.choice import choose, soonest
from scheduling.engine.search.kernel.stops import make_due_stops, ready_at, stops_due


@inlined
def plain_start(problem: Problem, plant: Plant, genes: Table, trace: Trace, job: Row, start: int) -> int:
    """Give each hold a unit, make the stops that are due, and return the first start at which all are ready."""
    start = _choose_units(problem, plant, genes, trace, job, start)
    # Stops on different units may compete under the site's cap, so the start can still slip.
    while True:
        asked = start
        for index in range(job.first_hold, job.end_hold):
            hold, outcome, flags = problem.holds[index], trace.outcomes[index], genes[index].flags
            state, at = plant.units[outcome.unit], start + hold.begin
            blocked = at + hold.span > problem.blocks[state.next_block].start
            if not hold.is_fact and (blocked or stops_due(problem.units[outcome.unit], state, hold, flags)):
                start = make_due_stops(problem, plant, hold, flags, outcome, at) - hold.begin
        if start == asked:
            return start


@inlined
def _choose_units(problem: Problem, plant: Plant, genes: Table, trace: Trace, job: Row, start: int) -> int:
    while True:
        for index in range(job.first_hold, job.end_hold):
            hold = problem.holds[index]
            if not hold.is_fact:
                start = soonest(problem, plant, trace, hold, genes[index], start + hold.begin) - hold.begin
        stale = False
        for index in range(job.first_hold, job.end_hold):
            hold, at = problem.holds[index], start + problem.holds[index].begin
            unit = trace.outcomes[index].unit = choose(problem, plant, trace, hold, genes[index], at)
            if hold.is_fact or trace.ready[unit] == ENDLESS:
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
