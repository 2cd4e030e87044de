"""Carrying a plan out: each event in its planned order, in all the runs of a batch at once."""

import numpy as np

from scheduling.engine.jit import compiled, entry_point, inlined
from scheduling.engine.jit.tables import light
from scheduling.engine.limits import NEVER
from scheduling.engine.risk.kernel.arrays import Batch, Choices, Luck, Mine, Network
from scheduling.engine.risk.kernel.chance import add_repairs, draw_lengths
from scheduling.engine.risk.kernel.closures import has_closures, wait_until_open
from scheduling.engine.risk.kernel.feed import draws_on_feed, open_silos, take_feed, wait_for_feed
from scheduling.engine.risk.kernel.network import connect, first_minute, stop_event
from scheduling.engine.search.kernel.arrays import NONE, Row, Table
from scheduling.engine.search.kernel.calendars import finish

#: What `play` does before the runs, as bits: work out the plan's network, and draw the batch's lengths.
CONNECT, DRAW = 1, 2


@entry_point
def play(mine: Mine, choices: Choices, stops: int, network: Network, batch: Batch, luck: Luck, first: int) -> float:
    """Fill in the batch's ends, objectives and delays, and return its mean objective."""
    return _play(light(mine), light(choices), stops, light(network), light(batch), luck, first)


@inlined
def _play(mine: Mine, choices: Choices, stops: int, network: Network, batch: Batch, luck: Luck, first: int) -> float:
    if first & CONNECT:
        network.size[0] = connect(mine, choices, stops, network)
    if first & DRAW:
        draw_lengths(mine, choices.jobs, batch)
    open_silos(mine, batch)
    for position in range(network.size[0]):
        item = network.events[position].item
        if item < 0:
            _make_stop(mine, network, batch, choices.stops[-1 - item], stop_event(mine, item))
        else:
            _do_step(mine, choices, network, batch, luck, item)
    return _score(mine, choices.jobs, batch)


@inlined
def _fill(table: Table, row: int, runs: int, value: int) -> None:
    for run in range(runs):
        table[row + run] = value


@inlined
def _wait_for(batch: Batch, event: int, cure: int) -> None:
    # Sums are cut back to 32 bits at once, so that twice as many runs fit one instruction.
    for run in range(batch.runs):
        batch.begins[run] = max(batch.begins[run], np.int32(batch.ends[event * batch.runs + run] + cure))


@compiled
def _make_stop(mine: Mine, network: Network, batch: Batch, stop: Row, event: int) -> None:
    row = event * batch.runs
    if stop.is_booked:
        _fill(batch.ends, row, batch.runs, stop.end)
        return
    _fill(batch.begins, 0, batch.runs, stop.start)
    for index in range(stop.first_wait, stop.end_wait):
        _wait_for(batch, network.stop_waits[index], 0)
    unit = mine.units[stop.unit]
    _fill(batch.ends, row, batch.runs, unit.stop_length[stop.type])
    _finish(mine, batch, row, unit.stop_calendar[stop.type])


@compiled
def _do_step(mine: Mine, choices: Choices, network: Network, batch: Batch, luck: Luck, index: int) -> None:
    step, row, units = mine.steps[index], index * batch.runs, choices.units
    job = mine.jobs[step.job]
    _wait_for_turn(mine, choices, network, batch, job, index)
    _set_lengths(mine, units, network, batch, luck, index)
    if not job.under_way and has_closures(mine, units, index):
        wait_until_open(mine, units, index, batch, 0, batch.runs)
    if len(batch.silos) and draws_on_feed(mine, units, index):
        for run in range(batch.runs):
            if not job.under_way:
                wait_for_feed(mine, units, index, batch, run)
            take_feed(mine, units, index, batch, run, batch.ends[row + run])
    _finish(mine, batch, row, step.pauses_in)


@inlined
def _wait_for_turn(mine: Mine, choices: Choices, network: Network, batch: Batch, job: Row, step: int) -> None:
    """Set `batch.begins` to when the step has its units, and all that comes before it is over."""
    if step == job.first_step:
        _fill(batch.begins, 0, batch.runs, first_minute(job, choices.starts[mine.steps[step].job]))
        for index in range(job.first_link, job.end_link):
            _wait_for(batch, mine.jobs[mine.links[index].job].end_step - 1, mine.links[index].cure)
    else:
        for run in range(batch.runs):
            batch.begins[run] = batch.ends[(step - 1) * batch.runs + run]
    for hold in range(job.first_hold, job.end_hold):
        if mine.holds[hold].first_step == step and network.hold_waits[hold] != NONE and not job.under_way:
            _wait_for(batch, network.hold_waits[hold], 0)


@inlined
def _set_lengths(mine: Mine, units: Table, network: Network, batch: Batch, luck: Luck, index: int) -> None:
    """With repairs. They stand in the step's row of `batch.ends` until `_finish` replaces them."""
    step, row = mine.steps[index], index * batch.runs
    if step.number == luck.sure_step or not step.sigma:
        _fill(batch.ends, row, batch.runs, step.work)
    else:
        for run in range(batch.runs):
            batch.ends[row + run] = batch.lengths[row + run]
    for number in range(mine.jobs[step.job].first_hold, mine.jobs[step.job].end_hold):
        hold, repair = mine.holds[number], mine.units[units[number]].repair
        if hold.first_step <= index < hold.end_step and repair > 0 and units[number] != luck.sure_unit:
            duty = index + hold.duty_offset
            add_repairs(batch, row, mine.duties[duty].key, network.failures[duty], repair, luck.is_stratified)


@inlined
def _finish(mine: Mine, batch: Batch, row: int, calendar: int) -> None:
    if calendar == NONE:
        for run in range(batch.runs):
            batch.ends[row + run] = min(np.int32(batch.begins[run] + batch.ends[row + run]), np.int32(NEVER))
    else:
        for run in range(batch.runs):
            end = finish(mine.calendars, calendar, batch.begins[run], batch.ends[row + run])
            batch.ends[row + run] = min(end, NEVER)


@compiled
def _score(mine: Mine, jobs: Table, batch: Batch) -> float:
    """A job that ends early counts in the plan's favour."""
    for run in range(batch.runs):
        batch.objectives[run] = batch.delays[run] = 0.0
    for position in range(len(jobs)):
        job = mine.jobs[jobs[position]]
        row, weight, due = (job.end_step - 1) * batch.runs, job.weight, float(job.due)
        if job.follows == NONE:
            _fill(batch.begins, 0, batch.runs, 0)
        else:
            for run in range(batch.runs):
                batch.begins[run] = batch.ends[(mine.jobs[job.follows].end_step - 1) * batch.runs + run]
        undelayed_end = float(job.undelayed_end)
        for run in range(batch.runs):
            end = float(batch.ends[row + run])
            delay = end - batch.begins[run] - undelayed_end
            batch.objectives[run] += weight * delay + mine.overdue_weight * max(end - due, 0.0)
            batch.delays[run] += delay
    total = 0.0
    for run in range(batch.runs):
        total += batch.objectives[run]
    return total / batch.runs
