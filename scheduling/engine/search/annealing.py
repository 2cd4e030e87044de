"""The local search: simulated annealing of one window of a genome."""

import math
from typing import NamedTuple

from scheduling.engine.jit import compiled, entry_point, inlined
from scheduling.engine.search.decoder import add, place
from scheduling.engine.search.moves import below, chance, change_gene, reorder
from scheduling.engine.search.tables import Cost, Genome, Plant, Problem, Table, Trace


class Window(NamedTuple):
    first: int
    end: int
    knock_on: Table  # by stope
    dear_budgets: Table
    # Stopes that queue beyond the window suffer when its last ones end late. This is their weight, for each.
    pressure: float
    pressed_from: int


class Cooling(NamedTuple):
    """Temperatures and prices are in weighted minutes; work is in stopes placed."""

    work: int
    wandering: int  # the first part of the work, after which even a better genome is forgotten
    hot: float
    cold: float
    breach_price: float
    fuss_price: float
    reach: int  # how far a stope moves in the order
    patience: float  # how much worse a change may look at first, and still be followed
    fading: float  # what is left of that after each further stope
    reorder_share: float
    dull_share: float  # how often a change is dropped that seems to make no difference


class Bench(NamedTuple):
    """Scratch space. Each place of the window has two slots: the plant before it, as kept and as on trial."""

    units: Table
    cells: Table
    costs: Table  # by slot, summed from the window's start
    kept_slot: Table
    trial: Genome
    kept: Genome
    kept_starts: Table
    dice: Table
    halt: Table  # another thread sets its one cell to end the search


@inlined
def _cost_at(bench: Bench, slot: int) -> Cost:
    return Cost(bench.costs[slot, 0], bench.costs[slot, 1], bench.costs[slot, 2])


@inlined
def _price(cost: Cost, breach_price: float, fuss_price: float) -> float:
    return breach_price * cost.breach + cost.objective + fuss_price * cost.fuss


@inlined
def _debt(window: Window, units: Table) -> float:
    """What the stops cost that the window leaves to the stopes beyond it."""
    debt = 0.0
    for index in range(len(window.dear_budgets)):
        budget = window.dear_budgets[index]
        lacking = budget.demand - units[budget.unit].left[budget.type]
        debt += budget.price * lacking + budget.stop_price if lacking > 0 else 0.0
    return debt


@inlined
def _in_hand(window: Window, trial: Table, kept: Table) -> float:
    """The worth of stops that the trial has made early: they cost now, and pay later."""
    worth = 0.0
    for index in range(len(window.dear_budgets)):
        budget = window.dear_budgets[index]
        worth += budget.price * max(0, trial[budget.unit].left[budget.type] - kept[budget.unit].left[budget.type])
    return worth


@inlined
def _step(problem: Problem, bench: Bench, trace: Trace, window: Window, position: int, source: int, slot: int) -> Cost:
    """Place one stope of the trial on a copy of the plant in `source`."""
    before, after = bench.units[source], bench.units[slot]
    for row in range(len(after)):
        after[row] = before[row]
    which = bench.trial.order[position]
    cost = place(problem, Plant(after, bench.cells[slot]), bench.trial.genes, trace, which)
    start, knock_on = trace.starts[which], window.knock_on[which]
    beyond = knock_on.weight * max(0, start - knock_on.after)
    if position >= window.pressed_from:
        beyond += window.pressure * (start + problem.stopes[which].length)
    if position == window.end - 1:
        beyond += _debt(window, after)
    cost = add(Cost(cost.breach, cost.objective + beyond, cost.fuss), _cost_at(bench, source))
    bench.costs[slot, 0], bench.costs[slot, 1], bench.costs[slot, 2] = cost
    return cost


@inlined
def _same_plant(bench: Bench, slot: int) -> bool:
    one, other = bench.cells[slot], bench.cells[slot ^ 1]
    for cell in range(len(one)):  # noqa: SIM110 - numba compiles no generators
        if one[cell] != other[cell]:
            return False
    return True


@compiled
def _copy(problem: Problem, source: Genome, target: Genome, first: int, end: int) -> None:
    for position in range(first, end):
        target.order[position] = source.order[position]
        stope = problem.stopes[source.order[position]]
        for index in range(stope.first_hold, stope.end_hold):
            target.genes[index] = source.genes[index]


@inlined
def _copy_starts(order: Table, source: Table, target: Table, first: int, end: int) -> None:
    for position in range(first, end):
        target[order[position]] = source[order[position]]


@inlined
def _marks(problem: Problem, genome: Genome, position: int) -> int:
    """How much the stope's genes depart from the decoder's own choices."""
    stope, marks = problem.stopes[genome.order[position]], 0
    for index in range(stope.first_hold, stope.end_hold):
        gene = genome.genes[index]
        marks += gene.rank + gene.flags + gene.unit
    return marks


