"""Finds how far back the ledger must be read: to each unit's last reading or reset, not through all its years."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce, Greatest

from equipment.ledger.records import BEGINNING
from equipment.models import Effect, Entry, Failure, Maintenance, Member, MeterReading, Refill, Silo, SiloReading, Unit


def _last(entries: QuerySet[Any], time: str, until: Any, column: str | None = None) -> Subquery:
    newest_first = entries.filter(**{f"{time}__lte": until}).order_by(f"-{time}", "-entered_at")
    return Subquery(newest_first.values(column or time)[:1])


def _age_starts(machines: QuerySet[Any], unit: str, own: Q, moment: datetime) -> QuerySet[Any, Any]:
    own &= Q(unit=OuterRef(unit))
    readings = MeterReading.objects.filter(own)
    done = Maintenance.objects.filter(own, status=Maintenance.Status.DONE).exclude(effect=Effect.MINIMAL)
    anchors = [
        _last(readings.filter(age_h__isnull=False), "at", moment),
        _last(done, "end", moment),
        _last(Failure.objects.filter(own).exclude(repair=Effect.MINIMAL), "at", moment),
    ]
    meters = readings.filter(meter_h__isnull=False)
    return (
        machines.annotate(anchor=Greatest(*(Coalesce(anchor, Value(BEGINNING)) for anchor in anchors)))
        .annotate(meter_then=_last(meters, "at", OuterRef("anchor")), meter_now=_last(meters, "at", moment))
        .values_list(unit, "anchor", "meter_then", "meter_now")
    )


def age_starts(units: Sequence[Unit], moment: datetime) -> dict[int, datetime]:
    """For each unit, the time from which its entries decide the ages of all its members."""
    rows: list[Any] = []
    # Building either query takes longer than running it, so one that would find nothing is left out.
    if singles := [unit.pk for unit in units if not unit.members.all()]:
        rows += _age_starts(Unit.objects.filter(pk__in=singles), "pk", Q(), moment)
    if parallel := [unit.pk for unit in units if unit.pk not in singles]:
        own = Q(member=None) | Q(member=OuterRef("pk"))
        rows += _age_starts(Member.objects.filter(unit__in=parallel), "unit_id", own, moment)
    starts: dict[int, datetime] = {}
    for unit, anchor, meter_then, meter_now in rows:
        # A meter reading after the anchor is measured against the one before it.
        start = meter_then if meter_then and meter_now > anchor else anchor
        starts[unit] = min(start, starts.get(unit, start))
    return starts


def overruling_reading(entry: Entry) -> MeterReading | None:
    """If the entry resets an age, the last reading after it that sets the age outright."""
    if isinstance(entry, Maintenance) and entry.status == Maintenance.Status.DONE and entry.effect != Effect.MINIMAL:
        reset = entry.end
    elif isinstance(entry, Failure) and entry.repair != Effect.MINIMAL:
        reset = entry.at
    else:
        return None
    later = MeterReading.objects.filter(unit=entry.unit, age_h__isnull=False, at__gt=reset)
    if entry.member:
        later = later.filter(Q(member=None) | Q(member=entry.member))
    return later.order_by("at", "entered_at").last()


def last_stocks(units: Sequence[Unit], moment: datetime) -> dict[int, tuple[datetime, float]]:
    """For each unit with a silo, when its stock was last known and what it was. A silo never read started full."""
    if not any(unit.has_silo for unit in units):
        return {}
    readings = SiloReading.objects.filter(unit=OuterRef("unit"))
    refills = Refill.objects.filter(unit=OuterRef("unit"), status=Refill.Status.DONE)
    silos = Silo.objects.filter(unit__in=[unit.pk for unit in units]).values_list(
        "unit",
        "capacity_t",
        *(_last(readings, "at", moment, column) for column in ("at", "entered_at", "stock_t")),
        *(_last(refills, "end", moment, column) for column in ("end", "entered_at")),
    )
    stocks = {}
    for unit, capacity, read, read_entered, stock, refilled, refill_entered in silos:
        if read and (not refilled or (read, read_entered) >= (refilled, refill_entered)):
            stocks[unit] = (read, min(stock, capacity))
        else:
            stocks[unit] = (refilled or BEGINNING, capacity)
    return stocks
