"""One sweep along the order of the jobs: a population evolves in each window in turn, and moves on."""

from random import Random

import numpy as np

from scheduling.engine.search.effort import Effort, EffortPlan
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.evolution import Evolution
from scheduling.engine.search.incumbent import Incumbent
from scheduling.engine.search.kernel.annealing import Window
from scheduling.engine.search.local_search import LocalSearch
from scheduling.engine.search.population import Individual, crossover, evaluated, fittest, survivors
from scheduling.engine.search.windows import Scale, Windows


class Sweeps:
    def __init__(
        self,
        encoding: Encoding,
        scale: Scale,
        local_search: LocalSearch,
        efforts: EffortPlan,
        incumbent: Incumbent,
        random: Random,
    ) -> None:
        self._encoding, self._scale, self._local_search = encoding, scale, local_search
        self._efforts, self._incumbent, self._random = efforts, incumbent, random
        self._evolution = Evolution(encoding, local_search, random)

    def run(self, elites: list[Individual], effort: Effort) -> None:
        """The elites share one order. They go along unchanged, so that the sweep loses nothing that they had."""
        population = [fittest(elites)]
        windows = Windows(self._encoding, self._scale, population[0], self._random)
        deadlines = self._efforts.spent + effort.budget * np.cumsum(windows.shares())
        check_every = 1 + len(windows) // self._encoding.parameters.checks_per_sweep
        for number, (window, deadline) in enumerate(zip(windows, deadlines, strict=True), 1):
            elites = [self._local_search.evaluate(elite, window) for elite in elites]
            population = survivors(self._entering(window, population, elites), effort.population)
            population = self._evolved(population, window, effort, deadline, len(windows))
            is_over = self._efforts.is_over
            if is_over or (len(windows) - number) % check_every == 0:
                self._incumbent.offer(evaluated(self._encoding, population[0].genome))
            if is_over:
                return

    def _entering(self, window: Window, population: list[Individual], elites: list[Individual]) -> list[Individual]:
        """The population at its cost in this window, the elites, and the best individual continued by each elite."""
        population = [self._local_search.evaluate(individual, window) for individual in population]
        spliced = (crossover(self._encoding, population[0], elite, window.first) for elite in elites)
        return [*population, *elites, *(self._local_search.evaluate(child, window) for child in spliced)]

    def _evolved(
        self, population: list[Individual], window: Window, effort: Effort, deadline: float, windows: int
    ) -> list[Individual]:
        generations = self._evolution.generations(population, window, effort)
        while True:
            population = next(generations)
            self._efforts.count_generation(effort, windows)
            if windows == 1:
                self._incumbent.offer(population[0])
            self._incumbent.report()
            if self._efforts.has_reached(deadline):
                return population
