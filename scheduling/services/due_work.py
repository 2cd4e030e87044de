"""Work that should have happened by now and that nobody has recorded, and accepting it as planned."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from django.contrib.auth.models import User

from backfillplanner.models import SiteSettings
from equipment.ledger.bookings import booking_key
from equipment.models import Stop, Unit
from scheduling.clock import written
from scheduling.engine.case import StopType
from scheduling.models import Fill, Schedule
from scheduling.notes import Note
from scheduling.services import cure
from scheduling.services.actuals import record_stop, store_record
from scheduling.services.course import all_steps, kinds_needed, planned_course, recorded_course
from scheduling.services.published import STOP_MODELS, outstanding_stops, planned_fills
from scheduling.services.writing import sole_writer


@dataclass(frozen=True)
class DueWork:
    key: str
    #: `start` is a fill that has not started; if its `end` has passed as well, accepting it also finishes it.
    type: Literal["start", "finish"] | StopType
    start: datetime
    end: datetime
    note: Note
    fill: Fill | None = None
    #: Of a fill.
    units: list[Unit] = field(default_factory=list)
    #: Of a stop.
    unit: Unit | None = None


def unrecorded_work() -> list[DueWork]:
    """Oldest first: the published schedule's past, fills that should have finished, and bookings that have passed."""
    site, published = SiteSettings.load(), Schedule.objects.published()
    units = Unit.objects.select_related("kind", "silo").in_bulk()
    work = [*_fills(site, published, units), *_stops(site, published, units)]
    return sorted(work, key=lambda due: (due.start, due.key))


def _fills(site: SiteSettings, published: Schedule | None, units: dict[int, Unit]) -> Iterator[DueWork]:
    now, steps = site.now(), all_steps()
    fills = Fill.objects.select_related("stope__level")
    for fill in fills.filter(status=Fill.Status.UNDER_WAY, awaiting_pour=False).prefetch_related("units_used"):
        if (course := recorded_course(fill, steps)).end <= now:
            note = Note("finish_unrecorded", {"stope": fill.label, "end": written(course.end, site.zone)})
            used = [units[unit.pk] for unit in fill.units_used.all()]
            yield DueWork(f"fill:{fill.pk}", "finish", course.start, course.end, note, fill, used)
    if not published:
        return
    planned, held_back = planned_fills(published), cure.held_back()
    waiting = fills.filter(status=Fill.Status.WAITING, on_hold=False)
    for fill in waiting.filter(entries__schedule=published, entries__start__lt=now):
        if fill.label not in held_back:
            course = planned_course(fill, steps, planned[fill.pk].start)
            kinds = kinds_needed(steps, course.spans)
            used = [unit for pk, unit in units.items() if pk in planned[fill.pk].units and unit.kind_id in kinds]
            note = Note("start_unrecorded", {"stope": fill.label, "start": written(course.start, site.zone)})
            yield DueWork(f"fill:{fill.pk}", "start", course.start, course.end, note, fill, used)


def _stops(site: SiteSettings, published: Schedule | None, units: dict[int, Unit]) -> Iterator[DueWork]:
    now = site.now()
    stops = [
        (stop.key, stop.type, stop.unit, stop.start, stop.end)
        for stop in (outstanding_stops(published) if published else ())
        if stop.start < now
    ]
    for model in STOP_MODELS.values():
        passed = model.objects.filter(status=Stop.Status.BOOKED, end__lte=now)
        # One that was over before the published schedule began has been asked about already.
        for entry in passed.filter(end__gt=published.origin) if published else passed:
            stops.append((booking_key(entry), entry.type, entry.unit_id, entry.start, entry.end))
    for key, type, pk, start, end in stops:
        unit = units[pk]
        if (type != "refill" or unit.has_silo) and not (unit.retired_at and unit.retired_at <= start):
            note = Note(f"{type}_unrecorded", {"unit": unit.code, "start": written(start, site.zone)})
            yield DueWork(key, type, start, end, note, unit=unit)


def accept_as_planned(user: User | None, keys: Collection[str] | None = None) -> list[DueWork]:
    """Record this unrecorded work, or all of it, as it was planned. What is recorded by now is passed over."""
    with sole_writer():
        now = SiteSettings.load().now()
        accepted = [due for due in unrecorded_work() if keys is None or due.key in keys]
        for due in accepted:
            if fill := due.fill:
                fill.started = due.start
                if due.end <= now:
                    fill.finished, fill.expected_finish, fill.tonnes_placed = due.end, None, fill.total_tonnes
                store_record(fill, due.units, user)
            elif due.unit:
                record_stop(due.unit, due.type, user, start=due.start, end=due.end, key=due.key)
        return accepted
