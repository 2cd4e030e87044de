"""What scheduling and the importers write into the ledger. Doing any of these twice changes nothing."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import count
from math import isclose
from typing import NamedTuple

from django.db import transaction
from django.db.models import Min
from django.utils.translation import gettext as _

from equipment.ledger.state import PLACES, states
from equipment.models import Entry, Member, MeterReading, SiloReading, Source, Unit, Usage, ValidationContext
from equipment.models.base import refuse

DAY = timedelta(days=1)


class Use(NamedTuple):
    """A unit was held from start to end, and drew these tonnes at an even rate. Give one for each step."""

    unit: Unit
    start: datetime
    end: datetime
    tonnes: float = 0


@transaction.atomic
def record_pour(pour: str, uses: Iterable[Use], note: str = "") -> None:
    """Make these the usage of a pour, in place of what it had. `pour` is the caller's own lasting key for it.

    A pour under way is given whole: only the part before a moment counts at that moment.
    """
    stale = list(Usage.objects.filter(pour=pour))
    for use in uses:
        start, end = use.start.astimezone(UTC), use.end.astimezone(UTC)
        if end <= start:
            continue
        wanted = (use.unit.pk, start, end, use.tonnes, note)
        same = next((row for row in stale if (row.unit_id, row.start, row.end, row.tonnes, row.note) == wanted), None)
        if same:
            stale.remove(same)
        else:
            hours = (end - start).total_seconds() / 3600
            Usage.objects.create(
                unit=use.unit,
                start=start,
                end=end,
                hours=hours,
                tonnes=use.tonnes,
                note=note,
                pour=pour,
                source=Source.POUR,
            )
    for row in stale:
        row.delete()


@transaction.atomic
def set_state(
    unit: Unit, at: datetime, ages_h: Sequence[float] = (), stock_t: float | None = None, source: str = Source.IMPORTED
) -> bool:
    """Add the readings, and members, that give a unit these ages and this stock at a moment. True if any was needed.

    The moment may lie ahead, as hour 0 of a case may.
    """
    if not ages_h and stock_t is None:
        return False
    members: list[Member | None] = [*unit.members.all()]
    if ages_h and len(ages_h) < len(members):
        members = [each.member for each in states(at, Unit.objects.filter(pk=unit.pk))[0].members if each.in_service]
        if len(ages_h) != len(members):
            refuse("member", _("%(unit)s needs one age for each of its members in service."), unit=unit)
    if len(ages_h) > 1:
        taken = {member.name for member in unit.members.all()}
        names = (str(number) for number in count(1) if str(number) not in taken)
        members += [Member.objects.create(unit=unit, name=next(names)) for _age in ages_h[len(members) :]]
    state = states(at, Unit.objects.filter(pk=unit.pk))[0]
    known = {each.member: each.age_h for each in state.members if each.known_at}
    readings: list[Entry] = [
        MeterReading(unit=unit, member=member, at=at, age_h=age, source=source)
        for member, age in zip(members or [None], ages_h, strict=False)
        if known.get(member) != round(age, PLACES)
    ]
    if stock_t is not None and (state.stock_known_at is None or state.stock_t != round(stock_t, PLACES)):
        readings.append(SiloReading(unit=unit, at=at, stock_t=stock_t, source=source))
    context = ValidationContext()
    context.now = at
    for reading in readings:
        context.admit(reading)
        reading.save()
    return bool(readings)


@transaction.atomic
def estimate_running(unit: Unit, first: datetime, last: datetime, hours_per_day: float) -> bool:
    """Give hours to a log that has only dates: the unit ran this much a day from its first entry to its last.

    The estimate replaces any earlier one for that time, and ends where recorded usage begins. True if that was news.
    """
    if not 0 < hours_per_day <= 24:
        refuse("hours", _("Operating hours per day must be above 0 and at most 24."))
    usage = Usage.objects.filter(unit=unit)
    recorded_from = usage.exclude(source=Source.ESTIMATED).aggregate(first=Min("start"))["first"]
    first, last = first.astimezone(UTC), min(last, recorded_from or last).astimezone(UTC)
    if last <= first:
        return False
    earlier = list(usage.filter(source=Source.ESTIMATED, start__lt=last, end__gt=first))
    if any(row.start <= first and last <= row.end and isclose(_per_day(row), hours_per_day) for row in earlier):
        return False
    for row in earlier:
        _estimate(unit, row.start, first, _per_day(row))
        _estimate(unit, last, row.end, _per_day(row))
        row.delete()
    _estimate(unit, first, last, hours_per_day)
    return True


def _per_day(usage: Usage) -> float:
    return usage.hours / ((usage.end - usage.start) / DAY)


def _estimate(unit: Unit, start: datetime, end: datetime, hours_per_day: float) -> None:
    if start < end:
        hours = (end - start) / DAY * hours_per_day
        Usage.objects.create(unit=unit, start=start, end=end, hours=hours, source=Source.ESTIMATED)
