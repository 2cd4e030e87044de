"""The individuals of the genetic algorithm, and how they are chosen and crossed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.genomes import as_numbers, copy_of, decode_whole
from scheduling.engine.search.kernel.arrays import Cost, Genome, Table


@dataclass(frozen=True)
class Individual:
    """A genome whose first `settled` jobs are no longer searched."""

    genome: Genome
    #: By job. The ends and the cost are right up to the end of the window last searched.
    ends: Table
    cost: Cost
    settled: int
    settled_cost: Cost
    #: The plant after the settled jobs.
    cells: Table

    @property
    def rank(self) -> tuple[float, float, float]:
        # Sums of the same terms in another order differ in their last digits.
        return self.cost.violation, round(self.cost.objective, 4), self.cost.tie_break


def evaluated(encoding: Encoding, genome: Genome) -> Individual:
    """An individual with nothing settled, at the cost of all its jobs."""
    cost, trace = decode_whole(encoding, genome)
    return Individual(genome, trace.ends, cost, 0, Cost(0.0, 0.0, 0.0), encoding.opening)


def fittest(individuals: Iterable[Individual]) -> Individual:
    return min(individuals, key=lambda individual: individual.rank)


def survivors(individuals: list[Individual], size: int) -> list[Individual]:
    """The best, in order. Of those with the same objective only one stays, which keeps the population varied."""
    distinct: dict[tuple[float, float], Individual] = {}
    for individual in sorted(individuals, key=lambda individual: individual.rank):
        distinct.setdefault(individual.rank[:2], individual)
    return list(distinct.values())[:size]


def tournament(population: list[Individual], random: Random) -> Individual:
    return population[min(random.randrange(len(population)), random.randrange(len(population)))]


def crossover(encoding: Encoding, mother: Individual, father: Individual, cut: int) -> Individual:
    """The mother's jobs up to the cut, then the rest in the father's order, each with that parent's genes.

    Both parents keep the cure links, and so does the child.
    """
    child, (order, genes) = copy_of(mother.genome), father.genome
    from_father = np.ones(len(order), bool)
    from_father[child.order[:cut]] = False
    child.order[cut:] = order[from_father[order]]
    np.copyto(as_numbers(child.genes), as_numbers(genes), where=from_father[encoding.hold_jobs])
    return replace(mother, genome=child)
