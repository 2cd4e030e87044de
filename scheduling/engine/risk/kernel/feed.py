"""Fed silos in a replay. Each run keeps a silo's stock at one moment, and the few draws that reach beyond it."""

import math

from scheduling.engine.jit import compiled, inlined
from scheduling.engine.limits import NEVER
from scheduling.engine.risk.kernel.arrays import Batch, Mine
from scheduling.engine.risk.kernel.closures import YEAR, wait_until_open
from scheduling.engine.search.kernel.arrays import NONE, Row, Table
from scheduling.engine.search.kernel.calendars import finish, next_change, worked

#: After each so many starts that were tried in vain, the least stride to the next one doubles.
_TRIALS_PER_STRIDE = 32


@inlined
def open_silos(mine: Mine, batch: Batch) -> None:
    for index in range(len(mine.units)):
        unit = mine.units[index]
        for run in range(batch.runs if unit.silo != NONE else 0):
            silo = batch.silos[unit.silo * batch.runs + run]
            silo.since, silo.stock = 0, unit.opening_t
    for index in range(len(batch.draws)):
        batch.draws[index].start = batch.draws[index].end = 0


@inlined
def _tonnes(mine: Mine, units: Table, step: int, hold: int) -> float:
    """What the step takes from the hold's unit, if that has a fed silo."""
    return mine.duties[step + mine.holds[hold].duty_offset].tonnes if mine.units[units[hold]].silo != NONE else 0.0


@inlined
def draws_on_feed(mine: Mine, units: Table, step: int) -> bool:
    job, found = mine.jobs[mine.steps[step].job], False
    for hold in range(job.first_hold, job.end_hold):
        found |= _tonnes(mine, units, step, hold) > 0
    return found


@compiled
def wait_for_feed(mine: Mine, units: Table, step: int, batch: Batch, run: int) -> None:
    """Put off `batch.begins` until each silo holds enough. If that is never so, the step does not wait."""
    job, asked, trials = mine.jobs[mine.steps[step].job], batch.begins[run], 0
    while batch.begins[run] < min(asked + YEAR, NEVER):
        at, wait = batch.begins[run], 0
        for hold in range(job.first_hold, job.end_hold):
            tonnes = _tonnes(mine, units, step, hold)
            if tonnes and not wait:
                wait = _least_wait(mine, batch, mine.units[units[hold]], run, mine.steps[step], tonnes, at)
        if not wait:
            return
        batch.begins[run] = min(at + max(wait, 1 << trials // _TRIALS_PER_STRIDE), NEVER)
        wait_until_open(mine, units, step, batch, run, run + 1)
        trials += 1
    batch.begins[run] = asked


@compiled
def take_feed(mine: Mine, units: Table, index: int, batch: Batch, run: int, length: int) -> None:
    """The step draws its tonnes evenly over the minutes that it really takes."""
    step = mine.steps[index]
    for hold in range(mine.jobs[step.job].first_hold, mine.jobs[step.job].end_hold):
        tonnes = _tonnes(mine, units, index, hold)
        if tonnes:
            draw = _add_draw(mine, batch, mine.units[units[hold]], run, step, tonnes, batch.begins[run], length)
            batch.draws[draw].is_fact = mine.holds[hold].is_fact


@inlined
def _least_wait(mine: Mine, batch: Batch, unit: Row, run: int, step: Row, tonnes: float, at: int) -> int:
    """0 if the planned draw keeps the reserve. A minute's wait gains no more than the draw's rate or the feed's."""
    trial = batch.draws[_add_draw(mine, batch, unit, run, step, tonnes, at, step.work)]
    silo = unit.silo * batch.runs + run
    last_end = trial.end
    for index in _draws_of(batch, silo):
        last_end = max(last_end, batch.draws[index].end)
    shortfall = _run_silo(mine, batch, unit, silo, trial.start, last_end)[1]
    trial.start = trial.end = 0
    return math.ceil(min(shortfall / max(trial.rate, unit.feed_rate), YEAR))


@compiled
def _add_draw(mine: Mine, batch: Batch, unit: Row, run: int, step: Row, tonnes: float, at: int, length: int) -> int:
    """It replaces the draw that ends first, which goes into the stock. Returns its row."""
    silo = unit.silo * batch.runs + run
    state, oldest = batch.silos[silo], _draws_of(batch, silo).start
    for index in _draws_of(batch, silo):
        oldest = index if batch.draws[index].end < batch.draws[oldest].end else oldest
    draw = batch.draws[oldest]
    if draw.end > state.since:
        state.stock, state.since = _run_silo(mine, batch, unit, silo, draw.end, draw.end)[0], draw.end
    draw.start = max(at, state.since)  # later only if the step has overtaken all the draws that are kept
    draw.end = min(finish(mine.calendars, step.pauses_in, draw.start, length), NEVER)
    draw.rate, draw.pauses_in, draw.is_fact = tonnes / length, step.pauses_in, False
    return oldest


@inlined
def _draws_of(batch: Batch, silo: int) -> range:
    kept = len(batch.draws) // len(batch.silos)
    return range(silo * kept, (silo + 1) * kept)


@compiled
def _run_silo(mine: Mine, batch: Batch, unit: Row, silo: int, judged_from: int, until: int) -> tuple[float, float]:
    """The stock at `until`, and how far it is below the reserve, at worst, while a draw that is no fact runs."""
    at, stock, shortfall = batch.silos[silo].since, batch.silos[silo].stock, 0.0
    while at < until:
        change, drawn, is_judged = judged_from if at < judged_from else until, 0.0, False
        for index in _draws_of(batch, silo):
            draw = batch.draws[index]
            if at < draw.start:
                change = min(change, draw.start)
            elif at < draw.end:
                is_drawing, turns = next_change(mine.calendars, draw.pauses_in, at)
                change, drawn = min(change, turns, draw.end), drawn + draw.rate * is_drawing
                is_judged |= is_drawing and not draw.is_fact and at >= judged_from
        if drawn:
            change = min(change, next_change(mine.calendars, unit.feed_calendar, at)[1])
        fed = worked(mine.calendars, unit.feed_calendar, change) - worked(mine.calendars, unit.feed_calendar, at)
        after = min(stock + unit.feed_rate * fed - drawn * (change - at), unit.capacity_t)
        if is_judged:
            shortfall = max(shortfall, unit.reserve_t - min(stock, after))
        at, stock = change, after if is_judged else max(after, 0.0)
    return stock, shortfall
