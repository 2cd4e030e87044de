"""Offering to count a refill or maintenance that was done early or late as the one that was planned or booked."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.ledger import bookings
from equipment.models import Stop
from scheduling.clock import written
from scheduling.models import Schedule
from scheduling.notes import Note
from scheduling.services.errors import WrongState
from scheduling.services.published import PlannedStop, unmatched_stops
from scheduling.services.writing import acting_as, sole_writer


@dataclass(frozen=True)
class StopMatch:
    """`work` is in the ledger, and may be the stop that is `expected`: a booking, or a stop of the published plan."""

    work: Stop
    expected: Stop | PlannedStop

    @property
    def expected_key(self) -> str:
        return bookings.booking_key(self.expected) if isinstance(self.expected, Stop) else self.expected.key

    @property
    def key(self) -> str:
        return f"{self.expected_key}:{self.work.pk}"

    @property
    def note(self) -> Note:
        zone = SiteSettings.load().zone
        times = {"start": written(self.expected.start, zone), "done": written(self.work.start, zone)}
        return Note(f"{self.work.type}_perhaps_done", {"unit": self.work.unit.code} | times)


def stop_matches() -> list[StopMatch]:
    """In order of time. Work that may be a booking is not also offered as a planned stop."""
    booked, published = bookings.likely_bookings(), Schedule.objects.published()
    stops, entries = unmatched_stops(published) if published else ([], [])
    planned = bookings.nearest_pairs(
        (work, stop)
        for work in entries
        for stop in stops
        if work not in booked and stop.is_like(work) and bookings.may_count_as(work, stop.start)
    )
    matches = [StopMatch(work, expected) for pairs in (booked, planned) for work, expected in pairs.items()]
    return sorted(matches, key=lambda match: match.expected.start)


def settle_match(key: str, user: User | None, *, same: bool) -> StopMatch:
    """Say whether the work was that stop. If so, the stop is neither asked for nor planned round any longer."""
    with sole_writer(), acting_as(user):
        match = next((match for match in stop_matches() if match.key == key), None)
        if match is None:
            raise WrongState(_("That question has been answered already."))
        if not same:
            bookings.count_as_extra(match.work)
        elif isinstance(match.expected, Stop):
            bookings.count_as_booking(match.work, match.expected)
        else:
            match.work.source_key = match.expected.key
            match.work.save()
        return match
