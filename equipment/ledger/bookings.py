"""Work that was entered by itself, though it may be a booked or planned stop that was done early or late."""

from collections.abc import Hashable, Iterable
from datetime import datetime, timedelta
from typing import Any, Protocol, TypeVar

from django.db import transaction

from equipment.models import Effect, Maintenance, Refill, Stop

#: Work this near to the time of a stop may be that stop. Refills come far more often than maintenance.
NEAR = {"refill": timedelta(days=3), "maintenance": timedelta(days=14)}
#: How the `source_key` of work begins that counts as a booked stop, as a planned one, or as neither.
_SETTLED = ("booking:", "version:", "extra:")


class _Timed(Hashable, Protocol):
    @property
    def start(self) -> datetime: ...


Expected = TypeVar("Expected", bound=_Timed)


def booking_key(booking: Stop) -> str:
    return f"booking:{booking.type}:{booking.pk}"


def restores(stop: Stop) -> bool:
    return not isinstance(stop, Maintenance) or stop.effect != Effect.MINIMAL


def may_count_as(work: Stop, start: datetime) -> bool:
    """Whether it is done, near enough to a stop with this start, and not yet accounted for."""
    unsettled = work.status == Stop.Status.DONE and not work.source_key.startswith(_SETTLED)
    return unsettled and abs(work.start - start) <= NEAR[work.type]


def nearest_pairs(candidates: Iterable[tuple[Stop, Expected]]) -> dict[Stop, Expected]:
    """Of these pairs of work and the stop that it may be, the nearest in time, with each side used once."""
    pairs: dict[Stop, Expected] = {}
    for work, expected in sorted(candidates, key=lambda pair: abs(pair[0].start - pair[1].start)):
        if work not in pairs and expected not in pairs.values():
            pairs[work] = expected
    return pairs


def likely_bookings(**lookups: Any) -> dict[Stop, Stop]:
    """For work that was entered while a like booking stood, that booking."""
    candidates: list[tuple[Stop, Stop]] = []
    for model in (Refill, Maintenance):
        stops = model.objects.filter(**lookups).select_related("unit").order_by("start", "pk")
        if not (bookings := list(stops.filter(status=Stop.Status.BOOKED))):
            continue
        near = NEAR[model.type]
        # Work that was itself booked has been confirmed as that booking.
        once_booked = model.history.filter(status=Stop.Status.BOOKED).values("id")
        done = stops.filter(start__range=(bookings[0].start - near, bookings[-1].start + near))
        done = done.filter(entered_at__gte=min(booking.entered_at for booking in bookings)).exclude(pk__in=once_booked)
        candidates += [(work, booking) for work in done for booking in bookings if _does_for(work, booking)]
    return nearest_pairs(candidates)


def _does_for(work: Stop, booking: Stop) -> bool:
    return (
        work.unit_id == booking.unit_id
        and getattr(work, "member_id", None) in (None, getattr(booking, "member_id", None))
        and restores(work) >= restores(booking)
        and work.entered_at >= booking.entered_at
        and may_count_as(work, booking.start)
    )


@transaction.atomic
def count_as_booking(work: Stop, booking: Stop) -> None:
    """The booking goes. The work stays as it was entered, and takes over a note or a work order that it lacks."""
    work.source_key, work.note = booking_key(booking), work.note or booking.note
    if isinstance(work, Maintenance) and isinstance(booking, Maintenance):
        work.reference = work.reference or booking.reference
    work.save()
    booking.delete()


def count_as_extra(work: Stop) -> None:
    """It is no booked or planned stop, so nobody is asked again."""
    work.source_key = f"extra:{work.pk}"
    work.save()
