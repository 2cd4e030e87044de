"""The state of every unit at a moment."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple

from django.db.models import Q, QuerySet, prefetch_related_objects

from backfillplanner.models import SiteSettings
from equipment.breaks import read_hours
from equipment.ledger.ages import service_age
from equipment.ledger.anchors import age_starts, last_stocks
from equipment.ledger.feed import fed_stock
from equipment.ledger.records import BEGINNING, Records, read_records
from equipment.models import (
    Effect,
    Entry,
    Failure,
    Maintenance,
    Member,
    Outage,
    PlainService,
    Refill,
    Silo,
    Stop,
    Unit,
    Wear,
)
from equipment.models.base import LONGEST_STOP_H
from equipment.models.entries import hours_after

DUE_SOON = 0.1  # of the interval between two maintenances
PLACES = 6  # sums of rates leave noise beyond this


class Span(NamedTuple):
    start: datetime
    end: datetime | None  # None: until further notice

    def covers(self, moment: datetime) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)


class InMaintenance(Span):
    """A time in which the whole unit was being maintained."""


@dataclass
class MemberState:
    member: Member | None  # None for a unit that is a single machine
    age_h: float
    known_at: datetime | None  # its last reading or reset
    in_service: bool = True


@dataclass
class UnitState:
    unit: Unit
    moment: datetime
    stale_before: datetime
    members: list[MemberState] = field(default_factory=list)  # none for what does not age, such as a crew
    stock_t: float | None = None
    stock_known_at: datetime | None = None
    # Whatever keeps the unit from working now or later without restoring it. They may overlap.
    outages: list[Span] = field(default_factory=list)
    # Refills and maintenance, under way or booked, that will restore it.
    stops: list[Stop] = field(default_factory=list)
    # Bookings whose time has passed. They have restored nothing.
    unconfirmed: list[Stop] = field(default_factory=list)

    @cached_property
    def wear(self) -> Wear | None:
        return self.unit.wear

    @cached_property
    def service(self) -> Wear | PlainService | None:
        return self.unit.service

    @property
    def silo(self) -> Silo | None:
        return self.unit.silo if self.unit.has_silo else None

    @property
    def ages_h(self) -> tuple[float, ...]:
        """Of the members in service. If none is, the unit has an outage, and these are the ages of all."""
        return tuple(each.age_h for each in [each for each in self.members if each.in_service] or self.members)

    @property
    def reliability(self) -> float | None:
        return self.wear.reliability(self.ages_h) if self.wear else None

    @cached_property
    def hours_left(self) -> float | None:
        """Hours of service until maintenance is due; negative when it is overdue."""
        return self.service.hours_left(self.ages_h) if self.service else None

    @property
    def hours_overdue(self) -> float:
        return max(0.0, -(self.hours_left or 0))

    @property
    def interval_h(self) -> float | None:
        """Hours of service from one maintenance to the next."""
        return self.service.interval_h(len(self.ages_h)) if self.service else None

    @property
    def overdue(self) -> bool:
        return self.hours_left is not None and self.hours_left < 0

    @property
    def due_soon(self) -> bool:
        return self.hours_left is not None and 0 <= self.hours_left <= DUE_SOON * (self.interval_h or 0)

    @property
    def empty(self) -> bool:
        return self.silo is not None and (self.stock_t or 0) <= self.silo.reserve_t

    @property
    def age_known_at(self) -> datetime | None:
        """The last reading or reset of the member that has gone longest without one."""
        times = [each.known_at or BEGINNING for each in self.members if each.in_service]
        return min(times) if times and BEGINNING not in times else None

    @property
    def age_stale(self) -> bool:
        return bool(self.service) and any(self._is_stale(each.known_at) for each in self.members if each.in_service)

    @property
    def stock_stale(self) -> bool:
        return self.silo is not None and self._is_stale(self.stock_known_at)

    @property
    def stale(self) -> bool:
        return self.age_stale or self.stock_stale

    @property
    def retired(self) -> bool:
        return self.unit.retired_at is not None and self.unit.retired_at <= self.moment

    @property
    def out_of_service(self) -> bool:
        return any(outage.covers(self.moment) for outage in self.outages)

    @property
    def stop_under_way(self) -> Stop | None:
        return next((stop for stop in self.stops if stop.start <= self.moment), None)

    def _is_stale(self, known_at: datetime | None) -> bool:
        return known_at is None or known_at < self.stale_before


def states(
    moment: datetime | None = None, units: QuerySet[Unit] | None = None, assumed: Sequence[Entry] = ()
) -> list[UnitState]:
    """The state of these units, by default all in service, at the moment, by default the mine's now.

    Entries for later moments do not alter ages or stock, and a pour that straddles the moment counts in proportion.
    `assumed` are unsaved usage, refills and maintenance, each with its end, to count as if they had been recorded.
    The number of queries does not depend on the number of entries, nor of units unless their silos are fed.
    """
    site = SiteSettings.load()
    moment = (moment or site.now()).astimezone(UTC)
    chosen = Unit.objects.in_service(moment) if units is None else units
    plant = list(chosen.select_related("kind", "equipment_type", "silo").prefetch_related("members"))
    stale_before = moment - timedelta(days=site.stale_after_days)
    found = {unit.pk: UnitState(unit, moment, stale_before) for unit in plant}
    assumed = [entry for entry in assumed if entry.unit_id in found]
    _derive_ages_and_stock(found, moment, assumed)
    _add_stops(found, moment, assumed)
    _add_outages(found, moment)
    for state in found.values():
        if state.unit.retired_at:
            state.outages.append(Span(state.unit.retired_at, None))
        state.outages.sort(key=lambda span: span.start)
    return list(found.values())


def downtimes(units: Iterable[Unit], since: datetime) -> dict[int, list[Span]]:
    """By unit, what leaves it no member to work with after `since`: failures, outages and maintenance done."""
    found = {unit.pk: UnitState(unit, since, since) for unit in units}
    prefetch_related_objects([state.unit for state in found.values()], "members")
    _add_outages(found, since)
    done = Maintenance.objects.filter(unit__in=list(found), member=None, status=Stop.Status.DONE, end__gt=since)
    for unit, start, end in done.values_list("unit", "start", "end"):
        found[unit].outages.append(InMaintenance(start, end))
    return {pk: state.outages for pk, state in found.items()}


def _derive_ages_and_stock(found: dict[int, UnitState], moment: datetime, assumed: Sequence[Entry]) -> None:
    plant = [state.unit for state in found.values()]
    ageing = age_starts([unit for unit in plant if unit.ages], moment)
    stocks = last_stocks(plant, moment)
    since = ageing | {unit: min(known, ageing.get(unit, known)) for unit, (known, _stock) in stocks.items()}
    records = read_records(plant, since, moment)
    for entry in assumed:
        records[entry.unit_id].assume(entry, moment)
        if isinstance(entry, Refill) and entry.unit_id in stocks and stocks[entry.unit_id][0] <= entry.end <= moment:
            stocks[entry.unit_id] = (entry.end, found[entry.unit_id].unit.silo.capacity_t)
    for unit in ageing:
        members: list[Member | None] = [*found[unit].unit.members.all()]
        found[unit].members = [_member_state(member, records[unit], moment) for member in members or [None]]
    for unit, (known, stock) in stocks.items():
        found[unit].stock_t = round(_stock(found[unit].unit.silo, records[unit], known, stock, moment), PLACES)
        found[unit].stock_known_at = None if known == BEGINNING else known


def _stock(silo: Silo, records: Records, known: datetime, stock: float, moment: datetime) -> float:
    if not silo.is_fed:
        return max(0.0, stock - records.tonnes_since(known.timestamp(), moment.timestamp()))
    if known == BEGINNING:  # It stayed full until the first pour.
        known = datetime.fromtimestamp(min((row[0] for row in records.usage), default=moment.timestamp()), UTC)
    hours = read_hours([pk], known)[pk] if (pk := silo.feed_working_time_id) else None
    return fed_stock(silo, stock, records.drawn_since(known.timestamp()), hours, known, moment)


def _member_state(member: Member | None, records: Records, moment: datetime) -> MemberState:
    key = member.pk if member else None
    marks = [mark for mark in records.marks_of(key) if mark.age_h is not None or mark.meter_h is not None]
    age = service_age(marks, records.hours_of(key), moment.timestamp())
    return MemberState(member, round(age, PLACES), datetime.fromtimestamp(marks[-1].time, UTC) if marks else None)


def _add_stops(found: dict[int, UnitState], moment: datetime, assumed: Sequence[Entry]) -> None:
    open_stops = Q(end__gt=moment) | Q(status=Stop.Status.BOOKED)
    stops: list[Stop] = [*Refill.objects.filter(open_stops), *Maintenance.objects.filter(open_stops)]
    stops += [entry for entry in assumed if isinstance(entry, Stop) and entry.end > moment]
    for stop in sorted(stops, key=lambda stop: stop.start):
        if (state := found.get(stop.unit_id)) is None:
            continue
        stop.unit = state.unit
        if stop.end <= moment:
            state.unconfirmed.append(stop)
        elif _restores(stop, state):
            state.stops.append(stop)
        elif stop.end > stop.start:
            state.outages.append(Span(stop.start, stop.end))


def _restores(stop: Stop, state: UnitState) -> bool:
    """A plan's maintenance renews every member, so work on one of several is only an outage to it."""
    if isinstance(stop, Maintenance):
        whole = stop.member_id is None or len(state.members) == 1
        return state.service is not None and whole and stop.effect != Effect.MINIMAL
    return state.silo is not None and not state.silo.is_fed


