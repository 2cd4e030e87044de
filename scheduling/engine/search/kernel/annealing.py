"""The local search: simulated annealing of one window of a genome."""

import math
from typing import NamedTuple

from scheduling.engine.jit import compiled, entry_point, inlined
from scheduling.engine.jit.tables import light
from scheduling.engine.search.kernel.arrays import Cost, Genome, Plant, Problem, Table, Trace, record
from scheduling.engine.search.kernel.decoder import add, place
from scheduling.engine.search.kernel.moves import (
    NO_MOVE,
    MoveShares,
    change_gene,
    has_stages,
    keeps_links,
    reorder,
    reorder_stopes,
)
from scheduling.engine.search.kernel.random import below, uniform

# What an end later than `after` costs the jobs beyond a window that wait for this one.
KNOCK_ON = record(("after", "i8"), ("weight", "f8"))
# A budget whose stop holds up much of the plant, and what it costs to leave less of it than later jobs demand.
CRITICAL_BUDGET = record(("unit", "u4"), ("type", "u4"), ("demand", "i8"), ("price", "f8"), ("stop_price", "f8"))

_ROUNDS_PER_TEMPERATURE = 64
#: A change seems to make no difference if the cost is the same so many jobs after it.
_JOBS_TO_SHOW = 2
#: A change that looks worse is still followed while it is within so many times the worth of its early stops.
_EARLY_STOP_CREDIT = 2


class Window(NamedTuple):
    """A stretch of the order, with the prices that stand in for the jobs beyond it."""

    first: int
    end: int
    knock_on: Table  # by job
    critical_budgets: Table
    # Jobs that queue beyond the window suffer when its last ones end late. This is their weight, for each of those.
    queue_weight: float
    queue_from: int


class Cooling(NamedTuple):
    """Temperatures and prices are in weighted minutes; work is in jobs placed."""

    work: int
    burn_in: int  # the first part of the work, after which even a better genome is forgotten
    hot: float
    cold: float
    violation_price: float
    tie_break_price: float
    reach: int  # how far a job moves in the order
    patience: float  # how much worse a change may look at first, and still be followed
    patience_decay: float  # what is left of that after each further job
    skip_neutral: float  # how often a change is dropped that seems to make no difference
    shares: MoveShares


class Workspace(NamedTuple):
    """Each position of the window has two slots: the plant before it, as accepted and as on trial."""

    units: Table
    cells: Table
    costs: Table  # by slot, summed from the window's start
    accepted_slot: Table
    trial: Genome
    accepted: Genome
    accepted_ends: Table
    rng: Table
    halt: Table  # another thread sets its one cell to end the search


@entry_point
def anneal(
    problem: Problem, best: Genome, trace: Trace, space: Workspace, window: Window, cooling: Cooling
) -> tuple[Cost, int]:
    """Improve `best` in place, from the plant in slot 0. Returns the window's cost and the number of moves tried."""
    return _anneal(light(problem), light(best), light(trace), light(space), light(window), cooling)


@inlined
def _anneal(
    problem: Problem, best: Genome, trace: Trace, space: Workspace, window: Window, cooling: Cooling
) -> tuple[Cost, int]:
    best_cost = _begin(problem, best, trace, space, window)
    work = moves = rounds = 0
    temperature, is_burning_in = cooling.hot, cooling.burn_in > 0
    while work < cooling.work:
        rounds += 1
        if rounds % _ROUNDS_PER_TEMPERATURE == 0:
            work += 1  # so that a window with no possible move ends too
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (work / cooling.work)
            if space.halt[0]:
                break
            if is_burning_in and work >= cooling.burn_in:
                is_burning_in, best_cost = False, _accepted_cost(space, window)
                copy_part(problem, space.accepted, best, window.first, window.end)
        low, high = _propose(problem, space, window, cooling)
        if high < low:
            continue
        allowed = -temperature * math.log(uniform(space.rng))
        is_accepted, end = _try(problem, space, trace, window, cooling, low, high, allowed)
        work, moves = work + end - low, moves + 1
        if not is_accepted:
            _copy_ends(space.trial.order, space.accepted_ends, trace.ends, low, end)
            copy_part(problem, space.accepted, space.trial, low, high + 1)
            continue
        _copy_ends(space.trial.order, trace.ends, space.accepted_ends, low, end)
        copy_part(problem, space.trial, space.accepted, low, high + 1)
        for position in range(low, end):
            space.accepted_slot[position + 1 - window.first] = _twin(space.accepted_slot[position + 1 - window.first])
        if _is_better(_accepted_cost(space, window), best_cost, cooling.tie_break_price):
            best_cost = _accepted_cost(space, window)
            copy_part(problem, space.accepted, best, window.first, window.end)
    return best_cost, moves


