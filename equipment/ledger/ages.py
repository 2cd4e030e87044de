"""Service age from the last reading or reset, and the hours run since."""

from collections.abc import Sequence

from equipment.ledger.records import Mark
from equipment.ledger.tally import Tally


def service_age(marks: Sequence[Mark], hours: Tally, now: float) -> float:
    """The age that these marks, in order, leave at `now`. A machine of which nothing is known started new."""
    age, since, age_is_known = 0.0, 0.0, False
    meter: Mark | None = None
    for mark in marks:
        if mark.age_h is not None:
            age = mark.age_h
        elif mark.meter_h is None:
            continue
        elif not age_is_known:
            age = mark.meter_h
        elif meter is None or mark.new_meter:
            age += hours.between(since, mark.time)
        else:
            age += _metered_since(since if since > meter.time else None, meter, mark, hours)
        since, age_is_known = mark.time, True
        if mark.meter_h is not None:
            meter = mark
    return age + hours.between(since, now)


def metered(earlier: Mark, later: Mark) -> float:
    return max(0.0, (later.meter_h or 0) - (earlier.meter_h or 0))


def _metered_since(reset: float | None, earlier: Mark, later: Mark, hours: Tally) -> float:
    """The share of a meter's advance that came after a reset between its two readings."""
    advance = metered(earlier, later)
    if reset is None:
        return advance
    before, after = hours.between(earlier.time, reset), hours.between(reset, later.time)
    if advance < before + after:
        return advance * after / (before + after)
    # Hours that no pour accounts for are put after the reset, on the safe side, as far as the clock allows.
    return min(advance - before, max(after, (later.time - reset) / 3600))