def _add_outages(found: dict[int, UnitState], moment: datetime) -> None:
    outages = Outage.objects.filter(Q(end=None) | Q(end__gt=moment), unit__in=list(found))
    recent = moment - timedelta(hours=LONGEST_STOP_H)
    failures = Failure.objects.filter(unit__in=list(found), at__gt=recent, downtime_h__gt=0)
    rows = outages.values_list("unit", "member", "start", "end")
    spans = [(unit, member, Span(start, end)) for unit, member, start, end in rows]
    for unit, member, at, downtime_h in failures.values_list("unit", "member", "at", "downtime_h"):
        if (back := hours_after(at, downtime_h or 0)) > max(at, moment):
            spans.append((unit, member, Span(at, back)))
    of_members: dict[int, list[Span]] = defaultdict(list)
    for unit, member, span in spans:
        (of_members[member] if member else found[unit].outages).append(span)
    for state in found.values():
        for each in state.members:
            if each.member:
                each.in_service = not any(span.covers(moment) for span in of_members[each.member.pk])
        if members := state.unit.members.all():
            state.outages += reduce(_overlaps, (of_members[member.pk] for member in members))


def _overlaps(some: list[Span], others: list[Span]) -> list[Span]:
    """When both of two members are out."""
    both = (
        Span(max(one.start, other.start), min((end for end in (one.end, other.end) if end), default=None))
        for one, other in product(some, others)
    )
    return list({span: None for span in both if span.end is None or span.start < span.end})
