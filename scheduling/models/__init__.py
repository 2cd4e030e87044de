"""The mine's layout, its fills, and the runs and versions made from them."""

from scheduling.models.fills import CureLink, Fill, PinnedUnit, UsedUnit
from scheduling.models.imports import Mapping, Upload
from scheduling.models.layout import Level, Stope
from scheduling.models.methods import Method, Recipe, Stage, Step
from scheduling.models.runs import Run
from scheduling.models.schedules import Schedule, ScheduledFill, ScheduledUnit
from scheduling.models.strength import StrengthDemand, StrengthRelease, StrengthTest

__all__ = [
    "CureLink",
    "Fill",
    "Level",
    "Mapping",
    "Method",
    "PinnedUnit",
    "Recipe",
    "Run",
    "Schedule",
    "ScheduledFill",
    "ScheduledUnit",
    "Stage",
    "Step",
    "Stope",
    "StrengthDemand",
    "StrengthRelease",
    "StrengthTest",
    "Upload",
    "UsedUnit",
]
