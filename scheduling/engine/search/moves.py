"""Small random changes to a genome. Each returns the first and last place of the order that it touched."""

import numpy as np

from scheduling.engine.jit import compiled, inlined, signed
from scheduling.engine.search.tables import (
    CONTRARY,
    INSIST,
    NONE,
    STOP_AFTER,
    STOP_BEFORE,
    Genome,
    Problem,
    Row,
    Table,
)

NO_MOVE = (0, -1)


@inlined
def _next(dice: Table) -> int:
    """32 random bits, from a linear congruential generator with Knuth's MMIX constants."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(dice[0] >> np.uint64(32))


@inlined
def below(dice: Table, limit: int) -> int:
    return _next(dice) * limit >> 32


@inlined
def chance(dice: Table) -> float:
    return (_next(dice) + 0.5) / (1 << 32)


@inlined
def _may_pass(problem: Problem, starts: Table, early: int, late: int) -> bool:
    """Whether `late` may go before `early`: it does not wait for its cure, and is ready soon enough to matter."""
    stope = problem.stopes[late]
    for index in range(stope.first_link, stope.end_link):
        if problem.links[index].stope == early:
            return False
    return stope.earliest <= starts[early] + problem.stopes[early].length


@inlined
def _can_advance(problem: Problem, order: Table, starts: Table, low: int, high: int) -> bool:
    for position in range(low, high):  # noqa: SIM110 - numba compiles no generators
        if not _may_pass(problem, starts, order[position], order[high]):
            return False
    return True


@inlined
def _can_defer(problem: Problem, order: Table, starts: Table, low: int, high: int) -> bool:
    for position in range(low + 1, high + 1):
        stope = problem.stopes[order[position]]
        for index in range(stope.first_link, stope.end_link):
            if problem.links[index].stope == order[low]:
                return False
    return True


@inlined
def _shift(order: Table, source: int, target: int) -> None:
    stope, step = order[source], 1 if target > source else -1
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = stope


@inlined
def _clear(gene: Row) -> None:
    gene.unit, gene.rank, gene.flags = NONE, 0, 0


@inlined
def _clear_stope(stope: Row, genes: Table) -> None:
    for index in range(stope.first_hold, stope.end_hold):
        _clear(genes[index])


@inlined
def _put_back(problem: Problem, stope: Row, genes: Table) -> None:
    for index in range(stope.first_hold, stope.end_hold):
        hold, gene = problem.holds[index], genes[index]
        gene.unit, gene.rank, gene.flags = hold.former_unit, 0, hold.former_flags


@compiled
def reorder(problem: Problem, genome: Genome, starts: Table, dice: Table, low: int, high: int) -> tuple[int, int]:
    """Bring the later stope forward, put the earlier one back, or swap the two."""
    order, way = genome.order, below(dice, 3)
    if way != 1 and not _can_advance(problem, order, starts, low, high):
        return NO_MOVE
    if way != 0 and not _can_defer(problem, order, starts, low, high):
        return NO_MOVE
    if way == 0:
        _shift(order, high, low)
    elif way == 1:
        _shift(order, low, high)
    else:
        order[low], order[high] = order[high], order[low]
    if below(dice, 4) == 0:
        for position in range(low, high + 1):
            _clear_stope(problem.stopes[order[position]], genome.genes)
    return low, high


@inlined
def _is_plain(gene: Row) -> bool:
    return gene.unit == NONE and gene.rank == 0 and gene.flags == 0


@compiled
def change_gene(problem: Problem, genome: Genome, dice: Table, position: int) -> tuple[int, int]:
    """Choose another unit for one hold, or change the stops round it."""
    stope = problem.stopes[genome.order[position]]
    if stope.first_hold == stope.end_hold:
        return NO_MOVE
    index = stope.first_hold + below(dice, signed(stope.end_hold - stope.first_hold))
    hold, gene = problem.holds[index], genome.genes[index]
    choices = signed(hold.end_candidate - hold.first_candidate)
    if hold.former_unit != NONE and not below(dice, 3):
        if below(dice, 2):
            _put_back(problem, stope, genome.genes)
        else:
            gene.unit, gene.rank = hold.former_unit, 0
            gene.flags &= INSIST - 1
    elif not _is_plain(gene) and below(dice, 2):
        _clear(gene)
    elif below(dice, 3):
        if choices == 1:
            return NO_MOVE
        rank = 1 if below(dice, 2) else below(dice, min(choices, 100))
        if rank == gene.rank and gene.unit == NONE:
            return NO_MOVE
        gene.unit, gene.rank = NONE, rank
        gene.flags &= INSIST - 1
    else:
        type = 0 if below(dice, 4) else 1
        if not hold.stoppable >> type & 1:
            return NO_MOVE
        gene.flags ^= (STOP_BEFORE, STOP_AFTER, CONTRARY)[below(dice, 3)] << type
    return position, position
