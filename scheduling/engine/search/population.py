"""The individuals of the genetic algorithm, and how they are chosen and crossed."""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from scheduling.engine.search.genomes import blank_trace, copy_of, decode_whole
from scheduling.engine.search.problem import Layout
from scheduling.engine.search.tables import Cost, Genome, Problem, Table

NO_COST = Cost(0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Individual:
    """A genome whose first `settled` stopes are no longer searched."""

    genome: Genome
    starts: Table
    cost: Cost  # up to the end of the window last searched
    settled: int
    settled_cost: Cost
    cells: Table  # the plant after the settled stopes

    @property
    def rank(self) -> tuple[float, float, float]:
        # Sums of the same terms in another order differ in their last digits.
        return self.cost.breach, round(self.cost.objective, 4), self.cost.fuss


def whole(layout: Layout, genome: Genome) -> Individual:
    """An individual with nothing settled, at the cost of all its stopes."""
    trace = blank_trace(layout.problem)
    return Individual(genome, trace.starts, decode_whole(layout, genome, trace), 0, NO_COST, layout.opening)


def fittest(individuals: list[Individual], size: int) -> list[Individual]:
    """The best, in order. Of those with the same objective only one stays, which keeps the population varied."""
    distinct: dict[tuple[float, float], Individual] = {}
    for individual in sorted(individuals, key=lambda individual: individual.rank):
        distinct.setdefault(individual.rank[:2], individual)
    return list(distinct.values())[:size]


def tournament(population: list[Individual], random: Random) -> Individual:
    return population[min(random.randrange(len(population)), random.randrange(len(population)))]


def cross(problem: Problem, mother: Individual, father: Individual, cut: int) -> Individual:
    """The mother's stopes up to the cut, then the rest in the father's order, each with that parent's genes.

    Both parents keep the cure links, and so does the child.
    """
    child, (order, genes) = copy_of(mother.genome), father.genome
    from_father = np.ones(len(order), bool)
    from_father[child.order[:cut]] = False
    child.order[cut:] = order[from_father[order]]
    holds = np.repeat(from_father, problem.stopes["end_hold"] - problem.stopes["first_hold"])
    np.copyto(child.genes.view(np.uint32), genes.view(np.uint32), where=holds)
    return replace(mother, genome=child)
