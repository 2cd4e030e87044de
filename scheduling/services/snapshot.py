"""The mine at one moment, and the one place where it is written as a case. `read_snapshot` takes it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Self

from backfillplanner.models import SiteSettings
from equipment.ledger import UnitState
from equipment.models import Unit
from scheduling.clock import in_hours, written
from scheduling.engine.case import Case
from scheduling.engine.files import parse_case
from scheduling.models import Fill, Step
from scheduling.notes import Note
from scheduling.services.calendars import CaseCalendars, read_calendars
from scheduling.services.course import Course, case_names, kinds_needed, planned_course
from scheduling.services.plant import Data, case_hours, units_data
from scheduling.services.recipes import draws, recipes_data


@dataclass(frozen=True)
class Job:
    """A fill, with the limits that a plan must keep for it."""

    fill: Fill
    ready: datetime
    #: Hours of cure, by the label of the job that it waits for.
    after: Mapping[str, float] = field(default_factory=dict)
    not_before: datetime | None = None
    #: Its pinned or recorded start.
    start: datetime | None = None
    #: Its pinned or recorded units, as names by kind.
    units: Mapping[str, str] = field(default_factory=dict)
    #: How its steps run, once it has started.
    course: Course | None = None
    #: The label of the stage or part before it. While that is in the case, it stands in for `ready`.
    follows: str | None = None

    @property
    def label(self) -> str:
        return self.fill.label

    def running(self, course: Course) -> Self:
        return replace(self, start=course.start, course=course)


@dataclass(frozen=True)
class Snapshot:
    """It never changes: a what-if, a freeze or a review works on a changed copy."""

    origin: datetime
    site: SiteSettings
    steps: list[Step]
    #: The units of the case.
    plant: list[UnitState]
    #: The ledger's rows behind them, by primary key. A unit that a what-if adds has none.
    rows: Mapping[int, Unit]
    #: By label.
    jobs: Mapping[str, Job]
    #: For each waiting fill that is left out, the label of the fill on hold that is the cause.
    left_out: Mapping[str, str]
    warnings: tuple[Note, ...]

    @property
    def courses(self) -> dict[str, Course]:
        """Of the jobs that have started."""
        return {label: job.course for label, job in self.jobs.items() if job.course}

    @property
    def risk_is_generated(self) -> bool:
        """Whether any spread or repair time in force was made up for the demonstration."""
        units = (state.unit for state in self.plant if state.wear and state.unit.repair_h is None)
        types = (unit.equipment_type for unit in units if unit.equipment_type)
        return any(step.spread_is_generated for step in self.steps) or any(each.repair_is_generated for each in types)

    def changing(self, *jobs: Job) -> Self:
        """With these in place of the jobs that have their labels."""
        return replace(self, jobs={**self.jobs, **{job.label: job for job in jobs}})

    def with_only(self, jobs: Iterable[Job]) -> Self:
        return replace(self, jobs={job.label: job for job in jobs})

    def warning(self, code: str, **params: Any) -> Self:
        return replace(self, warnings=(*self.warnings, Note(code, params)))

    def hours(self, when: datetime) -> float:
        return case_hours(self.origin, when)

    def written(self, when: datetime) -> str:
        return written(when, self.site.zone)

    def kinds_of(self, job: Job) -> set[int]:
        return kinds_needed(self.steps, (job.course or planned_course(job.fill, self.steps, self.origin)).spans)

    def by_kind(self, units: Iterable[int], kinds: Collection[int]) -> dict[str, str]:
        """Those of the units, given by primary key, that are in the case and of these kinds."""
        rows = (self.rows[pk] for pk in units if pk in self.rows)
        return {unit.kind.name: unit.code for unit in rows if unit.kind_id in kinds}

    def sources(self) -> dict[str, Any]:
        """The rows behind the ids."""
        return {
            "fills": {label: [job.fill.pk, job.fill.revision] for label, job in self.jobs.items()},
            "units": {unit.code: pk for pk, unit in self.rows.items()},
        }

    def case(self) -> Case:
        """Raises the engine's `BadCase`."""
        return parse_case(self.case_data())

    def case_data(self, name: str = "") -> Data:
        site, calendars = self.site, self._calendars()
        caps = {"refill": site.refills_at_once, "maintenance": site.maintenances_at_once}
        return {
            "format": "backfill-case/1",
            "name": name,
            **({"site": site.name} if site.name else {}),
            "origin": self.origin.astimezone(site.zone).isoformat(),
            "time_zone": site.time_zone,
            "steps": [
                {"name": name, "needs": [kind.name for kind in step.kinds.all()], **calendars.of_step(step)}
                | ({"spread": step.spread} if step.spread else {})
                for name, step in zip(case_names(self.steps), self.steps, strict=True)
            ],
            "units": units_data(self.plant, self.origin, calendars),
            **calendars.data(),
            "at_once": {type: cap for type, cap in caps.items() if cap is not None},
            "overdue_weight": site.overdue_weight,
            **recipes_data((job.fill for job in self.jobs.values()), site.currency),
            "stopes": [self._stope_data(job) for job in self.jobs.values()],
        }

    def _calendars(self) -> CaseCalendars:
        """Work under way has paused in the breaks since it began, so they are written too."""
        kept = [step.working_time_id for step in self.steps] + [state.unit.working_time_id for state in self.plant]
        kept += [state.silo.feed_working_time_id for state in self.plant if state.silo]
        since = min([self.origin, *(job.start for job in self.jobs.values() if job.start)])
        return read_calendars(kept, self.origin, since)

    def _stope_data(self, job: Job) -> Data:
        fill, course = job.fill, job.course
        pin = self._times(start_h=job.start) | ({"units": dict(job.units)} if job.units else {})
        course = course or planned_course(fill, self.steps, self.origin)
        return {
            "id": job.label,
            "level": fill.level.name,
            "hours": [in_hours(span) for span in course.spans] if job.course else fill.hours_by(self.steps),
            "tonnes": course.tonnes,
            "after": [{"stope": label, "cure_h": hours} for label, hours in job.after.items() if label in self.jobs],
            **self._times(due_h=fill.due, not_before_h=job.not_before),
            **({"pin": pin} if pin else {}),
            **self._readiness(job),
            **self._draws(fill, course),
            **_names(fill),
        }

    def _readiness(self, job: Job) -> Data:
        if job.follows in self.jobs:
            return {"follows": {"stope": job.follows, "cure_h": job.fill.cure_hours}}
        return {"ready_h": self.hours(job.ready), "weight": job.fill.priority}

    def _draws(self, fill: Fill, course: Course) -> Data:
        drawn = draws(fill, self.steps, course)
        kinds = {kind.pk: kind.name for step in self.steps for kind in step.kinds.all()} if drawn else {}
        return {"draws": {kinds[pk]: tonnes for pk, tonnes in drawn.items()}} if drawn else {}

    def _times(self, **times: datetime | None) -> Data:
        return {key: self.hours(time) for key, time in times.items() if time}


def _names(fill: Fill) -> Data:
    """For documents. A stope that has none of them leaves the case in format 1."""
    names = {
        "stope": fill.is_stage and fill.lift_label,
        "stage": fill.stage_name,
        "recipe": fill.recipe and fill.recipe.name,
        "task_id": fill.task_id,
    }
    return {key: name for key, name in names.items() if name}
