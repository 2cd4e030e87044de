"""What a planner would call a break: the night, the weekend, or just a break of its calendar."""

from calendar import SATURDAY, SUNDAY
from datetime import UTC, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from scheduling.engine.calendars import DAY, Calendar
from scheduling.engine.case import Case
from scheduling.engine.plan import Period

#: A case with no origin is read as if it began on a Monday morning.
USUAL_ORIGIN = datetime(2024, 1, 1, 8, tzinfo=UTC)
NIGHT_HOURS, WEEKEND_HOURS = range(5, 20), range(20, 88)


class BreakNames:
    def __init__(self, case: Case) -> None:
        origin = case.origin or USUAL_ORIGIN
        self._origin = origin.astimezone(UTC)
        self._zone = ZoneInfo(case.time_zone) if case.origin and case.time_zone else origin.tzinfo
        self.period = cache(self._period)

    def _period(self, calendar: Calendar, start: int, end: int) -> Period | None:
        """A break that comes only once is a shutdown, even if it falls on a night or a weekend."""
        hours, middle = (end - start) // 60, (start + end) // 2
        if hours in NIGHT_HOURS and self._days_with(time(2), start, end) and _recurs(calendar, middle, DAY):
            return "night"
        is_weekend = hours in WEEKEND_HOURS and self._days_with(time(12), start, end) & {SATURDAY, SUNDAY}
        return "weekend" if is_weekend and _recurs(calendar, middle, 7 * DAY) else None

    def _days_with(self, clock: time, start: int, end: int) -> set[int]:
        """The days of the week on which the break covers this time on the site's clock."""
        begins, ends = ((self._origin + timedelta(minutes=at)).astimezone(self._zone) for at in (start, end))
        days = (begins.date() + timedelta(days=n) for n in range((end - start) // DAY + 2))
        return {day.weekday() for day in days if begins <= datetime.combine(day, clock, self._zone) < ends}


def _recurs(calendar: Calendar, minute: int, every: int) -> bool:
    return any(not calendar.is_open(at, at + 1) for at in (minute - every, minute + every))
