"""The genetic algorithm of Liu et al. (2024), sections 4.1 and 4.2.

Stopes go in order of readiness, and a gene picks the unit for one stope and kind.
"""

import time
from itertools import islice
from math import inf
from random import Random
from typing import NamedTuple

from scheduling.engine.baselines.partial_plan import PartialPlan
from scheduling.engine.baselines.queue import queue, require_cured_pins, with_pins
from scheduling.engine.case import Case
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress

#: The paper's setting.
GENERATIONS = 50
REPORT_EVERY_S = 0.2

Genes = tuple[int, ...]


class _Individual(NamedTuple):
    #: In hours, and infinite if the genes give no plan.
    objective: float
    genes: Genes


class _OutOfTime(Exception):
    pass


def solve(case: Case, options: Options) -> Plan:
    """Runs `options.generations`; without them, the paper's 50 or as many as fit in `options.seconds`."""
    search = _Search(case, options)
    generations = GENERATIONS if options.generations is None else options.generations
    try:
        population = [search.evaluate(search.random_genes()) for _ in range(options.population)]
        for _ in range(generations):
            search.record()
            search.generation += 1
            population = search.breed(population)
    except _OutOfTime:
        pass
    search.record()
    if search.best_plan is None:
        raise search.failure
    return search.best_plan.finished().model_copy(update={"history": tuple(search.history)})


class _Search:
    def __init__(self, case: Case, options: Options) -> None:
        self.compiled, self.options, self.random = compile_case(case), options, Random(options.seed)
        self.began = self.reported = time.monotonic()
        self.deadline = self.began + options.seconds if options.generations is None else inf
        self.pinned, self.queue = with_pins(self.compiled), queue(self.compiled)
        self.alleles = [hold.candidates for job in self.queue for hold in job.holds]
        self.mutable = [gene for gene, units in enumerate(self.alleles) if len(units) > 1]
        self.best = _Individual(inf, ())
        self.best_plan: PartialPlan | None = None
        self.failure = NoPlanFound()
        self.generation = self.decoded = 0
        self.history: list[Progress] = []

    def random_genes(self) -> Genes:
        return tuple(self.random.choice(units) for units in self.alleles)

    def breed(self, population: list[_Individual]) -> list[_Individual]:
        """The next generation: of each two parents and their two children, the best two."""
        self._keep_in_touch()
        if self.best_plan:
            population[population.index(max(population))] = self.best
        # The floor keeps the wheel turning when an individual has no delay, or none has a plan.
        fitness = [max(1e-30, 1 / max(1e-6, individual.objective)) for individual in population]
        parents = self.random.choices(population, fitness, k=len(population) + len(population) % 2)
        survivors = []
        for mother, father in zip(parents[::2], parents[1::2], strict=True):
            family = [mother, father]
            for genes in map(self._mutate, self._cross(mother.genes, father.genes)):
                family.append(next((known for known in family if known.genes == genes), None) or self.evaluate(genes))
            survivors += sorted(family, key=lambda individual: individual.objective)[:2]
        return survivors[: len(population)]

    def _cross(self, mother: Genes, father: Genes) -> tuple[Genes, Genes]:
        if not mother or self.random.random() >= self.options.crossover_rate:
            return mother, father
        a, b = sorted(self.random.sample(range(len(mother) + 1), 2))
        return mother[:a] + father[a:b] + mother[b:], father[:a] + mother[a:b] + father[b:]

    def _mutate(self, genes: Genes) -> Genes:
        if not self.mutable or self.random.random() >= self.options.mutation_rate:
            return genes
        gene = self.random.choice(self.mutable)
        other = self.random.choice([unit for unit in self.alleles[gene] if unit != genes[gene]])
        return (*genes[:gene], other, *genes[gene + 1 :])

    def evaluate(self, genes: Genes) -> _Individual:
        if self.decoded:
            self._keep_in_touch()
        self.decoded += 1
        plan, units = self.pinned.copy(), iter(genes)
        try:
            for job in self.queue:
                plan.place(job, tuple(islice(units, len(job.holds))))
            require_cured_pins(plan)
        except NoPlanFound as failure:
            self.failure = failure
            return _Individual(inf, genes)
        individual = _Individual(plan.objective() / 60, genes)
        if individual.objective < self.best.objective:
            self.best, self.best_plan = individual, plan
        return individual

    def record(self) -> None:
        if progress := self._progress():
            self.history.append(progress)

    def _keep_in_touch(self) -> None:
        now = time.monotonic()
        if now >= self.deadline or self.options.cancel.is_set():
            raise _OutOfTime
        if now >= self.reported + REPORT_EVERY_S and (progress := self._progress()):
            self.reported = now
            self.options.on_progress(progress)

    def _progress(self) -> Progress | None:
        if not (plan := self.best_plan):
            return None
        return Progress(
            seconds=round(time.monotonic() - self.began, 3),
            generation=self.generation,
            objective=round(self.best.objective, 4),
            total_delay_h=round(plan.total_delay() / 60, 4),
        )
