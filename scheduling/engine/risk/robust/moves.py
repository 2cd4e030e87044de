"""Small random changes to a genome that names the unit of every hold."""

from typing import NamedTuple

from scheduling.engine.jit import compiled, inlined, signed
from scheduling.engine.search.kernel.arrays import MAINTENANCE, NONE, REFILL, Genome, Problem, Row, Table
from scheduling.engine.search.kernel.genes import FIXED, STOP_AFTER, STOP_BEFORE, includes, toggle
from scheduling.engine.search.kernel.moves import MoveShares, has_stages, keeps_links, reorder, reorder_stopes
from scheduling.engine.search.kernel.random import below, uniform


class Shares(NamedTuple):
    """How often each move is drawn. Each share is of the draws that the ones above it leave."""

    #: Of all moves: two jobs change places, and take each other's units and stops.
    trade: float = 0.15
    reorder: float = 0.25
    #: Of the changes to a hold that has any flags: they are cleared.
    clear: float = 0.4
    other_unit: float = 0.8
    #: Of those: the job will wait for that unit; and the two units change roles in the jobs that follow.
    wait: float = 0.5
    exchange: float = 0.6
    #: The rest add or remove a stop. This share of them is about a refill.
    refill: float = 0.5
    order: MoveShares = MoveShares(clear_between=0.1)


@compiled
def propose(
    problem: Problem, genome: Genome, ends: Table, rng: Table, shares: Shares, first: int, end: int, reach: int
) -> bool:
    """Change the genome between two positions. If this returns False, the result is of no use."""
    position = first + below(rng, end - first)
    other = position + 1 + below(rng, 1 + below(rng, reach))
    if uniform(rng) < shares.trade:
        return other < end and _trade(problem, genome, ends, position, other)
    if uniform(rng) >= shares.reorder:
        return _change_hold(problem, genome, rng, shares, position, end)
    if other >= end:
        return False
    if has_stages(problem.jobs[genome.order[position]]) and uniform(rng) < shares.order.with_stages:
        low, high = reorder_stopes(problem, genome.order, ends, rng, shares.order, position, other, first, end)
    else:
        low, high = reorder(problem, genome, ends, rng, shares.order, position, other)
    return low <= high and keeps_links(problem, genome.order, low, high)


@inlined
def _trade(problem: Problem, genome: Genome, ends: Table, low: int, high: int) -> bool:
    one, other, genes = problem.jobs[genome.order[low]], problem.jobs[genome.order[high]], genome.genes
    if other.earliest > ends[genome.order[low]]:
        return False
    genome.order[low], genome.order[high] = genome.order[high], genome.order[low]
    for a in range(one.first_hold, one.end_hold):
        for b in range(other.first_hold, other.end_hold):
            if _suits(problem, problem.holds[a], genes[b].unit) and _suits(problem, problem.holds[b], genes[a].unit):
                genes[a].unit, genes[b].unit = genes[b].unit, genes[a].unit
                genes[a].flags, genes[b].flags = genes[b].flags, genes[a].flags
    return keeps_links(problem, genome.order, low, high)


@inlined
def _change_hold(problem: Problem, genome: Genome, rng: Table, shares: Shares, position: int, end: int) -> bool:
    job = problem.jobs[genome.order[position]]
    if job.first_hold == job.end_hold:
        return False
    index = job.first_hold + below(rng, signed(job.end_hold - job.first_hold))
    hold, gene = problem.holds[index], genome.genes[index]
    if gene.flags and uniform(rng) < shares.clear:
        gene.flags = gene.flags & ~FIXED if gene.flags & FIXED and below(rng, 2) else 0
        return True
    if uniform(rng) >= shares.other_unit:
        type = REFILL if uniform(rng) < shares.refill else MAINTENANCE
        toggle(gene, STOP_AFTER if below(rng, 2) else STOP_BEFORE, type)
        return includes(hold.stoppable, type)
    former = gene.unit
    gene.unit = problem.candidates[hold.first_candidate + below(rng, signed(hold.end_candidate - hold.first_candidate))]
    gene.flags = gene.flags | FIXED if uniform(rng) < shares.wait else gene.flags & ~FIXED
    if uniform(rng) < shares.exchange:
        until = end if below(rng, 2) else position + 1 + below(rng, end - position)
        _exchange(problem, genome, former, gene.unit, position + 1, until)
    return gene.unit != former


@inlined
def _exchange(problem: Problem, genome: Genome, one: int, other: int, first: int, end: int) -> None:
    """Each of two units takes the other's holds, where it can."""
    for position in range(first, end):
        job = problem.jobs[genome.order[position]]
        for index in range(job.first_hold, job.end_hold):
            gene = genome.genes[index]
            unit = other if gene.unit == one else one if gene.unit == other else NONE
            if unit != NONE and _suits(problem, problem.holds[index], unit):
                gene.unit = unit


@inlined
def _suits(problem: Problem, hold: Row, unit: int) -> bool:
    found = False
    for index in range(hold.first_candidate, hold.end_candidate):
        found |= problem.candidates[index] == unit
    return found
