"""How a search divides its seconds, or its generations, among sweeps."""

from collections.abc import Iterator
from math import sqrt
from time import perf_counter
from typing import NamedTuple

from scheduling.engine.options import Options

_GROWTH = 4
_FIRST_WORK, _COUNTED_WORK = 60, 300
_MOST_WORK = 200_000  # for all the children of one window; a longer search sweeps again instead


class Effort(NamedTuple):
    """What one sweep may spend. Each window gets one generation at least."""

    budget: float  # seconds or generations
    work: int  # for each child: how often each stope of its window is placed
    population: int


class Pace:
    """The first sweeps are short, to give a good plan at once. The last one takes most of the time."""

    def __init__(self, options: Options) -> None:
        self.options, self.began = options, perf_counter()
        self.is_timed = options.generations is None
        #: How many each window has had, on average.
        self.generations = 0.0
        self._work_done = 0.0

    @property
    def seconds(self) -> float:
        return perf_counter() - self.began

    @property
    def spent(self) -> float:
        return self.seconds if self.is_timed else self.generations

    @property
    def interrupted(self) -> bool:
        return self.options.cancel.is_set() or (self.is_timed and self.seconds >= self.options.seconds)

    def count_generation(self, work: int, windows: int) -> None:
        self.generations += 1 / windows
        self._work_done += work / windows

    def sweeps(self, brood: int) -> Iterator[Effort]:
        effort = Effort(0, _FIRST_WORK if self.is_timed else _COUNTED_WORK, population=2)
        while not self.interrupted and self._left > (0 if self.is_timed else 0.5):
            spent, work_done = self.spent, self._work_done
            yield effort
            took = max(self.spent - spent, 1e-9)
            effort = self._next_effort(took, (self._work_done - work_done) / took, brood)

    @property
    def _left(self) -> float:
        total = self.options.generations
        return (0.99 * self.options.seconds if total is None else total) - self.spent

    def _next_effort(self, took: float, rate: float, brood: int) -> Effort:
        """More work buys more children, longer annealing of each, and a larger population, all at once."""
        budget, left = min(_GROWTH * took, _MOST_WORK / max(rate, 1e-9)), max(0, self._left)
        if left < 3 * budget:
            budget = left
        children = max(brood, 0.8 * sqrt(budget * rate))
        work = max(10, round(budget * rate / children)) if self.is_timed else _COUNTED_WORK
        return Effort(budget, work, population=round(1.2 * sqrt(children)))
