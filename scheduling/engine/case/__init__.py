"""A case: everything that a solver needs to know. The file formats `backfill-case/1` and `backfill-case/2`."""

from scheduling.engine.case.fields import Record, minutes
from scheduling.engine.case.stopes import CureLink, InBreaks, Pin, Recipe, Step, Stope
from scheduling.engine.case.units import (
    STOP_TYPES,
    TOLERANCE,
    AtOnce,
    BookedStop,
    Silo,
    StopCalendars,
    StopType,
    Unit,
    Wear,
)
from scheduling.engine.case.whole import Break, Case, Shift

__all__ = [
    "STOP_TYPES",
    "TOLERANCE",
    "AtOnce",
    "BookedStop",
    "Break",
    "Case",
    "CureLink",
    "InBreaks",
    "Pin",
    "Recipe",
    "Record",
    "Shift",
    "Silo",
    "Step",
    "StopCalendars",
    "StopType",
    "Stope",
    "Unit",
    "Wear",
    "minutes",
]
