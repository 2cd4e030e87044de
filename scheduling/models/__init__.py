"""The mine's layout, its fills, and the runs and versions made from them."""

from scheduling.models.fills import CureLink, Fill, PinnedUnit, UsedUnit
from scheduling.models.imports import Mapping, Upload
from scheduling.models.layout import Level, Step, Stope
from scheduling.models.runs import Run
from scheduling.models.schedules import Schedule, ScheduledFill, ScheduledUnit

__all__ = [
    "CureLink",
    "Fill",
    "Level",
    "Mapping",
    "PinnedUnit",
    "Run",
    "Schedule",
    "ScheduledFill",
    "ScheduledUnit",
    "Step",
    "Stope",
    "Upload",
    "UsedUnit",
]
