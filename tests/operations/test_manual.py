"""What the manual says of limits and of Python names is what the code has."""

import re
from pathlib import Path

from backfillplanner.api.bodies import MOST_MEGABYTES
from backfillplanner.api.paging import Pages
from backfillplanner.tabular.limits import MAX_CELLS, MAX_MEGABYTES, MAX_ROWS
from equipment.models.base import LONGEST_STOP_H
from equipment.models.working_time import LONGEST_CYCLE_DAYS
from scheduling.api.stopes import MOST_ROWS
from scheduling.engine import limits
from scheduling.models.layout import MAX_HOURS
from scheduling.performance.period import MOST_WEEKS
from scheduling.services import staging
from scheduling.services.fill_rows import MAX_LIFT, MAX_PART, MAX_PRIORITY
from scheduling.services.methods import MOST_STAGES
from scheduling.services.stopes import MOST_LIFTS_OF_A_SPLIT
from scheduling.services.strength_tests import MOST_MPA
from tests.operations.test_released_names import RELEASED

DOCS = Path(__file__).parents[2] / "docs"


def test_the_limits_are_those_of_the_code():
    stated = re.findall(r"\| ([\d,]+) \|$", (DOCS / "limits.md").read_text(encoding="utf-8"), re.MULTILINE)

    assert [int(limit.replace(",", "")) for limit in stated] == [
        *(MAX_MEGABYTES, MAX_ROWS, MAX_CELLS, limits.FILE_BYTES / 2**20, MOST_MEGABYTES, MOST_ROWS),
        Pages.max_page_size,
        *(limits.STOPES, limits.UNITS, limits.STEPS, limits.KINDS, limits.MEMBERS, limits.RECIPES, limits.SHIFTS),
        *(limits.CALENDARS, limits.CALENDAR_ROWS, limits.BREAKS, limits.ALL_BREAKS, limits.NAME_LENGTH),
        *(limits.HOURS, limits.HORIZON_H, limits.TONNES, limits.WEIGHT),
        *(limits.SEARCH_SECONDS, limits.GENERATIONS, limits.RUNS),
        *(MAX_HOURS, MAX_PRIORITY, MAX_LIFT, MOST_LIFTS_OF_A_SPLIT, MAX_PART, MOST_STAGES, staging.MOST_STAGES),
        *(LONGEST_STOP_H, LONGEST_CYCLE_DAYS, MOST_MPA, MOST_WEEKS),
    ]


def test_each_python_name_is_a_released_one():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", (DOCS / "python.md").read_text(encoding="utf-8"), re.MULTILINE)
    named = {f"{module}:{name}" for module, names in rows for name in re.findall(r"\w+", names)}

    assert named
    assert named <= set(RELEASED)
