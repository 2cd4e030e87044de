"""The start and units of a job whose holds depend on its start, or that a unit's calendar or feed may keep waiting.

A later start moves no step earlier. So each objection names a later start to try, until nothing objects.
"""

from scheduling.engine.jit import compiled, inlined, out_of_line
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Plant, Problem, Row, Table, Trace
from scheduling.engine.search.kernel.calendars import set_course, start_for, start_outside_breaks
from scheduling.engine.search.kernel.choice import choose, soonest
from scheduling.engine.search.kernel.feed import add_draws, start_with_enough_feed
from scheduling.engine.search.kernel.genes import is_fixed
from scheduling.engine.search.kernel.stops import make_due_stops, ready_at, stops_due
from scheduling.engine.search.kernel.units import past_first_block


@compiled
def course_start(problem: Problem, plant: Plant, genes: Table, trace: Trace, job: Row, start: int) -> int:
    """As `plain_start`. It also leaves the job's course in `trace.times`, and its draws with the fed silos."""
    out_of_line()
    times = trace.times
    set_course(problem, job, times, start)
    for index in range(job.first_hold, job.end_hold):
        hold, gene = problem.holds[index], genes[index]
        if not hold.is_fact:
            _delay(problem, job, hold, times, soonest(problem, plant, trace, hold, gene, times[hold.first_step]))
    for index in range(job.first_hold, job.end_hold):
        hold = problem.holds[index]
        trace.outcomes[index].unit = choose(problem, plant, trace, hold, genes[index], times[hold.first_step])
    may_switch = True
    while times[0] <= problem.calendars.horizon:
        if not _objected(problem, plant, genes, trace, job, may_switch):
            if not _slipped_for_stops(problem, plant, genes, trace, job):
                break
            may_switch = False  # stops have been made for these units
    for index in range(job.first_hold, job.end_hold):
        hold, spec = problem.holds[index], problem.units[trace.outcomes[index].unit]
        if spec.is_fed and not hold.is_fact:
            add_draws(problem, spec, plant.cells, hold, times)
    return times[0]


@inlined
def _delay(problem: Problem, job: Row, hold: Row, times: Table, at: int) -> None:
    """Move the course so that the hold begins no sooner than `at`."""
    if at > times[hold.first_step]:
        set_course(problem, job, times, start_for(problem, job, hold.first_step, at))


@inlined
def _objected(problem: Problem, plant: Plant, genes: Table, trace: Trace, job: Row, may_switch: bool) -> bool:
    """Ask each hold's unit, and move the course if one objects. Another unit may step in, unless the gene chose."""
    start = trace.times[0]
    for index in range(job.first_hold, job.end_hold):
        hold, gene, outcome = problem.holds[index], genes[index], trace.outcomes[index]
        if hold.is_fact or trace.ready[outcome.unit] == ENDLESS:
            continue
        asked = outcome.unit
        later = _start_allowed_by(problem, plant, trace, job, hold, gene.flags, asked)
        if may_switch and gene.rank == 0 and not is_fixed(gene.flags):
            for candidate in range(hold.first_candidate, hold.end_candidate):
                unit = problem.candidates[candidate]
                if later > trace.times[0] and unit != asked and trace.ready[unit] < ENDLESS:
                    other = _start_allowed_by(problem, plant, trace, job, hold, gene.flags, unit)
                    if other < later:
                        outcome.unit, later = unit, other
        if later > trace.times[0]:
            set_course(problem, job, trace.times, later)
    return trace.times[0] > start


@compiled
def _start_allowed_by(problem: Problem, plant: Plant, trace: Trace, job: Row, hold: Row, flags: int, unit: int) -> int:
    """The start of `trace.times` if the unit can take the hold then; otherwise the next start to try."""
    spec, first_block, times = problem.units[unit], plant.units[unit].next_block, trace.times
    at, end, ready = times[hold.first_step], times[hold.end_step], trace.ready[unit]
    if ready <= at and end > problem.blocks[first_block].start:
        ready = max(
            ready_at(problem, plant, unit, hold, flags, at), past_first_block(problem.blocks, first_block, at, end)
        )
    if ready > at:
        return start_for(problem, job, hold.first_step, min(ready, problem.calendars.horizon + job.length + at))
    start = times[0] if spec.calendar == NONE else start_outside_breaks(problem, job, hold, spec.calendar, times)
    if start == times[0] and spec.is_fed and hold.first_draw < hold.end_draw:
        return start_with_enough_feed(problem, job, hold, spec, plant.cells, times)
    return start


@inlined
def _slipped_for_stops(problem: Problem, plant: Plant, genes: Table, trace: Trace, job: Row) -> bool:
    """Make the stops that are due. Those of different units may compete under the site's cap."""
    start = trace.times[0]
    for index in range(job.first_hold, job.end_hold):
        hold, outcome, flags = problem.holds[index], trace.outcomes[index], genes[index].flags
        state, at = plant.units[outcome.unit], trace.times[hold.first_step]
        blocked = trace.times[hold.end_step] > problem.blocks[state.next_block].start
        if not hold.is_fact and (blocked or stops_due(problem.units[outcome.unit], state, hold, flags)):
            _delay(problem, job, hold, trace.times, make_due_stops(problem, plant, hold, flags, outcome, at))
            trace.ready[outcome.unit] = 0
    return trace.times[0] > start
