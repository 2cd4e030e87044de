"""Small random changes to a genome. Each returns the first and last position of the order that it touched."""

from typing import NamedTuple

from scheduling.engine.jit import compiled, inlined, signed
from scheduling.engine.search.kernel.arrays import MAINTENANCE, NONE, REFILL, Genome, Problem, Row, Table
from scheduling.engine.search.kernel.genes import (
    INVERT_GAP,
    STOP_AFTER,
    STOP_BEFORE,
    clear,
    includes,
    is_blank,
    prefer,
    toggle,
)
from scheduling.engine.search.kernel.random import below, uniform

NO_MOVE = (0, -1)
_ADVANCE, _DEFER, _SWAP = range(3)
_MOST_RANKS = 100  # a rank is one byte


class MoveShares(NamedTuple):
    """How often each move is drawn. Each share is of the draws that the ones above it leave."""

    #: Of all moves: a change of the order, not of a gene.
    reorder: float = 0.6
    #: Of those, where the job is one stage of several: the other stages go along. This share of those are swaps.
    with_stages: float = 0.5
    swap_stopes: float = 0.5
    #: Of the other changes of the order: the genes of the jobs in between are cleared.
    clear_between: float = 0.25
    #: Of the changes of a gene: back to the former plan, where there is one.
    restore: float = 1 / 3
    clear: float = 0.5
    other_unit: float = 2 / 3
    #: The rest change a stop. This share of them is about a refill.
    refill: float = 0.75


@compiled
def reorder(
    problem: Problem, genome: Genome, ends: Table, rng: Table, shares: MoveShares, low: int, high: int
) -> tuple[int, int]:
    """Bring the later job forward, put the earlier one back, or swap the two."""
    order, way = genome.order, below(rng, 3)
    if way != _DEFER and not _can_advance(problem, order, ends, low, high):
        return NO_MOVE
    if way != _ADVANCE and not _can_defer(problem, order, low, high):
        return NO_MOVE
    if way == _SWAP:
        order[low], order[high] = order[high], order[low]
    elif way == _ADVANCE:
        _shift(order, high, low)
    else:
        _shift(order, low, high)
    if uniform(rng) < shares.clear_between:
        for position in range(low, high + 1):
            _clear_job(problem.jobs[order[position]], genome.genes)
    return low, high


@compiled
def reorder_stopes(
    problem: Problem,
    order: Table,
    ends: Table,
    rng: Table,
    shares: MoveShares,
    low: int,
    high: int,
    first: int,
    end: int,
) -> tuple[int, int]:
    """As `reorder`, but the other stages of the stopes go along, as far as they lie from `first` up to `end`.

    The result may break a link.
    """
    one, other = signed(order[low]), signed(order[high])
    if problem.jobs[other].earliest > ends[one]:
        return NO_MOVE
    if uniform(rng) < shares.swap_stopes:
        return _swap_stopes(problem, order, one, other, first, end)
    if below(rng, 2):
        return _shift_stope(problem, order, one, high - low, first, end)
    return _shift_stope(problem, order, other, low - high, first, end)


@inlined
def _swap_stopes(problem: Problem, order: Table, one: int, other: int, first: int, end: int) -> tuple[int, int]:
    """Two jobs change places, and so do their earlier and their later stages, pair by pair."""
    low, high = end, first
    for is_later in (False, True):
        a, b = (problem.jobs[one].next_stage, problem.jobs[other].next_stage) if is_later else (one, other)
        while min(a, b) > NONE:
            here, there = _position(order, a, first, end), _position(order, b, first, end)
            if max(here, there) == end:
                break
            order[here], order[there] = b, a
            low, high = min(low, here, there), max(high, here, there)
            a, b = _neighbour_stage(problem, a, is_later), _neighbour_stage(problem, b, is_later)
    return low, high


