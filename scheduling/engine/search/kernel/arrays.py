"""The compiled case as arrays, and the state that the decoder keeps. Times are whole minutes.

Fields of two are indexed by the type of stop. A pair `first_x`, `end_x` is a range of rows in another table.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.case import STOP_TYPES

Table = NDArray[Any]
Row = Any  # one record of a table

MAINTENANCE, REFILL = STOP_TYPES.index("maintenance"), STOP_TYPES.index("refill")
NONE = -1
ENDLESS = 1 << 48
FORBIDDEN = 1 << 33  # the length of a stop that the site does not allow
UNBOUND = 1 << 32  # the latest start of a job that no pin binds: later than any plan, sooner than such a stop ends


def record(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype(list(fields), align=True)


JOB = record(
    ("earliest", "i8"),
    ("latest", "i8"),  # set by a pin, on this job or on one that waits for its cure
    ("ready", "i8"),  # unless it follows another stage
    ("due", "i8"),
    ("work", "i8"),
    ("length", "i8"),  # from its start to its end, at the least
    ("weight", "f8"),
    ("former_start", "i8"),  # in the plan that is being revised, or ENDLESS
    ("first_hold", "u4"),
    ("end_hold", "u4"),
    ("first_link", "u4"),
    ("end_link", "u4"),
    ("first_step", "u4"),
    ("end_step", "u4"),
    ("next_stage", "i4"),  # or NONE
    ("follows", "?"),  # its last link is to the stage before it
    ("has_course", "?"),  # a calendar or a fed silo has a say, so the times of its steps are needed
)
LINK = record(("job", "u4"), ("cure", "i8"))
# Calendars are NONE, or as `calendars.py` reads them. Of a job under way, the time before hour 0 is one plain step.
STEP = record(("work", "i8"), ("open_for", "i8"), ("calendar", "i4"), ("pauses_in", "i4"))
HOLD = record(
    ("begin", "i8"),  # from the job's start, if nothing pauses
    ("span", "i8"),  # at the least
    ("use", "i8", 2),
    ("first_candidate", "u4"),
    ("end_candidate", "u4"),
    ("former_unit", "i4"),
    ("first_step", "u1"),  # counted within the job
    ("end_step", "u1"),
    ("stoppable", "u1"),  # the types of stop that some candidate takes
    ("is_fact", "?"),
    ("is_large", "?"),  # too large for some candidate, even straight after a stop
    ("former_flags", "u1"),  # of the gene that repeats the former plan
    ("first_draw", "u4"),
    ("end_draw", "u4"),
    ("former_before", "i8", 2),  # when the former plan stopped the unit, before and after this hold; or NONE
    ("former_after", "i8", 2),
)
# What one step takes from a fed silo, in tonnes a minute.
DRAW = record(("rate", "f8"), ("pauses_in", "i4"), ("step", "u1"), ("is_fact", "?"))
UNIT = record(
    ("takes", "i8", 2),  # 1 or 0
    ("stop_length", "i8", 2),
    ("shortest_stop", "i8"),
    ("full", "i8", 2),
    ("low", "i8", 2),  # below this, a stop is made if a gap allows
    ("minutes_per_stock", "f8"),
    ("scarcity", "i8"),
    ("first_place", "u4"),  # cells that say when each of its places is free, if it has several
    ("end_place", "u4"),
    ("never_full", "?"),  # other kinds run out first, so its places need no cells
    ("is_fed", "?"),
    ("calendar", "i4"),
    ("feed_calendar", "i4"),
    ("first_feed_cell", "u4"),  # as `feed.py` reads them
    ("first_trial_cell", "u4"),
    ("end_feed_cell", "u4"),
    ("feed_rate", "f8"),
    ("capacity_t", "f8"),
    ("reserve_t", "f8"),
)
# An outage or a booked stop. Each unit's are sorted, and end with one that never starts.
BLOCK = record(("start", "i8"), ("end", "i8"), ("restores", "i8"))
# The site's rules for a type of stop. The cap's cells hold a floor, then the start and end of booked and recent stops.
STOP_RULE = record(("most", "i8"), ("calendar", "i4"), ("floor_cell", "u4"), ("recent_cell", "u4"), ("end_cell", "u4"))
# A break of a calendar, and the number of the working minute that follows it. Each calendar's breaks are sorted, and
# lie between one that is long past and one that never starts.
BREAK = record(("start", "i8"), ("end", "i8"), ("worked", "i8"))

UNIT_STATE = record(
    ("free", "i8"),  # when the first of its places comes free
    ("idle", "i8"),  # when all its places are free
    ("chosen_until", "i8"),  # the end of the last thing on it that is no fact
    ("next_block", "u4"),
    ("left", "i8", 2),  # of its budgets: minutes of service, and grains of stock
    ("left_by_needed_stops", "i8", 2),  # had it made only the stops that turned out to be needed
)
CELLS_PER_UNIT = UNIT_STATE.itemsize // 8

# What the decoder did for a hold: the starts of the stops round it, and which earlier stops it turned out to need.
OUTCOME = record(("unit", "u4"), ("before", "i8", 2), ("after", "i8", 2), ("needs_stop", "u1", 2))


class Calendars(NamedTuple):
    """Time is cut into buckets of 2**shift minutes. A calendar is the index of its first bucket."""

    breaks: Table
    buckets: Table  # the first break that ends after the bucket begins
    shift: int
    horizon: int  # no later break is listed, so no plan may go beyond it


class Problem(NamedTuple):
    jobs: Table
    links: Table
    steps: Table
    holds: Table
    draws: Table
    candidates: Table
    units: Table
    blocks: Table
    stop_rules: Table
    calendars: Calendars
    capped: int  # the types of stop that have a cap
    restricted: int  # those that have a cap or a calendar
    overdue_weight: float


class Plant(NamedTuple):
    """The state of all units after some jobs are placed. Both arrays are views of one row of memory."""

    units: Table
    cells: Table


class Genome(NamedTuple):
    order: Table
    genes: Table  # one for each hold


class Trace(NamedTuple):
    """What the decoder writes down."""

    starts: Table  # by job
    ends: Table
    outcomes: Table  # by hold
    ready: Table  # by unit, for the job in hand
    times: Table  # the course of the job in hand: when each step begins, and when the last one ends


class Cost(NamedTuple):
    """Compared in this order."""

    violation: float  # how far pins and facts are missed; a plan has none
    objective: float  # in weighted minutes
    tie_break: float  # changes to the former plan, maintenances and refills
