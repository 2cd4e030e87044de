"""First come, first served, with the best free units and stops made ahead."""

from random import Random

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.genomes import blank_trace, plan_of
from scheduling.engine.search.horizon import encoded
from scheduling.engine.search.kernel.arrays import Genome
from scheduling.engine.search.kernel.decoder import decode
from scheduling.engine.search.local_search import Annealer, AnnealingRun
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.search.population import Individual
from scheduling.engine.search.windows import Windows, scale_of


def solve(case: Case, options: Options) -> Plan:
    encoding, plain = encoded(case, Parameters())
    if not plain.cost.violation:
        return plan_of(encoding, plain.genome)
    genome = _repaired(encoding, plain, options)
    if (job := _first_violation(encoding, genome)) is not None:
        raise NoPlanFound([Fault("not_placed", {"stope": case.stopes[job].id})])
    return plan_of(encoding, genome)


def _first_violation(encoding: Encoding, genome: Genome) -> int | None:
    """The first job that misses its pin, or finds no fit unit."""
    plant, trace = encoding.plant(), blank_trace(encoding.problem)
    for position, job in enumerate(genome.order.tolist()):
        if decode(encoding.problem, plant, genome, trace, position, position + 1).violation:
            return int(job)
    return None


def _repaired(encoding: Encoding, individual: Individual, options: Options) -> Genome:
    """The best free unit may be the one that a pin needs later. Try other units and stops, in the same order."""
    scale = scale_of(encoding, individual.ends)
    annealer = Annealer(encoding, scale, np.zeros(1, np.uint8))
    for window in Windows(encoding, scale, individual, Random(0)):
        for work in encoding.parameters.dispatch_works:
            individual = annealer.improve(individual, window, AnnealingRun(work, seed=work, keeps_order=True))
            if not individual.cost.violation:
                break
        if individual.settled_cost.violation or options.cancel.is_set():
            break
    return individual.genome
