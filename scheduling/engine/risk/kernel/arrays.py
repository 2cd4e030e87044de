"""The arrays that a replay reads and writes. Times are whole minutes.

A pair `first_x`, `end_x` is a range of rows in another table. Of a job under way, only what is still to come is listed.
"""

from typing import NamedTuple

from scheduling.engine.search.kernel.arrays import Calendars, Table, record

JOB = record(
    ("undelayed_end", "i8"),  # counted from hour 0, or from the end of the stage that it follows
    ("due", "i8"),
    ("weight", "f8"),
    ("follows", "i4"),  # or NONE
    ("rank", "i4"),  # in an order that keeps the cure links
    ("first_step", "i4"),
    ("end_step", "i4"),
    ("first_hold", "i4"),
    ("end_hold", "i4"),
    ("first_link", "i4"),
    ("end_link", "i4"),
    ("resumes", "i4"),  # if under way: hour 0, or its end if that is sooner
    ("under_way", "?"),
)
# A job with nothing to do has one step of no work.
STEP = record(
    ("key", "u8"),  # of its random numbers
    ("sigma", "f8"),  # of the logarithm of its length
    ("job", "i4"),
    ("number", "i4"),  # among the steps of the case
    ("work", "i4"),
    ("open_for", "i4"),
    ("calendar", "i4"),
    ("pauses_in", "i4"),
)
# Its part in a step of its job is the row `step + duty_offset` of the duties.
HOLD = record(("first_step", "i4"), ("end_step", "i4"), ("duty_offset", "i4"), ("is_fact", "?"))
DUTY = record(("key", "u8"), ("tonnes", "f8"), ("is_needed", "?"), ("is_pour", "?"))
UNIT = record(
    ("beta", "f8"),
    ("eta_h", "f8"),
    ("gamma_h", "f8"),
    ("age_after_h", "f8"),
    ("feed_rate", "f8"),
    ("capacity_t", "f8"),
    ("reserve_t", "f8"),
    ("opening_t", "f8"),
    ("stop_length", "i4", 2),
    ("stop_calendar", "i4", 2),
    ("repair", "i4"),  # or NONE if it never fails
    ("first_age", "i4"),
    ("end_age", "i4"),
    ("first_place", "i4"),
    ("end_place", "i4"),
    ("first_outage", "i4"),
    ("end_outage", "i4"),
    ("calendar", "i4"),
    ("feed_calendar", "i4"),
    ("silo", "i4"),  # its number among the fed ones, or NONE
)
# Each unit's are in order of both start and end.
OUTAGE = record(("start", "i8"), ("end", "i8"))

# Only a booked stop is given its end.
STOP = record(
    ("start", "i8"),
    ("end", "i8"),
    ("unit", "i4"),
    ("type", "i4"),
    ("is_booked", "?"),
    ("first_wait", "i4"),
    ("end_wait", "i4"),
)
# An entry of a sorted list. The item is a hold or a step, or from -1 downwards, a stop.
ENTRY = record(("key", "i8"), ("item", "i8"))
# A step or a stop is an event. Steps are numbered first. This is the last event on a place, and its planned end.
PLACE = record(("free", "i8"), ("event", "i8"))
# The minutes that a unit has served since its last maintenance, or if it has had none, since hour 0.
AGE = record(("served", "i8"), ("unit", "i4"), ("is_maintained", "?"))

SILO = record(("since", "i8"), ("stock", "f8"))
# So many tonnes in each working minute.
DRAW = record(("start", "i8"), ("end", "i8"), ("rate", "f8"), ("pauses_in", "i4"), ("is_fact", "?"))


class Mine(NamedTuple):
    """The case."""

    jobs: Table
    links: Table
    steps: Table
    holds: Table
    duties: Table
    units: Table
    ages_h: Table
    outages: Table
    calendars: Calendars
    overdue_weight: float


class Choices(NamedTuple):
    """A plan, or a part of one."""

    jobs: Table  # those to be played, roughly in order of start
    starts: Table  # by job
    units: Table  # by hold
    stops: Table
    opening_ages: Table  # by unit


class Network(NamedTuple):
    """What follows from a plan, whatever the luck: the order of its events, their waits and the units' wear."""

    events: Table
    size: Table  # one cell: the number of events
    uses: Table  # the holds and stops in order
    step_ends: Table  # as planned
    hold_waits: Table  # the event before each hold on its place, or NONE
    stop_waits: Table
    failures: Table  # expected, by duty
    hold_ages: Table  # the age for which each hold's failures were worked out
    unit_ages: Table
    places: Table


class Batch(NamedTuple):
    """So many runs. Each table has a cell for each of them, in each of its rows."""

    runs: int
    rng: Table
    seed: Table  # one cell
    lengths: Table  # by step, without repairs
    ends: Table  # by event
    asked: Table  # of the step in hand: when it looks for a gap, and when it begins
    begins: Table
    silos: Table
    draws: Table  # the latest few of each silo
    objectives: Table  # in weighted minutes
    delays: Table


class Luck(NamedTuple):
    """What may go wrong in a batch."""

    #: A step of the case that keeps its planned hours and a unit that never fails, or NONE.
    sure_step: int = -1
    sure_unit: int = -1
    #: Give the batch as nearly its expected number of failures as can be. That steadies the mean of a small one.
    is_stratified: bool = False
