"""Compares whole plans on one large batch of runs, which the annealing never sees."""

from math import sqrt
from time import perf_counter

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.compiled import Span
from scheduling.engine.plan import Plan
from scheduling.engine.replay import Replay
from scheduling.engine.risk.encoding import choices_of
from scheduling.engine.risk.kernel.arrays import Choices, Luck
from scheduling.engine.risk.simulation import Simulation
from scheduling.engine.search.kernel.arrays import MAINTENANCE, Table
from scheduling.engine.stops import drop_needless

#: A saving counts as real if it is so many standard errors.
_SURE = 2


class Judge:
    def __init__(self, case: Case, simulation: Simulation, seed: int) -> None:
        self._case, self._simulation, self._batch_name = case, simulation, ("judge", seed)
        #: The least time that it has taken over a plan.
        self.seconds = np.inf

    def mean(self, choices: Choices) -> float:
        began = perf_counter()
        mean = self._simulation.mean(choices, self._batch_name, Luck(is_stratified=True))
        self.seconds = min(self.seconds, perf_counter() - began)
        return mean

    def without_needless_stops(self, plan: Plan) -> Plan:
        """A maintenance that no rule needs stays if it clearly lowers the expected objective."""
        plan = drop_needless(self._case, plan, lambda stop: stop.what == "maintenance")
        while True:
            fewer = drop_needless(self._case, plan, _Maintenances(self, Replay(self._case, plan)).keep_or_drop)
            if len(fewer.stops) == len(plan.stops):
                return fewer
            plan = fewer

    def objectives(self, choices: Choices) -> Table:
        self.mean(choices)
        return self._simulation.batch.objectives.copy()


class _Maintenances:
    """Those of a plan, from which some are being taken."""

    def __init__(self, judge: Judge, planned: Replay) -> None:
        self._judge, self._unit_index, self._choices = judge, planned.compiled.unit_index, choices_of(planned)
        self._objectives = judge.objectives(self._choices)

    def keep_or_drop(self, span: Span) -> bool:
        stops = self._choices.stops
        is_it = (stops["unit"] == self._unit_index[span.name]) & (stops["start"] == span.start)
        is_it &= (stops["type"] == MAINTENANCE) & ~stops["is_booked"]
        without = self._choices._replace(stops=np.delete(stops, is_it.argmax()))
        objectives = self._judge.objectives(without)
        savings = objectives - self._objectives
        pays = bool(savings.mean() > _SURE * savings.std() / sqrt(len(savings)))
        if not pays:
            self._choices, self._objectives = without, objectives
        return pays
