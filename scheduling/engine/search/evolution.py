"""The genetic algorithm within one window."""

from collections.abc import Iterator
from random import Random

import numpy as np

from scheduling.engine.search.effort import Effort
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.kernel.annealing import Window
from scheduling.engine.search.local_search import AnnealingRun, LocalSearch
from scheduling.engine.search.population import Individual, crossover, survivors, tournament

Child = tuple[Individual, AnnealingRun]


class Evolution:
    def __init__(self, encoding: Encoding, local_search: LocalSearch, random: Random) -> None:
        self._encoding, self._parameters = encoding, encoding.parameters
        self._local_search, self._random = local_search, random

    def generations(self, population: list[Individual], window: Window, effort: Effort) -> Iterator[list[Individual]]:
        """The population after each generation, best first, for as long as the caller goes on."""
        born = 0
        while True:
            breed = self._mutant if born < effort.population else self._offspring
            children = [breed(population, window, effort.work) for _ in range(effort.children)]
            population = survivors(population + self._local_search.improve(children, window), effort.population)
            born += len(children)
            yield population

    def _mutant(self, population: list[Individual], window: Window, work: int) -> Child:
        """A window's first children have one parent, and are annealed hot to fill the population with variety."""
        parameters, parent = self._parameters, tournament(population, self._random)
        run = self._run(window, work, parameters.mutant_heat)
        if self._encoding.former and self._random.random() < parameters.repair_share:
            run = run._replace(heat=parameters.repair_heat, tidying=parameters.repair_tidying)
        elif self._is_whole_case(window):
            run = run._replace(heat=self._random.choice(parameters.whole_case_heats), burn_in=parameters.burn_in_share)
        return parent, run

    def _offspring(self, population: list[Individual], window: Window, work: int) -> Child:
        child = mother = tournament(population, self._random)
        if self._random.random() < self._parameters.crossover_share:
            father, cut = tournament(population, self._random), self._random.randrange(window.first, window.end)
            child = crossover(self._encoding, mother, father, cut)
        run = self._run(window, work, self._random.choice(self._parameters.offspring_heats))
        if self._random.random() < self._parameters.favour_share:
            run = run._replace(favoured=self._costly_job(mother, window))
        return child, run

    def _costly_job(self, individual: Individual, window: Window) -> tuple[int, ...]:
        """One of the jobs whose waits cost most, and those that it waits for."""
        problem, chosen = self._encoding.problem, individual.genome.order[window.first : window.end]
        jobs, ends = problem.jobs[chosen], individual.ends[chosen]
        waits = np.maximum(0, ends - jobs["earliest"] - jobs["length"])
        costs = jobs["weight"] * waits + problem.overdue_weight * np.clip(ends - jobs["due"], 0, waits)
        (job,) = self._random.choices(chosen.tolist(), (1 + costs**2).tolist())
        return job, *(link.job for link in self._encoding.compiled.jobs[job].links)

    def _run(self, window: Window, work: int, heat: float) -> AnnealingRun:
        is_thorough = self._is_whole_case(window) or self._encoding.former
        tidying = self._parameters.thorough_tidying if is_thorough else self._parameters.tidying
        return AnnealingRun(work, self._random.getrandbits(64), heat, tidying)

    def _is_whole_case(self, window: Window) -> bool:
        return window.end - window.first == len(self._encoding.problem.jobs)
