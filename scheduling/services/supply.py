"""Whether one pour keeps within the silos, the hours between two services, and the time between two breaks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cache, cached_property
from itertools import groupby
from math import ceil, inf

from backfillplanner.models import SiteSettings
from equipment.models import Unit, WorkingTime
from scheduling.clock import minutes_between
from scheduling.engine.case import TOLERANCE
from scheduling.models import Fill, Level, Step
from scheduling.services.calendars import pauses_in
from scheduling.services.course import Course, kinds_needed, unbroken_course
from scheduling.services.recipes import draws

HALF_A_YEAR = timedelta(weeks=26)


class Supply:
    """The units in service and the working times, read once."""

    def __init__(self) -> None:
        self._now = SiteSettings.load().now()
        self._reach = set(Level.units.through.objects.values_list("level_id", "unit_id"))
        self._units: dict[int, list[Unit]] = defaultdict(list)
        units = Unit.objects.in_service(self._now).select_related("silo", "equipment_type")
        for unit in units.prefetch_related("members"):
            self._units[unit.kind_id].append(unit)
        self._service_minutes, self._gap_minutes = cache(_service_minutes), cache(self._longest_gap)

    def pours_needed(self, fill: Fill, steps: Sequence[Step]) -> int:
        """The fewest goes in which it can be poured. A limit that more goes would not help to keep is ignored."""
        course = unbroken_course(fill, steps, self._now)
        level = fill.level if hasattr(fill.stope, "level") else Level()
        needs = (*self._for_units(fill, steps, course, level), *self._for_breaks(steps, course, level))
        return max([1, *(ceil(goes) for goes in needs if goes < inf)])

    def _for_units(self, fill: Fill, steps: Sequence[Step], course: Course, level: Level) -> Iterator[float]:
        """For each kind, what its best unit needs, if each go finds it full and just serviced."""
        own = draws(fill, steps, course)
        for kind in kinds_needed(steps, course.spans):
            tonnes, held = own.get(kind, course.tonnes), course.held(steps, kind)
            needs = (
                max(_silos_full(unit, tonnes, course.spans), _goes_within(self._service_minutes(unit), course, held))
                for unit in self._units[kind]
                if unit.reaches_every_level or (level.pk, unit.pk) in self._reach
            )
            yield min(needs, default=0)

    def _for_breaks(self, steps: Sequence[Step], course: Course, level: Level) -> Iterator[float]:
        """Steps run back to back, so neighbours that must avoid the same breaks have to share a gap."""

        def avoided(index: int) -> int | None:
            return steps[index].working_time_id if steps[index].in_breaks == Step.InBreaks.AVOID else None

        for working_time, run in groupby((index for index, span in enumerate(course.spans) if span), avoided):
            if working_time:
                yield _goes_within(self._gap_minutes(working_time, level.name), course, list(run))

    @cached_property
    def _working_times(self) -> dict[int, WorkingTime]:
        return WorkingTime.objects.in_bulk()

    def _longest_gap(self, working_time: int, level: str) -> float:
        """One that comes in each half of the next year, so that no pour has to wait for a change of clocks."""
        pauses = pauses_in(self._working_times[working_time], self._now, level)
        if not pauses.calendar:
            return inf
        halves = (pauses.stretches(start, start + HALF_A_YEAR) for start in (self._now, self._now + HALF_A_YEAR))
        return min(max((minutes_between(*gap) for gap in gaps), default=0) for gaps in halves)


def _service_minutes(unit: Unit) -> float:
    """Of work, from one maintenance to the next."""
    service = unit.service
    return 60 * service.hours_left([service.age_after_h] * unit.member_count) if service else inf


def _goes_within(limit: float, course: Course, indexes: Sequence[int]) -> float:
    """How many goes keep these steps within so many minutes. Only the steps that place fill get shorter."""
    pouring = sum(course.spans[index] for index in indexes if course.tonnes[index])
    room = limit - sum(course.spans[index] for index in indexes if not course.tonnes[index])
    return pouring / room if room >= 1 else inf


def _silos_full(unit: Unit, tonnes: Sequence[float], spans: Sequence[int]) -> float:
    """How many times the draw would empty the unit's silo down to its reserve. A feed runs on during the pour."""
    if not unit.has_silo:
        return 0
    silo = unit.silo
    short = sum(max(0, drawn - (silo.feed_tph or 0) * span / 60) for drawn, span in zip(tonnes, spans, strict=True))
    if short <= TOLERANCE:
        return 0
    return (short - TOLERANCE) / usable if (usable := silo.capacity_t - silo.reserve_t) > 0 else inf
