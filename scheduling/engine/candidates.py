"""Which units could ever serve a stope."""

from typing import NamedTuple

from scheduling.engine.budgets import Budget, budgets
from scheduling.engine.case import Case, Stope, Unit
from scheduling.engine.compiled import compile_case
from scheduling.engine.timeline import hold_span


class Need(NamedTuple):
    """A stope's hold on a kind, without what lies before hour 0."""

    kind: str
    #: Minutes from the stope's start.
    first: int
    #: 0 if the hold was over by hour 0. The plan still names a unit for it.
    length: int
    tonnes: float
    fact: bool
    #: The units that the pin and the level allow.
    allowed: tuple[Unit, ...]
    #: Those of them whose silo and service life are large enough.
    able: tuple[Unit, ...]


class Candidates:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.units = {unit.id: unit for unit in case.units}
        self.budgets = {unit.id: budgets(unit) for unit in case.units}
        self._reaching: dict[tuple[str, str], tuple[Unit, ...]] = {}
        # By kind, the longest and the largest hold that all its units can serve. Most holds need no closer look.
        self._within_all: dict[tuple[str, str], float] = {}
        for unit in case.units:
            for budget in self.budgets[unit.id]:
                key, most = (unit.kind, budget.stop), self.most(unit, budget)
                self._within_all[key] = min(most, self._within_all.get(key, most))

    def needs(self, stope: Stope) -> list[Need]:
        start = min(0, stope.pinned_start or 0)
        compiled = compile_case(self.case)
        job = compiled.jobs[compiled.job_index[stope.id]]
        spans = {hold.kind: hold_span(job, hold, job.course(start)) for hold in job.holds if not hold.is_over}
        needs = []
        for kind in self.case.holds(stope):
            pinned = stope.pinned_units.get(kind)
            allowed = (self.units[pinned],) if pinned else self._reach(kind, stope.level)
            if span := spans.get(kind):
                length = span.end - span.start
                able = allowed if span.fact else self._able(kind, allowed, length, span.tonnes)
                needs.append(Need(kind, span.start - start, length, span.tonnes, span.fact, allowed, able))
            else:
                needs.append(Need(kind, -start, 0, 0, bool(pinned), allowed, allowed))
        return needs

    def can_stop(self, budget: Budget) -> bool:
        """Whether a plan may place a stop that restores it."""
        return self.case.at_once.cap(budget.stop) != 0 or budget.stop_minutes == 0

    def most(self, unit: Unit, budget: Budget) -> float:
        """The most that the budget can ever stand at."""
        if self.can_stop(budget) or any(stop.type == budget.stop for stop in unit.booked):
            return max(budget.opening, budget.restored)
        return budget.opening

    def _reach(self, kind: str, level: str) -> tuple[Unit, ...]:
        if (kind, level) not in self._reaching:
            self._reaching[kind, level] = tuple(u for u in self.case.units if u.kind == kind and u.reaches(level))
        return self._reaching[kind, level]

    def _able(self, kind: str, units: tuple[Unit, ...], length: int, tonnes: float) -> tuple[Unit, ...]:
        within = self._within_all
        if length <= within.get((kind, "maintenance"), length) and tonnes <= within.get((kind, "refill"), tonnes):
            return units
        return tuple(
            unit
            for unit in units
            if all(budget.use(length, tonnes) <= self.most(unit, budget) for budget in self.budgets[unit.id])
        )
