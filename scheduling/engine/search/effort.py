"""How a search divides its seconds, or its generations, among sweeps."""

import os
from collections.abc import Iterator
from math import ceil, sqrt
from time import perf_counter
from typing import NamedTuple

from scheduling.engine.options import Options
from scheduling.engine.search.parameters import Parameters

#: The last sweep plans to end a little early, so that its last window is not cut short.
_PLANNED_SHARE = 0.99
_TINY = 1e-9


class Effort(NamedTuple):
    """What one sweep may spend. Each window gets one generation at least."""

    budget: float  # seconds or generations
    work: int  # for each child: how often each job of its window is placed
    children: int  # in a generation
    population: int


class EffortPlan:
    """The first sweeps are short, to give a good plan at once. The last one takes most of the time."""

    def __init__(self, options: Options, parameters: Parameters) -> None:
        self.options, self._parameters, self._began = options, parameters, perf_counter()
        self.is_timed = options.generations is None
        workers, least = options.workers or os.cpu_count() or 1, parameters.generation_size
        # A search by generations must not depend on the machine.
        self._children = workers * ceil(least / workers) if self.is_timed else least
        self.threads = min(workers, self._children)
        #: How many each window has had, on average.
        self.generations = 0.0
        self._work_done = 0.0

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def spent(self) -> float:
        return self.seconds if self.is_timed else self.generations

    @property
    def left(self) -> float:
        total = self.options.generations
        return max(0, (_PLANNED_SHARE * self.options.seconds if total is None else total) - self.spent)

    @property
    def is_over(self) -> bool:
        return self.options.cancel.is_set() or (self.is_timed and self.seconds >= self.options.seconds)

    def has_reached(self, deadline: float) -> bool:
        return self.spent >= deadline - _TINY or self.is_over

    def count_generation(self, effort: Effort, windows: int) -> None:
        self.generations += 1 / windows
        self._work_done += effort.children * effort.work / windows

    def sweeps(self) -> Iterator[Effort]:
        work = self._parameters.first_work if self.is_timed else self._parameters.counted_work
        effort = Effort(0, work, self._children, population=2)
        while not self.is_over and self.left > (0 if self.is_timed else 0.5):
            spent, work_done = self.spent, self._work_done
            yield effort
            took = max(self.spent - spent, _TINY)
            effort = self._next_effort(took, (self._work_done - work_done) / took)

    def _next_effort(self, took: float, rate: float) -> Effort:
        """More work buys more children, longer annealing of each, and a larger population, all at once."""
        parameters = self._parameters
        budget = min(parameters.sweep_growth * took, parameters.most_work / max(rate, _TINY))
        if self.left < (parameters.sweep_growth - 1) * budget:
            budget = self.left
        children = max(self._children, parameters.children_factor * sqrt(budget * rate))
        work = max(parameters.least_work, round(budget * rate / children)) if self.is_timed else parameters.counted_work
        return Effort(budget, work, self._children, round(parameters.population_factor * sqrt(children)))
