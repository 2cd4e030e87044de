"""Work that should have happened by now and that nobody has recorded, and accepting it as planned."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from backfillplanner.models import SiteSettings
from equipment.ledger.bookings import booking_key
from equipment.models import Stop, Unit
from scheduling.clock import written
from scheduling.engine.case import StopType
from scheduling.models import Fill, Schedule, Step
from scheduling.notes import Note
from scheduling.services import cure
from scheduling.services.actuals import record_stop, store_record
from scheduling.services.breakdowns import Breakdown, Effect, Work, first_breakdowns, happened
from scheduling.services.course import all_steps, kinds_needed, planned_course, recorded_course
from scheduling.services.interruptions import Answers, settle_in_turn
from scheduling.services.published import STOP_MODELS, outstanding_stops, planned_fills
from scheduling.services.stop_matching import stop_matches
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
    #: What kept the fill from going as planned. Accepting it records it only so far.
    breakdown: Breakdown | None = None


def unrecorded_work() -> list[DueWork]:
    """Oldest first: the published schedule's past, fills that should have finished, and bookings that have passed."""
    site, published = SiteSettings.load(), Schedule.objects.published()
    units = Unit.objects.select_related("kind", "silo").in_bulk()
    work = [*_fills(site, published, units), *_stops(site, published, units)]
    return sorted(work, key=lambda due: (due.start, due.key))


def _fills(site: SiteSettings, published: Schedule | None, units: dict[int, Unit]) -> Iterator[DueWork]:
    now, steps = site.now(), all_steps()
    work = [*_unfinished(now, steps, units), *(_unstarted(now, steps, units, published) if published else ())]
    breakdowns = {each.fill.pk: each for each in happened(first_breakdowns(work, steps), now)}
    for fill, course, used in work:
        type: Literal["start", "finish"] = "finish" if fill.started else "start"
        time = {"end": written(course.end, site.zone)} if fill.started else {"start": written(course.start, site.zone)}
        note, breakdown = Note(f"{type}_unrecorded", {"stope": fill.label} | time), breakdowns.get(fill.pk)
        yield DueWork(f"fill:{fill.pk}", type, course.start, course.end, note, fill, list(used), breakdown=breakdown)


def _unfinished(now: datetime, steps: list[Step], units: dict[int, Unit]) -> Iterator[Work]:
    pouring = Fill.objects.filter(status=Fill.Status.UNDER_WAY, awaiting_pour=False)
    for fill in pouring.select_related("stope__level").prefetch_related("units_used"):
        if (course := recorded_course(fill, steps)).end <= now:
            yield Work(fill, course, [units[unit.pk] for unit in fill.units_used.all()])


def _unstarted(now: datetime, steps: list[Step], units: dict[int, Unit], published: Schedule) -> Iterator[Work]:
    # Nothing is taken to have gone ahead without its strength test: somebody has to record that it did.
    planned, held_back = planned_fills(published), cure.held_back().keys() | cure.awaiting_tests()
    waiting = Fill.objects.filter(status=Fill.Status.WAITING, on_hold=False).select_related("stope__level")
    for fill in waiting.filter(entries__schedule=published, entries__start__lt=now):
        if fill.label not in held_back:
            course = planned_course(fill, steps, planned[fill.pk].start)
            kinds = kinds_needed(steps, course.spans)
            used = [unit for pk, unit in units.items() if pk in planned[fill.pk].units and unit.kind_id in kinds]
            yield Work(fill, course, used)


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
    # To accept a stop that may have been done at another time would record it twice.
    perhaps_done = {match.expected_key for match in stop_matches()} if stops else set()
    for key, type, pk, start, end in stops:
        unit = units[pk]
        if key in perhaps_done:
            continue
        is_refilled = unit.has_silo and not unit.silo.is_fed
        if (type != "refill" or is_refilled) and not (unit.retired_at and unit.retired_at <= start):
            note = Note(f"{type}_unrecorded", {"unit": unit.code, "start": written(start, site.zone)})
            yield DueWork(key, type, start, end, note, unit=unit)


def accept_as_planned(
    user: User | None, keys: Collection[str] | None = None, *, breakdowns: Answers | None = None
) -> list[DueWork]:
    """Record this unrecorded work, or all of it, as it was planned. What is recorded by now is passed over.

    A fill that met a breakdown stops there, unless `breakdowns` says that it carried on. What could then not have
    started is not recorded, and is left out of the answer.
    """
    with sole_writer():
        now, accepted = SiteSettings.load().now(), []
        blocked = cure.waiting_for([fill.label for fill in _left_unpoured()])
        for due in unrecorded_work():
            if (keys is not None and due.key not in keys) or (due.fill and due.fill.label in blocked):
                continue
            if due.unit:
                record_stop(due.unit, due.type, user, start=due.start, end=due.end, key=due.key)
            elif due.breakdown:
                last, stopped_by = settle_in_turn(due.breakdown, breakdowns or {}, user)
                if not stopped_by:
                    _run_as_planned(last, list(last.units_used.all()), now, user)
                else:
                    blocked |= cure.waiting_for([last.label])
                    if stopped_by.effect == Effect.NOT_STARTED:
                        continue
            elif due.fill:
                due.fill.started = due.start
                _run_as_planned(due.fill, due.units, now, user)
            accepted.append(due)
        return accepted


def _left_unpoured() -> QuerySet[Fill]:
    """Fills that the published schedule takes to be poured, and that still wait for it."""
    rests = Fill.objects.filter(status=Fill.Status.WAITING, part__gt=1)
    unplanned = rests.exclude(entries__schedule__status=Schedule.Status.PUBLISHED)
    return Fill.objects.filter(Q(pk__in=unplanned) | Q(awaiting_pour=True)).select_related("stope")


def _run_as_planned(fill: Fill, units: list[Unit], now: datetime, user: User | None) -> None:
    if (end := recorded_course(fill, all_steps()).end) <= now:
        fill.finished, fill.expected_finish, fill.tonnes_placed = end, None, fill.total_tonnes
    store_record(fill, units, user)
