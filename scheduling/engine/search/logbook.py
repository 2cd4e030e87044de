"""The best individual so far, and the history of the search."""

import numpy as np

from scheduling.engine.plan import Progress
from scheduling.engine.search.pace import Pace
from scheduling.engine.search.population import Individual, fittest
from scheduling.engine.search.problem import Layout

_REPORT_SECONDS = 0.2


class Logbook:
    def __init__(self, layout: Layout, pace: Pace, first: Individual) -> None:
        self.layout, self.pace, self.best = layout, pace, first
        self.history: list[Progress] = []
        self._reported = -_REPORT_SECONDS
        self.admit(first)

    def admit(self, individual: Individual) -> None:
        """Keep it if it is the best. Its cost must be that of all its stopes."""
        self.best = best = fittest([self.best, individual], 1)[0]
        if not best.cost.breach:
            delay = np.maximum(0, best.starts - self.layout.problem.stopes["ready"]).sum()
            self.note(best.cost.objective / 60, float(delay) / 60)

    def note(self, objective: float, total_delay_h: float) -> None:
        if not self.history or round(objective, 4) < self.history[-1].objective:
            self.history.append(self._progress(objective, total_delay_h))

    def closed(self) -> tuple[Progress, ...]:
        """The history, with a last point that shows how long the search went on without a gain."""
        return (*self.history, *(self._progress(last.objective, last.total_delay_h) for last in self.history[-1:]))

    def report(self) -> None:
        if self.history and self.pace.seconds >= self._reported + _REPORT_SECONDS:
            self._reported, last = self.pace.seconds, self.history[-1]
            self.pace.options.on_progress(self._progress(last.objective, last.total_delay_h))

    def _progress(self, objective: float, total_delay_h: float) -> Progress:
        return Progress(
            seconds=round(self.pace.seconds, 4),
            generation=round(self.pace.generations),
            objective=round(objective, 4),
            total_delay_h=round(total_delay_h, 4),
        )
