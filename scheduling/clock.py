"""Between the calendar and a case's hours. All sums are done in UTC, so a change of clocks moves nothing."""

from datetime import UTC, datetime, timedelta, tzinfo

from backfillplanner.wall_clock import wall_time
from scheduling.engine.case import minutes


def moment(origin: datetime, hours: float) -> datetime:
    """So many hours after `origin`, to the minute."""
    return origin.astimezone(UTC) + timedelta(minutes=minutes(hours))


def hours_between(origin: datetime, later: datetime) -> float:
    return in_hours(minutes_between(origin, later))


def to_minute(when: datetime) -> datetime:
    return when.astimezone(UTC).replace(second=0, microsecond=0)


def written(when: datetime, zone: tzinfo) -> str:
    return wall_time(when.astimezone(zone))


def minutes_between(origin: datetime, later: datetime) -> int:
    return round((later.astimezone(UTC) - origin.astimezone(UTC)).total_seconds() / 60)


def in_hours(whole_minutes: int) -> float:
    """With enough decimals to give the same minutes back."""
    return round(whole_minutes / 60, 4)
