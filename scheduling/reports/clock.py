"""Minutes from hour 0, as the site's calendar shows them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

from backfillplanner.wall_clock import wall_time
from backfillplanner.words import duration, pgettext
from backfillplanner.words import gettext as _
from scheduling.engine.calendars import DAY as DAY
from scheduling.engine.case import Case, minutes
from scheduling.engine.faults import by_the_hour

MINUTE = timedelta(minutes=1)
WEEK = 7 * DAY
# A spreadsheet has no dates before 1900, and `datetime` has none after 9999. The margins hold ready and end times.
_FIRST, _LAST = datetime(1913, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)


def weekday(day: date) -> str:
    return (
        pgettext("weekday", "Mon"),
        pgettext("weekday", "Tue"),
        pgettext("weekday", "Wed"),
        pgettext("weekday", "Thu"),
        pgettext("weekday", "Fri"),
        pgettext("weekday", "Sat"),
        pgettext("weekday", "Sun"),
    )[day.weekday()]


@dataclass(frozen=True, slots=True)
class Moment:
    """A time in a schedule. As a string it is site time, or hours where the case has no calendar."""

    minute: int
    at: datetime | None

    @property
    def hour(self) -> float:
        return self.minute / 60

    @property
    def time_of_day(self) -> str:
        """Without the date, where that is plain from the context."""
        return str(self).partition(" ")[2] if self.at else str(self)

    @property
    def with_weekday(self) -> str:
        return f"{weekday(self.at)} {self}" if self.at else str(self)

    def __str__(self) -> str:
        return wall_time(self.at) if self.at else duration(self.hour)


class Day(NamedTuple):
    """From one midnight to the next, which is not always 24 hours."""

    start: int
    end: int
    date: date | None

    @property
    def key(self) -> str:
        """Such as 2027-03-04, or its number from 1 where there is no calendar."""
        return self.date.isoformat() if self.date else str(self.start // DAY + 1)

    @property
    def label(self) -> str:
        return f"{self.key} {weekday(self.date)}" if self.date else _("Day %(number)s") % {"number": self.key}


@dataclass(frozen=True)
class Clock:
    origin: datetime | None
    zone: tzinfo

    @classmethod
    def of(cls, case: Case, first: int, last: int) -> Self:
        """The clock for the minutes from `first` to `last`. It shows hours if they do not all fit on a calendar."""
        origin = case.origin
        zone = ZoneInfo(case.time_zone) if case.time_zone else (origin and origin.tzinfo) or UTC
        if origin and (_FIRST - origin) / MINUTE <= min(first, 0) and max(last, 0) <= (_LAST - origin) / MINUTE:
            return cls(origin.astimezone(UTC), zone)
        return cls(None, zone)

    @property
    def note(self) -> str:
        """What the reader must know to read the times."""
        if self.origin is None:
            return _("Times are hours from the start of the plan.")
        return _("Times are site time (%(zone)s).") % {"zone": self.zone}

    def moment(self, minute: int) -> Moment:
        # The sum is made in UTC: in the site's zone it would be an hour out after the clocks change.
        return Moment(minute, (self.origin + minute * MINUTE).astimezone(self.zone) if self.origin else None)

    def moment_at(self, at: datetime) -> Moment:
        """The minute in which something happened."""
        whole = at.astimezone(UTC).replace(second=0, microsecond=0)
        return Moment(self.minute_of(whole) if self.origin else 0, whole.astimezone(self.zone))

    def words(self, hours: float) -> str:
        """A time in a sentence."""
        return str(self.moment(minutes(hours))) if self.origin else by_the_hour(hours)

    def minute_of(self, at: datetime) -> int:
        if self.origin is None:
            raise ValueError("A case without an origin has no calendar.")
        return round((at - self.origin) / MINUTE)

    def wall_minute(self, day: date, hour: int = 0, minute: int = 0) -> int:
        """The minute at which the site's clocks show this hour of this day."""
        return self.minute_of(datetime.combine(day, time(hour, minute), self.zone))

    def day_of(self, minute: int) -> Day:
        at = self.moment(minute).at
        if at is None:
            return Day(minute // DAY * DAY, (minute // DAY + 1) * DAY, None)
        return Day(self.wall_minute(at.date()), self.wall_minute(at.date() + timedelta(days=1)), at.date())

    def monday_of(self, day: Day) -> Day:
        """Without a calendar, the first day of the plan begins a week."""
        if day.date is None:
            return self.day_of(day.start // WEEK * WEEK)
        return self.day_of(self.wall_minute(day.date - timedelta(days=day.date.weekday()), 12))

    def days(self, start: int, end: int) -> Iterator[Day]:
        """The days that the span touches. A span of no length touches one."""
        day = self.day_of(start)
        yield day
        while day.end < end:
            day = self.day_of(day.end)
            yield day
