"""What an entry is checked against: the clock, the readings before and after it, and other bookings."""

from collections import defaultdict
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from backfillplanner.wall_clock import wall_time
from equipment.models.base import refuse
from equipment.models.plant import Unit

CLOCK_SLACK = timedelta(minutes=5)


class Dial(NamedTuple):
    """What an hour meter showed. These sort in the order in which they count."""

    at: datetime
    entered_at: datetime
    meter_h: float
    new_meter: bool
    pk: int


class Booking(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime: ...


class Checkable(Protocol):
    def clean_fields(self, exclude: Any) -> None: ...
    def check_in(self, context: "ValidationContext") -> None: ...


class ValidationContext:
    """Reads each thing once, so that one of these checks a whole file in a few queries."""

    def __init__(self) -> None:
        self.dials: dict[tuple[int, int | None], list[Dial]] = {}
        self.bookings: dict[int, list[Booking]] = defaultdict(list)
        self._members: dict[int, list[int]] = {}

    def admit(self, entry: Checkable) -> None:
        """Check an unsaved entry as full_clean() does, and against those admitted before it too."""
        entry.clean_fields(exclude={"unit", "member"})
        entry.check_in(self)

    @cached_property
    def site(self) -> SiteSettings:
        return SiteSettings.load()

    @cached_property
    def now(self) -> datetime:
        return self.site.now()

    def members(self, unit: Unit) -> list[int]:
        if unit.pk not in self._members:
            self._members[unit.pk] = [member.pk for member in unit.members.all()]
        return self._members[unit.pk]

    def local(self, moment: datetime) -> str:
        return wall_time(moment.astimezone(self.site.zone))

    def check_past(self, field: str, moment: datetime) -> None:
        # A planning date in the past does not make today's facts premature.
        if moment > max(self.now, timezone.now()) + CLOCK_SLACK:
            refuse(field, _("That is in the future: it is now %(now)s at the mine."), now=self.local(self.now))