@inlined
def _try(
    problem: Problem, bench: Bench, trace: Trace, window: Window, cooling: Cooling, low: int, high: int, allowed: float
) -> tuple[bool, int]:
    """Decode the trial from its first change. Returns whether to keep it, and the place at which decoding ended."""
    prices = cooling.breach_price, cooling.fuss_price
    limit = _price(_cost_at(bench, bench.kept_slot[window.end - window.first]), *prices) + allowed
    source, patience, same_starts = bench.kept_slot[low - window.first], cooling.patience, True
    for position in range(low, window.end):
        kept = bench.kept_slot[position + 1 - window.first]
        cost = _step(problem, bench, trace, window, position, source, kept ^ 1)
        source, which = kept ^ 1, bench.trial.order[position]
        same_starts &= trace.starts[which] == bench.kept_starts[which]
        price = _price(cost, *prices)
        if price > limit:
            return False, position + 1
        if position < high:
            continue
        former = _cost_at(bench, kept)
        if same_starts and cost == former and _same_plant(bench, kept):
            # Nothing later changes. A gene that does nothing would only get in the way of other moves.
            idle_gene = low == high and _marks(problem, bench.trial, low) > _marks(problem, bench.kept, low)
            return not idle_gene, position + 1
        # A breach further on is worth any detour, so impatience waits until there is none.
        breach_ahead = bench.costs[bench.kept_slot[window.end - window.first], 0] > former.breach
        excess = price - _price(former, *prices) - allowed - patience
        if excess > 0 and not breach_ahead and excess > 2 * _in_hand(window, bench.units[source], bench.units[kept]):
            return False, position + 1
        if position == high + 2 and cost == former and not breach_ahead and chance(bench.dice) < cooling.dull_share:
            return False, position + 1
        patience *= cooling.fading
    return True, window.end


@inlined
def _propose(problem: Problem, bench: Bench, window: Window, cooling: Cooling) -> tuple[int, int]:
    dice = bench.dice
    position = window.first + below(dice, window.end - window.first)
    if chance(dice) >= cooling.reorder_share:
        return change_gene(problem, bench.trial, dice, position)
    other = position + 1 + below(dice, 1 + below(dice, cooling.reach))
    if other >= window.end:
        return 0, -1
    return reorder(problem, bench.trial, bench.kept_starts, dice, position, other)


@inlined
def _better(a: Cost, b: Cost, fuss_price: float) -> bool:
    return (a.breach, _price(a, 0.0, fuss_price)) < (b.breach, _price(b, 0.0, fuss_price))


@entry_point
def anneal(
    problem: Problem, best: Genome, trace: Trace, bench: Bench, window: Window, cooling: Cooling
) -> tuple[Cost, int]:
    """Improve `best` in place, from the plant in slot 0. Returns the window's cost and the number of moves tried."""
    size = window.end - window.first
    _copy(problem, best, bench.trial, window.first, window.end)
    _copy(problem, best, bench.kept, window.first, window.end)
    for offset in range(size + 1):
        bench.kept_slot[offset] = 2 * offset
    for offset in range(size):
        _step(problem, bench, trace, window, window.first + offset, 2 * offset, 2 * offset + 2)
    _copy_starts(best.order, trace.starts, bench.kept_starts, window.first, window.end)
    best_cost = _cost_at(bench, 2 * size)

    work = moves = rounds = 0
    temperature, wandering = cooling.hot, cooling.wandering > 0
    while work < cooling.work:
        rounds += 1
        if rounds % 64 == 0:
            work += 1
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (work / cooling.work)
            if bench.halt[0]:
                break
            if wandering and work >= cooling.wandering:
                wandering, best_cost = False, _cost_at(bench, bench.kept_slot[size])
                _copy(problem, bench.kept, best, window.first, window.end)
        low, high = _propose(problem, bench, window, cooling)
        if high < low:
            continue
        allowed = -temperature * math.log(chance(bench.dice))
        keep, end = _try(problem, bench, trace, window, cooling, low, high, allowed)
        work, moves = work + end - low, moves + 1
        if not keep:
            _copy_starts(bench.trial.order, bench.kept_starts, trace.starts, low, end)
            _copy(problem, bench.kept, bench.trial, low, high + 1)
            continue
        _copy_starts(bench.trial.order, trace.starts, bench.kept_starts, low, end)
        _copy(problem, bench.trial, bench.kept, low, high + 1)
        for position in range(low, end):
            bench.kept_slot[position + 1 - window.first] ^= 1
        cost = _cost_at(bench, bench.kept_slot[size])
        if _better(cost, best_cost, cooling.fuss_price):
            best_cost = cost
            _copy(problem, bench.kept, best, window.first, window.end)
    return best_cost, moves
