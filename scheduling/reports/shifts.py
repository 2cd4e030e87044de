"""The site's shifts, put on the calendar of a plan."""

from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from typing import NamedTuple

from backfillplanner.words import gettext as _
from scheduling.engine.case import Shift
from scheduling.reports.clock import DAY, Clock, Day

_A_MONDAY = date(2001, 1, 1)


class ShiftTime(NamedTuple):
    """One shift on one day. The time between two shifts has no name."""

    start: int
    end: int
    name: str


def shift_times(shifts: Sequence[Shift] | None, clock: Clock, start: int, end: int) -> list[ShiftTime]:
    """In order, and with the times between them, so that they cover every minute from `start` to `end`."""
    # The night shift of the day before runs on into the first day.
    days = list(clock.days(clock.day_of(start).start - 1, end))
    shifts = shifts or _usual_shifts(clock)
    named = sorted({_time(shift, day, clock) for day in days for shift in shifts if _works(shift, day)})
    times, covered = [], start
    for shift in _handed_over([shift for shift in named if shift.start < shift.end]):
        if covered < shift.start:
            times.append(ShiftTime(covered, shift.start, ""))
        times.append(shift)
        covered = max(covered, shift.end)
    return [*times, ShiftTime(covered, end, "")] if covered < end else times


def _usual_shifts(clock: Clock) -> list[Shift]:
    """Two of twelve hours. Without a calendar nobody knows which is the night."""
    if clock.origin is None:
        halves = (("00:00", "12:00"), ("12:00", "00:00"))
        return [
            Shift(name=_("Shift %(number)s") % {"number": number}, start=start, end=end)
            for number, (start, end) in enumerate(halves, 1)
        ]
    return [
        Shift(name=_("Day shift"), start="06:00", end="18:00"),
        Shift(name=_("Night shift"), start="18:00", end="06:00"),
    ]


def _works(shift: Shift, day: Day) -> bool:
    number = (day.date - (shift.first_day or _A_MONDAY)).days if day.date else day.start // DAY
    return shift.days is None or number % shift.every_days + 1 in shift.days


def _time(shift: Shift, day: Day, clock: Clock) -> ShiftTime:
    def minute(written: str, days_later: int) -> int:
        at = time.fromisoformat(written)
        if day.date is None:
            return day.start + days_later * DAY + at.hour * 60 + at.minute
        return clock.wall_minute(day.date + timedelta(days=days_later), at.hour, at.minute)

    return ShiftTime(minute(shift.start, 0), minute(shift.end, shift.end <= shift.start), shift.name)


def _handed_over(shifts: Sequence[ShiftTime]) -> Iterator[ShiftTime]:
    """A shift ends when the one that relieves it begins, so that no tonne is counted twice."""
    for shift, relief in zip(shifts, [*shifts[1:], None], strict=False):
        is_relieved = relief and shift.start < relief.start < shift.end < relief.end
        yield shift._replace(end=relief.start) if relief and is_relieved else shift
