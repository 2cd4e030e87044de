"""Times as a site's clocks show them. When the clocks go back, an hour comes twice."""

from datetime import datetime


def comes_twice(at: datetime) -> bool:
    """False for a time that the clocks skip, which also has two readings, but in the other order."""
    first, second = (at.replace(fold=fold).utcoffset() for fold in (0, 1))
    return first is not None and second is not None and first > second


def wall_time(at: datetime) -> str:
    """Such as 2027-03-04 08:00. In the hour that comes twice, the name of the zone says which is meant."""
    text = at.isoformat(" ", "minutes")[:16]
    return f"{text} {at.tzname()}" if comes_twice(at) else text