@inlined
def _begin(problem: Problem, genome: Genome, trace: Trace, space: Workspace, window: Window) -> Cost:
    size = window.end - window.first
    copy_part(problem, genome, space.trial, window.first, window.end)
    copy_part(problem, genome, space.accepted, window.first, window.end)
    for offset in range(size + 1):
        space.accepted_slot[offset] = 2 * offset
    for offset in range(size):
        _step(problem, space, trace, window, window.first + offset, 2 * offset, 2 * offset + 2)
    _copy_ends(genome.order, trace.ends, space.accepted_ends, window.first, window.end)
    return _accepted_cost(space, window)


@inlined
def _propose(problem: Problem, space: Workspace, window: Window, cooling: Cooling) -> tuple[int, int]:
    rng, trial = space.rng, space.trial
    position = window.first + below(rng, window.end - window.first)
    if uniform(rng) >= cooling.shares.reorder:
        return change_gene(problem, trial, rng, cooling.shares, position)
    other = position + 1 + below(rng, 1 + below(rng, cooling.reach))
    if other >= window.end:
        return NO_MOVE
    shares = cooling.shares
    if not has_stages(problem.jobs[trial.order[position]]) or uniform(rng) >= shares.with_stages:
        return reorder(problem, trial, space.accepted_ends, rng, shares, position, other)
    low, high = reorder_stopes(
        problem, trial.order, space.accepted_ends, rng, shares, position, other, window.first, window.end
    )
    if keeps_links(problem, trial.order, low, high):
        return low, high
    copy_part(problem, space.accepted, trial, low, high + 1)
    return NO_MOVE


@inlined
def _try(
    problem: Problem,
    space: Workspace,
    trace: Trace,
    window: Window,
    cooling: Cooling,
    low: int,
    high: int,
    allowed: float,
) -> tuple[bool, int]:
    """Decode the trial from its first change. Returns whether to accept it, and the position where decoding ended."""
    prices, total = (cooling.violation_price, cooling.tie_break_price), _accepted_cost(space, window)
    limit = _price(total, *prices) + allowed
    source, patience, same_ends = space.accepted_slot[low - window.first], cooling.patience, True
    for position in range(low, window.end):
        accepted = space.accepted_slot[position + 1 - window.first]
        cost = _step(problem, space, trace, window, position, source, _twin(accepted))
        source, which = _twin(accepted), space.trial.order[position]
        same_ends &= trace.ends[which] == space.accepted_ends[which]
        price = _price(cost, *prices)
        if price > limit:
            return False, position + 1
        if position < high:
            continue
        former = _cost_at(space, accepted)
        if same_ends and cost == former and _same_plant(space, accepted):
            # Nothing later changes. A gene that does nothing would only get in the way of other moves.
            is_useless = low == high and _gene_sum(problem, space.trial, low) > _gene_sum(problem, space.accepted, low)
            return not is_useless, position + 1
        # A violation further on is worth any detour, so nothing is given up until there is none.
        if total.violation <= former.violation:
            excess = price - _price(former, *prices) - allowed - patience
            if excess > 0 and excess > _credit_for_early_stops(window, space.units[source], space.units[accepted]):
                return False, position + 1
            if position == high + _JOBS_TO_SHOW and cost == former and uniform(space.rng) < cooling.skip_neutral:
                return False, position + 1
        patience *= cooling.patience_decay
    return True, window.end