@inlined
def _shift_stope(problem: Problem, order: Table, job: int, by: int, first: int, end: int) -> tuple[int, int]:
    """Each stage moves by so many positions, the foremost first."""
    while _neighbour_stage(problem, job, by > 0) != NONE:
        job = _neighbour_stage(problem, job, by > 0)
    low, high = end, first
    while job != NONE:
        source = _position(order, job, first, end)
        if source < end:
            target = max(first, min(source + by, end - 1))
            _shift(order, source, target)
            low, high = min(low, source, target), max(high, source, target)
        job = _neighbour_stage(problem, job, by < 0)
    return low, high


@inlined
def _neighbour_stage(problem: Problem, which: int, is_later: bool) -> int:
    job = problem.jobs[which]
    if is_later:
        return signed(job.next_stage)
    return signed(problem.links[job.end_link - 1].job) if job.follows else NONE


@inlined
def has_stages(job: Row) -> bool:
    return job.follows or job.next_stage != NONE


@inlined
def keeps_links(problem: Problem, order: Table, low: int, high: int) -> bool:
    """Whether each job in this stretch of the order comes after those that it waits for."""
    for position in range(low, high):
        job = problem.jobs[order[position]]
        for index in range(job.first_link, job.end_link):
            if _position(order, problem.links[index].job, position + 1, high + 1) <= high:
                return False
    return True


@compiled
def change_gene(problem: Problem, genome: Genome, rng: Table, shares: MoveShares, position: int) -> tuple[int, int]:
    """Choose another unit for one hold, or change the stops round it."""
    job = problem.jobs[genome.order[position]]
    if job.first_hold == job.end_hold:
        return NO_MOVE
    index = job.first_hold + below(rng, signed(job.end_hold - job.first_hold))
    hold, gene = problem.holds[index], genome.genes[index]
    if hold.former_unit != NONE and uniform(rng) < shares.restore:
        if below(rng, 2):
            _restore_job(problem, job, genome.genes)
        else:
            prefer(gene, hold.former_unit, 0)
    elif not is_blank(gene) and uniform(rng) < shares.clear:
        clear(gene)
    elif uniform(rng) < shares.other_unit:
        choices = signed(hold.end_candidate - hold.first_candidate)
        rank = 1 if below(rng, 2) else below(rng, min(choices, _MOST_RANKS))
        if choices == 1 or (rank == gene.rank and gene.unit == NONE):
            return NO_MOVE
        prefer(gene, NONE, rank)
    else:
        type = REFILL if uniform(rng) < shares.refill else MAINTENANCE
        if not includes(hold.stoppable, type):
            return NO_MOVE
        toggle(gene, (STOP_BEFORE, STOP_AFTER, INVERT_GAP)[below(rng, 3)], type)
    return position, position


@inlined
def _position(order: Table, job: int, first: int, end: int) -> int:
    """`end` if the job is not in this stretch."""
    position = first
    while position < end and order[position] != job:
        position += 1
    return position


@inlined
def _waits_for(problem: Problem, job: Row, other: int) -> bool:
    for index in range(job.first_link, job.end_link):  # noqa: SIM110 - numba compiles no generators
        if problem.links[index].job == other:
            return True
    return False


@inlined
def _can_advance(problem: Problem, order: Table, ends: Table, low: int, high: int) -> bool:
    """The job waits for none of those that it passes, and is ready soon enough for that to matter."""
    job = problem.jobs[order[high]]
    for position in range(low, high):
        if job.earliest > ends[order[position]] or _waits_for(problem, job, order[position]):
            return False
    return True


@inlined
def _can_defer(problem: Problem, order: Table, low: int, high: int) -> bool:
    for position in range(low + 1, high + 1):
        if _waits_for(problem, problem.jobs[order[position]], order[low]):
            return False
    return True


@inlined
def _shift(order: Table, source: int, target: int) -> None:
    job, step = order[source], 1 if target > source else -1
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = job


@inlined
def _clear_job(job: Row, genes: Table) -> None:
    for index in range(job.first_hold, job.end_hold):
        clear(genes[index])


@inlined
def _restore_job(problem: Problem, job: Row, genes: Table) -> None:
    for index in range(job.first_hold, job.end_hold):
        hold, gene = problem.holds[index], genes[index]
        gene.unit, gene.rank, gene.flags = hold.former_unit, 0, hold.former_flags
