"""What a plan's starts come to: the course of each stope, and the holds and stops of each unit."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from scheduling.engine.case import Case, Step, Stope, StopType, Unit, minutes
from scheduling.engine.check.working_time import Stretch, WorkingTime
from scheduling.engine.plan import Plan


class StepRun(NamedTuple):
    """A step as it is carried out."""

    step: Step
    start: int
    end: int
    #: The stretches between its pauses. A step of no hours has none.
    work: list[Stretch]


class Course(NamedTuple):
    stope: Stope
    start: int
    end: int
    steps: list[StepRun]
    #: By kind, the steps for which a unit is held.
    holds: dict[str, slice]


class Use(NamedTuple):
    """A hold from hour 0 on, a stop or an outage."""

    start: int
    end: int
    what: str
    #: The stope of a hold, or the unit of a stop or an outage.
    name: str
    #: The case states it, so it breaks no rule alone or with other facts.
    fact: bool


class Reading:
    """Of a plan that holds each stope of the case once. Units and stops that the case rules out are left out."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan = case, plan
        self.units = {unit.id: unit for unit in case.units}
        self.working_time = cache(self._working_time)
        self._of_breaks = cache(WorkingTime)
        starts = {planned.id: minutes(planned.start_h) for planned in plan.stopes}
        self.courses = {stope.id: self._course(stope, starts[stope.id]) for stope in case.stopes}
        #: By unit. Its stops include its outages.
        self.holds: dict[str, list[Use]] = {id: [] for id in self.units}
        self.stops = {unit.id: list(_given_stops(unit)) for unit in case.units}
        for planned in plan.stopes:
            self._add_holds(self.courses[planned.id], planned.units)
        for stop in plan.stops:
            if stop.unit in self.units and (length := self.units[stop.unit].stop_minutes(stop.type)) is not None:
                start = minutes(stop.start_h)
                work = self.working_time(self.stop_calendar(stop.type)).work(start, length)
                self.stops[stop.unit].append(Use(start, work[-1][1] if work else start, stop.type, stop.unit, False))

    def stop_calendar(self, type: StopType) -> str | None:
        return self.case.stop_calendars.name(type) if self.case.stop_calendars else None

    def ready(self, stope: Stope) -> int:
        if stope.follows:
            return self.courses[stope.follows.stope].end + minutes(stope.follows.cure_h)
        return minutes(stope.ready_h or 0)

    def work(self, hold: Use, kind: str) -> list[Stretch]:
        """When the unit works, from hour 0 on."""
        course = self.courses[hold.name]
        return [stretch for run in course.steps[course.holds[kind]] for stretch in from_hour_0(run.work)]

    def drawn(self, hold: Use, kind: str) -> Iterator[tuple[StepRun, float]]:
        """Each step that takes from the unit's silo, with its tonnes."""
        course = self.courses[hold.name]
        by_step = (course.stope.draws or {}).get(kind, course.stope.tonnes)
        return ((run, tonnes) for run, tonnes in zip(course.steps, by_step, strict=True) if tonnes)

    def _working_time(self, calendar: str | None, level: str | None = None) -> WorkingTime:
        rows = (self.case.calendars or {})[calendar] if calendar else ()
        return self._of_breaks(tuple(row for row in rows if row.levels is None or level in row.levels))

    def _course(self, stope: Stope, start: int) -> Course:
        at, steps, holds = start, list[StepRun](), dict[str, slice]()
        for number, (step, hours) in enumerate(zip(self.case.steps, stope.hours, strict=True)):
            pauses_in = step.calendar if step.in_breaks in (None, "pause") else None
            work = self.working_time(pauses_in, stope.level).work(at, minutes(hours))
            steps.append(StepRun(step, at, at := work[-1][1] if work else at, work))
            for kind in step.needs if work else ():
                holds[kind] = slice(holds[kind].start if kind in holds else number, number + 1)
        return Course(stope, start, at, steps, holds)

    def _add_holds(self, course: Course, units: dict[str, str]) -> None:
        facts = course.stope.pinned_units if course.stope.under_way else {}
        for kind, held in course.holds.items():
            start, end = course.steps[held.start].start, course.steps[held.stop - 1].end
            if end > 0 and (unit := self.units.get(units.get(kind, ""))) and unit.kind == kind:
                self.holds[unit.id].append(Use(max(0, start), end, "hold", course.stope.id, kind in facts))


def _given_stops(unit: Unit) -> Iterator[Use]:
    yield from (Use(minutes(stop.start_h), unit.booked_end(stop), stop.type, unit.id, True) for stop in unit.booked)
    yield from (Use(minutes(start), minutes(end), "outage", unit.id, True) for start, end in unit.outages_h)


def from_hour_0(work: list[Stretch]) -> list[Stretch]:
    return work if work and work[0][0] >= 0 else [(max(0, start), end) for start, end in work if end > 0]


def length_of(work: list[Stretch]) -> int:
    return sum([end - start for start, end in work])
