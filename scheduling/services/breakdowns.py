"""Finding the fills that lost a unit while they needed it. `interruptions` records them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from enum import Enum
from typing import NamedTuple

from backfillplanner.models import SiteSettings
from equipment.ledger import InMaintenance, Span, downtimes
from equipment.models import Failure, Unit
from scheduling.clock import to_minute, written
from scheduling.models import Fill, Step
from scheduling.notes import Note
from scheduling.services.course import Course, all_steps, recorded_course


class Work(NamedTuple):
    """A fill as it is recorded, or else as it is published."""

    fill: Fill
    course: Course
    units: Sequence[Unit]


class Effect(Enum):
    """What a breakdown is taken to have done. Each value is the code of the note that says so."""

    NOT_STARTED = "start_prevented"
    POUR_NOT_BEGUN = "pour_prevented"
    PREPARATION_STOPPED = "preparation_stopped"
    POUR_STOPPED = "pour_stopped"


@dataclass(frozen=True)
class Breakdown:
    work: Work
    unit: Unit
    outage: Span
    effect: Effect
    #: The work could not go on from here.
    at: datetime

    @property
    def fill(self) -> Fill:
        return self.work.fill

    @property
    def tonnes_placed(self) -> float:
        return round(sum(self.work.course.until(self.at).tonnes), 1)

    @property
    def splits(self) -> bool:
        """Whether it ends this part of the fill, and leaves a rest."""
        return self.effect in (Effect.PREPARATION_STOPPED, Effect.POUR_STOPPED)

    @property
    def note(self) -> Note:
        fill, site = self.fill, SiteSettings.load()
        zone = site.zone
        if self.at > site.now():
            return Note("pour_will_stop", {"unit": self.unit.code, "stope": fill.label, "end": written(self.at, zone)})
        params = {"cause": cause(self.unit, self.outage, zone).to_data(), "stope": fill.label}
        if fill.finished and not fill.interrupted:
            return Note("finished_over_breakdown", params | {"end": written(fill.finished, zone)})
        amounts = {"placed": self.tonnes_placed, "tonnes": float(fill.total_tonnes)}
        return Note(self.effect.value, params | amounts | {"end": written(self.at, zone)})

    def stand_ins(self) -> list[Unit]:
        """The units with which it may have carried on. Its own is one of them once it is back."""
        if self.fill.awaiting_pour:
            return []
        units = list(Unit.objects.in_service(self.at).filter(kind=self.unit.kind_id))
        now, out = SiteSettings.load().now(), downtimes(units, self.at)
        back = self.splits and self.outage.end is not None and self.outage.end <= now and not self.fill.finished
        return [
            unit
            for unit in units
            if (back if unit == self.unit else not any(span.covers(self.at) for span in out[unit.pk]))
        ]


def cause(unit: Unit, outage: Span, zone: tzinfo) -> Note:
    params = {"unit": unit.code, "start": written(outage.start, zone)}
    failure = Failure.objects.filter(unit=unit, at=outage.start).first()
    if isinstance(outage, InMaintenance) and not failure:
        return Note("unit_in_maintenance", params)
    if failure and failure.mode:
        return Note("unit_failed_because", params | {"mode": failure.mode})
    return Note("unit_failed" if failure else "unit_went_out", params)


def recorded_breakdowns(fills: Iterable[Fill]) -> list[Breakdown]:
    """Of those of these started fills whose record runs on over a breakdown that has happened."""
    steps, now = all_steps(), SiteSettings.load().now()
    work = []
    for fill in fills:
        course = recorded_course(fill, steps)
        if fill.awaiting_pour:
            course = course.pouring_at(max(now, course.pour))
        if not fill.interrupted:
            work.append(Work(fill, course, list(fill.units_used.all())))
    return happened(first_breakdowns(work, steps), now)


def failures_of_unknown_downtime(fills: Sequence[Fill], steps: Sequence[Step], zone: tzinfo) -> Iterator[Note]:
    """Those that would have stopped one of these started fills, had they lasted any time."""
    if not (starts := [fill.started for fill in fills if fill.started]):
        return
    for failure in Failure.objects.filter(at__gt=min(starts), downtime_h=None, member=None).select_related("unit"):
        unit, instant = failure.unit, Span(failure.at, failure.at + timedelta(minutes=1))
        for fill in fills:
            if unit in fill.units_used.all() and not fill.interrupted:
                found = _breakdown(Work(fill, recorded_course(fill, steps), [unit]), steps, unit, instant)
                if found:
                    yield Note("downtime_unknown", {"cause": cause(unit, instant, zone).to_data(), "stope": fill.label})


def happened(breakdowns: Iterable[Breakdown], now: datetime) -> list[Breakdown]:
    """A pour that is still to come is not among them: the next plan chooses its units anyway."""
    return [each for each in breakdowns if each.outage.start <= now and each.at <= now]


def first_breakdowns(work: Sequence[Work], steps: Sequence[Step]) -> Iterator[Breakdown]:
    """The first of each fill that has any, in the past or the future."""
    if not work:
        return
    out = downtimes({unit for each in work for unit in each.units}, min(each.course.start for each in work))
    for each in work:
        found = (_breakdown(each, steps, unit, outage) for unit in each.units for outage in out[unit.pk])
        if first := min(filter(None, found), key=lambda one: (one.at, one.outage.start), default=None):
            yield first


def _breakdown(work: Work, steps: Sequence[Step], unit: Unit, outage: Span) -> Breakdown | None:
    fill, course, _units = work
    held = course.held(steps[: course.preparing] if fill.awaiting_pour else steps, unit.kind_id)
    if not held:
        return None
    times, fails = course.times, to_minute(outage.start)
    at = max(fails, times[held[0]])
    if isinstance(outage, InMaintenance) and fails <= times[held[0]]:
        return None  # Maintenance that runs late only delays the work, and the record gets a warning.
    if at >= times[held[-1] + 1] or (outage.end and to_minute(outage.end) <= at):
        return None
    placed, prepares = round(sum(course.until(at).tonnes), 1), held[0] < course.preparing
    if placed:
        # With all its tonnes in place the stope is full, whatever became of the cleaning.
        is_full = placed >= round(min(fill.total_tonnes, sum(course.tonnes)), 1)
        return None if is_full else Breakdown(work, unit, outage, Effect.POUR_STOPPED, at)
    if course.preparing and not prepares:
        return Breakdown(work, unit, outage, Effect.POUR_NOT_BEGUN, course.pour)
    if fails <= course.start:
        # A start that somebody has recorded is a fact, even with a unit that the ledger has as out.
        return None if fill.started else Breakdown(work, unit, outage, Effect.NOT_STARTED, course.start)
    return Breakdown(work, unit, outage, Effect.PREPARATION_STOPPED, fails)
