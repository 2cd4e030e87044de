"""The stock of a fed silo between readings."""

from datetime import datetime

import numpy as np

from equipment.breaks import Hours
from equipment.ledger.tally import Tally
from equipment.models import Silo


def fed_stock(silo: Silo, stock: float, drawn: Tally, hours: Hours | None, since: datetime, until: datetime) -> float:
    """From `stock` at `since`. The feed stops in its breaks, and what does not fit is lost."""
    if until <= since:
        return stock
    rows = (row for row in hours.breaks(since, until) if row.levels is None) if hours else ()
    breaks = [(start.timestamp(), end.timestamp()) for row in rows for start, end in row.times(until)]
    first, last = since.timestamp(), until.timestamp()
    fed = Tally([(first, last, (silo.feed_tph or 0) * (last - first) / 3600)], breaks)
    times = np.unique(np.clip(fed.times + drawn.times, first, last))
    for gain in np.diff(fed.at(times) - drawn.at(times)).tolist():
        stock = min(silo.capacity_t, max(0.0, stock + gain))
    return stock
