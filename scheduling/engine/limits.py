"""The largest input that the engine takes. Within these, minutes fit 32 bits and objectives 64."""

FILE_BYTES = 20 * 1024 * 1024
STOPES = 10_000
UNITS = 500
STEPS = 50
KINDS = 50
#: Parallel members of one unit.
MEMBERS = 100
#: A unit's capacity, or a cap on stops at once.
COUNT = 10_000
CALENDARS = 200
#: The rows of one calendar, and the breaks that they come to within the time that a plan needs.
CALENDAR_ROWS = 5_000
BREAKS = 500_000
#: The breaks of all calendars, counted once for each level that has its own and once for each stope that meets them.
ALL_BREAKS = 2_000_000
RECIPES = 1_000
SHIFTS = 200
NAME_LENGTH = 200
TITLE_LENGTH = 1_000

#: Any duration, and any time of a case, either side of hour 0.
HOURS = 100_000
#: All of a case's work done one piece after another, and so any time of a plan.
HORIZON_H = 10_000_000
#: In minutes: later than any plan, and more than any case has work for. Twice this still fits 32 bits.
NEVER = 1_000_000_000
AGE_H = 1_000_000_000
BETA = 1_000
TONNES = 10_000_000
WEIGHT = 10_000
PRICE = 1_000_000_000
STRENGTH_MPA = 1_000
#: The length of a roster, or the age of fill.
DAYS = 3_660
#: The standard deviation of a step's hours over their mean.
SPREAD = 3
#: The breakdowns that a unit is expected to have in one step. A replay counts no more.
FAILURES = 100
FIRST_YEAR, LAST_YEAR = 1900, 2999

SEARCH_SECONDS = 3_600
GENERATIONS = 1_000_000
POPULATION = 10_000
WORKERS = 256
#: Replays of one plan.
RUNS = 1_000_000
SEED = 2**63 - 1
