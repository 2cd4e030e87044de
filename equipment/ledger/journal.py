"""A unit's entries of all kinds as one list, newest first, each with the age and stock that it left."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, QuerySet, Value

from equipment.ledger.ages import service_age
from equipment.ledger.anchors import age_starts, last_stocks
from equipment.ledger.records import BEGINNING, read_records
from equipment.ledger.tally import Tally
from equipment.models import Entry, Failure, Maintenance, MeterReading, Outage, Refill, SiloReading, Stop, Unit, Usage

# Each kind of entry, and the field by which it is listed: the moment at which it has had its effect.
DATED_BY: dict[type[Entry], str] = {
    MeterReading: "at",
    SiloReading: "at",
    Refill: "end",
    Failure: "at",
    Maintenance: "end",
    Outage: "start",
    Usage: "end",
}
KINDS = {model.__name__.lower(): model for model in DATED_BY}


class Line(NamedTuple):
    entry: Entry
    time: datetime
    ages_h: Sequence[float] = ()
    stock_t: float | None = None


def entries_of(model: type[Entry], unit: Unit) -> QuerySet[Any]:
    return model._default_manager.filter(unit=unit)


def index(unit: Unit, kinds: Iterable[str] = KINDS) -> QuerySet[Any, Any]:
    """A key for each entry, to be paged and then given to `lines`."""
    first, *others = (
        entries_of(KINDS[kind], unit)
        .annotate(time=F(DATED_BY[KINDS[kind]]), kind=Value(kind))
        .values_list("time", "entered_at", "kind", "id")
        for kind in kinds
    )
    return (first.union(*others, all=True) if others else first).order_by("-time", "-entered_at", "-id")


def lines(unit: Unit, keys: Sequence[tuple[datetime, datetime, str, int]], now: datetime) -> list[Line]:
    """What lies ahead of now has no age or stock yet, nor has a silo before its first reading or refill."""
    wanted = defaultdict(list)
    for _time, _entered, kind, pk in keys:
        wanted[kind].append(pk)
    entries = {kind: entries_of(KINDS[kind], unit).in_bulk(pks) for kind, pks in wanted.items()}
    balances = _balances(unit, sorted({key[0] for key in keys if key[0] <= now}))
    return [Line(entries[kind][pk], time, *balances.get(time, ())) for time, _entered, kind, pk in keys]


def _balances(unit: Unit, moments: Sequence[datetime]) -> dict[datetime, tuple[list[float], float | None]]:
    """What `states` gives for each of these moments, from one reading of the ledger."""
    if not moments:
        return {}
    first, last = moments[0], moments[-1]
    parts: list[int | None] = [member.pk for member in unit.members.all()]
    members = (parts or [None]) if unit.ages else []
    stocks = _known_stocks(unit, first, last)
    starts = [*age_starts([unit] if members else [], first).values(), *(time for time, _stock in stocks[:1])]
    records = read_records([unit], {unit.pk: min(starts, default=last)}, last)[unit.pk]
    machines = [(records.marks_of(member), records.hours_of(member)) for member in members]
    drawn = Tally((start, end, tonnes) for start, end, _hours, tonnes in records.usage if tonnes)

    def balance(moment: datetime) -> tuple[list[float], float | None]:
        time = round(moment.timestamp(), 3)
        ages = [service_age([mark for mark in marks if mark.time <= time], hours, time) for marks, hours in machines]
        if not stocks:
            return ages, None
        known, stock = next(each for each in reversed(stocks) if each[0] <= moment)
        return ages, None if known == BEGINNING else max(0.0, stock - drawn.between(known.timestamp(), time))

    return {moment: balance(moment) for moment in moments}


def _known_stocks(unit: Unit, first: datetime, last: datetime) -> list[tuple[datetime, float]]:
    if not unit.has_silo:
        return []
    full = unit.silo.capacity_t
    read = SiloReading.objects.filter(unit=unit, at__gt=first, at__lte=last).values_list("at", "entered_at", "stock_t")
    refills = Refill.objects.filter(unit=unit, end__gt=first, end__lte=last, status=Stop.Status.DONE)
    later = sorted([*read, *((*times, full) for times in refills.values_list("end", "entered_at"))])
    return [last_stocks([unit], first)[unit.pk], *((time, min(stock, full)) for time, _entered, stock in later)]
