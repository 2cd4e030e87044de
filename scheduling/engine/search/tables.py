"""The arrays that compiled code works on. Times are whole minutes.

Stock and wear are one mechanism: a budget that holds use up and a stop restores. Fields of two are indexed by
REFILL and MAINTENANCE.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
Row = Any  # one record of a table

REFILL, MAINTENANCE = 0, 1
NONE = -1
NEVER = 1 << 48
FORBIDDEN = 1 << 33  # the length of a stop that the site does not allow
UNBOUND = 1 << 32  # the latest start of a stope that no pin binds: later than any plan, sooner than such a stop ends


def _record(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype(list(fields), align=True)


STOPE = _record(
    ("earliest", "i8"),
    ("latest", "i8"),  # set by a pin, on this stope or on one that waits for its cure
    ("ready", "i8"),
    ("due", "i8"),
    ("length", "i8"),
    ("weight", "f8"),
    ("first_hold", "u4"),
    ("end_hold", "u4"),
    ("first_link", "u4"),
    ("end_link", "u4"),
    ("former_start", "i8"),  # in the plan that is being revised, or NEVER
)
LINK = _record(("stope", "u4"), ("lag", "i8"))  # from the start of the stope that must cure
HOLD = _record(
    ("begin", "i8"),  # from the stope's start
    ("span", "i8"),
    ("use", "i8", 2),
    ("first_candidate", "u4"),
    ("end_candidate", "u4"),
    ("former_unit", "i8"),
    ("stoppable", "u1"),  # a bit for each type of stop that some candidate takes
    ("is_fact", "?"),
    ("is_large", "?"),  # too large for some candidate, even straight after a stop
    ("former_flags", "u1"),  # of the gene that repeats the former plan
    ("former_before", "i8", 2),  # when the former plan stopped the unit, before and after this hold; or NONE
    ("former_after", "i8", 2),
)
UNIT = _record(
    ("takes", "i8", 2),  # 1 or 0
    ("stop_length", "i8", 2),
    ("shortest_stop", "i8"),
    ("full", "i8", 2),
    ("low", "i8", 2),  # below this, a stop is made if a gap allows
    ("minutes_per_stock", "f8"),
    ("scarcity", "i8"),
    ("first_lane", "u4"),
    ("end_lane", "u4"),
    ("never_full", "?"),  # other kinds run out first, so it needs no lanes
)
# An outage or a booked stop. Each unit's are sorted, and end with one that never starts.
BLOCK = _record(("start", "i8"), ("end", "i8"), ("restores", "i8"))
# The site's limit on one type of stop. Its cells hold a floor, then the start and end of booked and recent stops.
CAP = _record(("most", "i8"), ("floor_cell", "u4"), ("recent_cell", "u4"), ("end_cell", "u4"))

UNIT_STATE = _record(
    ("free", "i8"),  # when its first lane is
    ("idle", "i8"),  # when all its lanes are
    ("chosen_until", "i8"),  # the end of the last thing on it that is no fact
    ("next_block", "u4"),
    ("left", "i8", 2),
    ("left_if_thrifty", "i8", 2),  # had it made only the stops that turned out to be needed
)

# What a start later than `after` costs the stopes beyond a window that wait for this one's cure.
KNOCK_ON = _record(("after", "i8"), ("weight", "f8"))

# A budget whose stop holds up much of the plant, and what it costs to leave less of it than later stopes demand.
DEAR_BUDGET = _record(("unit", "u4"), ("type", "u4"), ("demand", "i8"), ("price", "f8"), ("stop_price", "f8"))

GENE = _record(("unit", "i2"), ("rank", "i1"), ("flags", "u1"))
# Flags of a gene. The first three are shifted left by the type of stop. INSIST keeps to the former plan.
STOP_BEFORE, STOP_AFTER, CONTRARY, INSIST = 1, 4, 16, 64

# What the decoder did for a hold: the starts of the stops round it, and which earlier stops it turned out to need.
OUTCOME = _record(("unit", "u4"), ("before", "i8", 2), ("after", "i8", 2), ("needs_stop", "u1", 2))


class Problem(NamedTuple):
    stopes: Table
    links: Table
    holds: Table
    candidates: Table
    units: Table
    blocks: Table
    caps: Table
    capped: int  # a bit for each type of stop
    overdue_weight: float


class Plant(NamedTuple):
    """The state of all units after some stopes are placed. Both arrays are views of one row of memory."""

    units: Table
    cells: Table


class Genome(NamedTuple):
    order: Table
    genes: Table  # one for each hold


class Trace(NamedTuple):
    starts: Table  # by stope
    outcomes: Table  # by hold
    ready: Table  # by unit, for the stope in hand


class Cost(NamedTuple):
    """Compared in this order."""

    breach: float  # how far pins and facts are missed; a plan has none
    objective: float  # in weighted minutes
    fuss: float  # changes to the former plan, maintenances and refills
