"""The best individual so far, and the history of the search."""

import numpy as np

from scheduling.engine.plan import Progress
from scheduling.engine.search.effort import EffortPlan
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.population import Individual, fittest

_REPORT_SECONDS = 0.2


class Incumbent:
    def __init__(self, encoding: Encoding, efforts: EffortPlan, first: Individual) -> None:
        self._encoding, self._efforts, self.best = encoding, efforts, first
        self._history: list[Progress] = []
        self._reported = -_REPORT_SECONDS
        self.offer(first)

    def offer(self, individual: Individual) -> None:
        """Keep it if it is the best. Its cost must be that of all its jobs."""
        self.best = best = fittest([self.best, individual])
        if not best.cost.violation:
            delays = best.ends - self._encoding.problem.jobs["work"] - self._encoding.ready(best.ends)
            self.note(best.cost.objective / 60, float(np.maximum(0, delays).sum()) / 60)

    def note(self, objective: float, total_delay_h: float) -> None:
        if not self._history or round(objective, 4) < self._history[-1].objective:
            self._history.append(self._progress(objective, total_delay_h))

    def history(self) -> tuple[Progress, ...]:
        """With a last point that shows how long the search went on without a gain."""
        return (*self._history, *(self._progress(last.objective, last.total_delay_h) for last in self._history[-1:]))

    def report(self) -> None:
        if self._history and self._efforts.seconds >= self._reported + _REPORT_SECONDS:
            self._reported, last = self._efforts.seconds, self._history[-1]
            self._efforts.options.on_progress(self._progress(last.objective, last.total_delay_h))

    def _progress(self, objective: float, total_delay_h: float) -> Progress:
        return Progress(
            seconds=round(self._efforts.seconds, 4),
            generation=round(self._efforts.generations),
            objective=round(objective, 4),
            total_delay_h=round(total_delay_h, 4),
        )
