"""Finds what may have been entered twice. A double would count twice in ages, stocks and fits."""

from django.db.models import Q

from equipment.ledger.journal import entries_of
from equipment.models import Entry, Failure, Outage, Stop, Usage
from equipment.models.entries import hours_after


def overlapping_entry(entry: Entry) -> Entry | None:
    """Another entry of the same sort, for the same machine and time. Readings need no check: the later one counts."""
    others = entries_of(type(entry), entry.unit).exclude(pk=entry.pk)
    if member := getattr(entry, "member", None):
        others = others.filter(Q(member=None) | Q(member=member))
    if isinstance(entry, Failure):
        return next((other for other in others if _fails_during(entry, other) or _fails_during(other, entry)), None)
    if not isinstance(entry, Outage | Stop | Usage):
        return None
    if isinstance(entry, Usage) and entry.unit.capacity > 1:
        return others.filter(start=entry.start, end=entry.end).first()
    if entry.end:
        others = others.filter(start__lt=entry.end)
    return others.filter(Q(end=None) | Q(end__gt=entry.start)).first()


def _fails_during(failure: Failure, other: Failure) -> bool:
    return failure.at == other.at or other.at < failure.at < hours_after(other.at, other.downtime_h or 0)
