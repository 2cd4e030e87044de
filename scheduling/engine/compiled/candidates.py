"""Which units could ever serve a hold."""

from collections.abc import Sequence

from scheduling.engine.compiled.jobs import Hold, Job
from scheduling.engine.compiled.supply import Supply
from scheduling.engine.compiled.units import Resource


class Candidates:
    def __init__(self, units: Sequence[Resource]) -> None:
        self._units = units
        self._index = {resource.id: resource.index for resource in units}
        self._reaching: dict[tuple[str, str], tuple[int, ...]] = {}
        self._fits_calendar: dict[object, bool] = {}
        self._supply = Supply()
        # By kind, the largest and the longest hold that all its units can serve. Most holds need no closer look.
        self._within_all: dict[tuple[str, str], float] = {}
        self._timed_kinds = {resource.unit.kind for resource in units if resource.calendar or resource.feed}
        for resource in units:
            for budget in resource.budgets:
                key, most = (resource.unit.kind, budget.stop), resource.most(budget)
                self._within_all[key] = min(most, self._within_all.get(key, most))

    def allowed(self, kind: str, level: str, pinned: str | None) -> tuple[int, ...]:
        if pinned is not None:
            return (self._index[pinned],)
        if (kind, level) not in self._reaching:
            reaching = (one.index for one in self._units if one.unit.kind == kind and one.unit.reaches(level))
            self._reaching[kind, level] = tuple(reaching)
        return self._reaching[kind, level]

    def able(self, job: Job, hold: Hold) -> tuple[int, ...]:
        """Of the allowed units."""
        if hold.fact or hold.is_over or self._suits_all(hold):
            return hold.allowed
        return tuple(index for index in hold.allowed if self._can_serve(self._units[index], job, hold))

    def _suits_all(self, hold: Hold) -> bool:
        return (
            hold.kind not in self._timed_kinds
            and hold.service <= self._within_all.get((hold.kind, "maintenance"), hold.service)
            and hold.tonnes <= self._within_all.get((hold.kind, "refill"), hold.tonnes)
        )

    def _can_serve(self, resource: Resource, job: Job, hold: Hold) -> bool:
        if any(budget.use(hold) > resource.most(budget) for budget in resource.budgets):
            return False
        feed = resource.feed
        return self._suits_calendar(resource, job, hold) and (not feed or self._supply.may_suffice(feed, job, hold))

    def _suits_calendar(self, resource: Resource, job: Job, hold: Hold) -> bool:
        if not resource.calendar:
            return True
        key = (job.steps, job.pinned_start, hold.first_step, hold.end_step, resource.calendar)
        if key not in self._fits_calendar:
            self._fits_calendar[key] = job.suits(hold, resource.calendar)
        return self._fits_calendar[key]
