"""Which units could ever serve a hold."""

from collections.abc import Sequence

from scheduling.engine.compiled.jobs import Hold, Job
from scheduling.engine.compiled.units import Resource
from scheduling.engine.limits import NEVER


class Candidates:
    def __init__(self, units: Sequence[Resource]) -> None:
        self._units = units
        self._index = {resource.id: resource.index for resource in units}
        self._reaching: dict[tuple[str, str], tuple[int, ...]] = {}
        self._fits_calendar: dict[object, bool] = {}
        # By kind, the largest and the longest hold that all its units can serve. Most holds need no closer look.
        self._within_all: dict[tuple[str, str], float] = {}
        self._kinds_with_calendars = {resource.unit.kind for resource in units if resource.calendar}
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
            hold.kind not in self._kinds_with_calendars
            and hold.service <= self._within_all.get((hold.kind, "maintenance"), hold.service)
            and hold.tonnes <= self._within_all.get((hold.kind, "refill"), hold.tonnes)
        )

    def _can_serve(self, resource: Resource, job: Job, hold: Hold) -> bool:
        if any(budget.use(hold) > resource.most(budget) for budget in resource.budgets):
            return False
        if not resource.calendar:
            return True
        if job.pinned_start is not None:
            return not job.unit_clash(job.course(job.pinned_start), hold, resource.calendar)
        key = (job.steps, hold.first_step, hold.end_step, resource.calendar)
        if key not in self._fits_calendar:
            self._fits_calendar[key] = job.next_start(0, hold, resource.calendar) < NEVER
        return self._fits_calendar[key]
