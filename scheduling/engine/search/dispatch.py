"""First come, first served, with the best free units and stops made ahead."""

from random import Random

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.search.decoder import decode
from scheduling.engine.search.genomes import blank_trace, plain_genome, plan_of
from scheduling.engine.search.local_search import Annealer, Treatment
from scheduling.engine.search.orders import first_come
from scheduling.engine.search.population import whole
from scheduling.engine.search.problem import Layout, lay_out, plant_of
from scheduling.engine.search.tables import Genome
from scheduling.engine.search.windows import Windows, scale_of

_WORK_PER_STOPE = 4000


def solve(case: Case, options: Options) -> Plan:
    layout = lay_out(case)
    genome = plain_genome(layout.problem, first_come(layout))
    if _first_misfit(layout, genome) is not None:
        genome = _refitted(layout, genome, options)
    if (stope := _first_misfit(layout, genome)) is not None:
        raise NoPlanFound([Fault("not_placed", {"stope": case.stopes[stope].id})])
    return plan_of(layout, genome)


def _first_misfit(layout: Layout, genome: Genome) -> int | None:
    """The first stope that misses its pin, or finds no fit unit."""
    plant, trace = plant_of(layout.opening.copy()), blank_trace(layout.problem)
    for place, stope in enumerate(genome.order.tolist()):
        if decode(layout.problem, plant, genome, trace, place, place + 1).breach:
            return int(stope)
    return None


def _refitted(layout: Layout, genome: Genome, options: Options) -> Genome:
    """The best free unit may be the one that a pin needs later. Try other units and stops, in the same order."""
    individual = whole(layout, genome)
    scale = scale_of(layout.problem, individual.starts)
    annealer = Annealer(layout, scale, np.zeros(1, np.uint8))
    for window in Windows(layout, scale, genome.order, individual.starts, Random(0)):
        for work in (0, _WORK_PER_STOPE // 16, _WORK_PER_STOPE // 4, _WORK_PER_STOPE):
            individual = annealer.improve(individual, window, Treatment(work, seed=work, reorder_share=0))
            if not individual.cost.breach:
                break
        if individual.settled_cost.breach or options.cancel.is_set():
            break
    return individual.genome