@inlined
def _step(
    problem: Problem, space: Workspace, trace: Trace, window: Window, position: int, source: int, slot: int
) -> Cost:
    """Place one job of the trial on a copy of the plant in `source`."""
    before, after = light(space.units[source]), light(space.units[slot])
    for row in range(len(after)):
        after[row] = before[row]
    which = space.trial.order[position]
    cost = place(problem, Plant(after, light(space.cells[slot])), space.trial.genes, trace, which)
    end, knock_on = trace.ends[which], window.knock_on[which]
    beyond = knock_on.weight * max(0, end - knock_on.after)
    if position >= window.queue_from:
        beyond += window.queue_weight * end
    if position == window.end - 1:
        beyond += _stops_left_to_make(window, after)
    cost = add(Cost(cost.violation, cost.objective + beyond, cost.tie_break), _cost_at(space, source))
    space.costs[slot, 0], space.costs[slot, 1], space.costs[slot, 2] = cost
    return cost


@inlined
def _stops_left_to_make(window: Window, units: Table) -> float:
    """What the stops cost that the window leaves to the jobs beyond it."""
    cost = 0.0
    for index in range(len(window.critical_budgets)):
        budget = window.critical_budgets[index]
        lacking = budget.demand - units[budget.unit].left[budget.type]
        cost += budget.price * lacking + budget.stop_price if lacking > 0 else 0.0
    return cost


@inlined
def _credit_for_early_stops(window: Window, trial: Table, accepted: Table) -> float:
    """Stops that the trial has made sooner cost now, and pay later."""
    worth = 0.0
    for index in range(len(window.critical_budgets)):
        budget = window.critical_budgets[index]
        worth += budget.price * max(0, trial[budget.unit].left[budget.type] - accepted[budget.unit].left[budget.type])
    return _EARLY_STOP_CREDIT * worth


@inlined
def _twin(slot: int) -> int:
    """The other slot of the same position."""
    return slot ^ 1


@inlined
def _cost_at(space: Workspace, slot: int) -> Cost:
    return Cost(space.costs[slot, 0], space.costs[slot, 1], space.costs[slot, 2])


@inlined
def _accepted_cost(space: Workspace, window: Window) -> Cost:
    return _cost_at(space, space.accepted_slot[window.end - window.first])


@inlined
def _price(cost: Cost, violation_price: float, tie_break_price: float) -> float:
    return violation_price * cost.violation + cost.objective + tie_break_price * cost.tie_break


@inlined
def _is_better(a: Cost, b: Cost, tie_break_price: float) -> bool:
    return (a.violation, _price(a, 0.0, tie_break_price)) < (b.violation, _price(b, 0.0, tie_break_price))


@inlined
def _same_plant(space: Workspace, slot: int) -> bool:
    one, other = space.cells[slot], space.cells[_twin(slot)]
    for cell in range(len(one)):  # noqa: SIM110 - numba compiles no generators
        if one[cell] != other[cell]:
            return False
    return True


@inlined
def _gene_sum(problem: Problem, genome: Genome, position: int) -> int:
    """How much the job's genes depart from the decoder's own choices."""
    job, total = problem.jobs[genome.order[position]], 0
    for index in range(job.first_hold, job.end_hold):
        gene = genome.genes[index]
        total += gene.rank + gene.flags + gene.unit
    return total


@compiled
def copy_part(problem: Problem, source: Genome, target: Genome, first: int, end: int) -> None:
    for position in range(first, end):
        target.order[position] = source.order[position]
        job = problem.jobs[source.order[position]]
        for index in range(job.first_hold, job.end_hold):
            target.genes[index] = source.genes[index]


@inlined
def _copy_ends(order: Table, source: Table, target: Table, first: int, end: int) -> None:
    for position in range(first, end):
        target[order[position]] = source[order[position]]
