"""From a genome to a plan: each job in turn starts as early as the ones before it allow."""

from scheduling.engine.jit import compiled, entry_point, inlined
from scheduling.engine.jit.tables import light
from scheduling.engine.search.kernel.arrays import (
    ENDLESS,
    MAINTENANCE,
    NONE,
    REFILL,
    Cost,
    Genome,
    Plant,
    Problem,
    Row,
    Table,
    Trace,
)
from scheduling.engine.search.kernel.course_start import course_start
from scheduling.engine.search.kernel.genes import STOP_AFTER, flagged
from scheduling.engine.search.kernel.plain_start import plain_start
from scheduling.engine.search.kernel.stops import stop_afterwards, use_gap
from scheduling.engine.search.kernel.units import occupy, pass_blocks

#: What each counts in a cost's tie-break: a stop, and against the former plan, another unit or another start.
_REFILL, _MAINTENANCE, _OTHER_UNIT, _OTHER_START = 1, 4, 8, 24
#: The least and the most that a violation counts, in minutes.
_LEAST_VIOLATION, _MOST_VIOLATION = 60, 100_000


@entry_point
def decode(problem: Problem, plant: Plant, genome: Genome, trace: Trace, first: int, end: int) -> Cost:
    """Place the jobs at these positions of the order."""
    cost, tables = Cost(0.0, 0.0, 0.0), (light(problem), light(plant), light(genome.genes), light(trace))
    for position in range(first, end):
        cost = add(cost, place(*tables, genome.order[position]))
    return cost


@inlined
def add(a: Cost, b: Cost) -> Cost:
    return Cost(a.violation + b.violation, a.objective + b.objective, a.tie_break + b.tie_break)


@compiled
def place(problem: Problem, plant: Plant, genes: Table, trace: Trace, which: int) -> Cost:
    """Add one job to the plant, and return what it costs."""
    job = problem.jobs[which]
    start, cured = job.earliest, 0
    for index in range(job.first_link, job.end_link):
        cured = trace.ends[problem.links[index].job] + problem.links[index].cure
        start = max(start, cured)
    if job.has_course:
        start = course_start(problem, plant, genes, trace, job, start)
        end = trace.times[job.end_step - job.first_step]
    else:
        start = plain_start(problem, plant, genes, trace, job, start)
        end = start + job.length
    trace.starts[which], trace.ends[which] = start, end

    late = max(start - job.latest, end - problem.calendars.horizon)
    violation = _LEAST_VIOLATION + min(late, _MOST_VIOLATION) if late > 0 else 0
    tie_break = _OTHER_START * ((job.former_start != ENDLESS) & (job.former_start != start))
    for index in range(job.first_hold, job.end_hold):
        hold, outcome, flags = problem.holds[index], trace.outcomes[index], genes[index].flags
        at, until = start + hold.begin, start + hold.begin + hold.span
        if job.has_course:
            at, until = trace.times[hold.first_step], trace.times[hold.end_step]
        hold_violation, hold_tie_break = _serve(problem, plant, hold, flags, outcome, at, until)
        violation, tie_break = violation + hold_violation, tie_break + hold_tie_break
        if flagged(flags, STOP_AFTER):
            stop_afterwards(problem, plant, hold, flags, outcome)
    delay = max(0, end - job.work - (cured if job.follows else job.ready))
    objective = job.weight * delay + problem.overdue_weight * max(0, end - job.due)
    return Cost(float(violation), objective, float(tie_break))


@inlined
def _serve(problem: Problem, plant: Plant, hold: Row, flags: int, outcome: Row, at: int, until: int) -> tuple[int, int]:
    """Put the hold on its unit. Returns its violation and its tie-break."""
    spec, state = problem.units[outcome.unit], plant.units[outcome.unit]
    if state.idle + spec.shortest_stop <= at:
        use_gap(problem, plant, flags, outcome, at)
    if problem.blocks[state.next_block].start <= at:
        pass_blocks(problem.blocks, spec, state, plant.cells, at, until)
    # A fact draws before the chosen holds that start after it, though they were placed first.
    tie_break = _charge(spec, state, hold, outcome, hold.is_fact & (state.chosen_until <= at))
    overdrawn = min(state.left[REFILL], state.left[MAINTENANCE]) < 0
    if hold.is_fact:
        clash = state.chosen_until > at and (overdrawn or state.free > at)
        violation = _LEAST_VIOLATION + state.chosen_until - at if clash else 0
    else:
        violation = _LEAST_VIOLATION + hold.span if overdrawn else 0
        state.chosen_until = max(state.chosen_until, until)
    occupy(spec, state, plant.cells, at, until)
    changed = (hold.former_unit != NONE) & (hold.former_unit != outcome.unit)
    return violation, tie_break + _OTHER_UNIT * changed


@inlined
def _charge(spec: Row, state: Row, hold: Row, outcome: Row, may_overdraw: bool) -> int:
    """Draw the hold from the unit's budgets. A stop counts in the tie-break only once some hold needs it."""
    tie_break = 0
    for type, price in ((REFILL, _REFILL), (MAINTENANCE, _MAINTENANCE)):
        use = hold.use[type] * spec.takes[type]
        state.left[type] -= use
        without_stop = state.left_by_needed_stops[type] - use
        needed = (without_stop < 0) & (not may_overdraw)
        state.left_by_needed_stops[type] = state.left[type] if needed else without_stop
        outcome.needs_stop[type] = needed
        tie_break += price * needed
    return tie_break
