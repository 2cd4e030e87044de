"""The plant, its dated entries, and the fits made from them."""

from equipment.models.entries import Effect, Entry, Failure, Outage, Source, Usage
from equipment.models.fits import Fit
from equipment.models.plant import EquipmentType, Kind, Member, Silo, Unit
from equipment.models.readings import MeterReading, SiloReading
from equipment.models.stops import Maintenance, Refill, Stop
from equipment.models.validation import ValidationContext
from equipment.models.wear import PlainService, Wear
from equipment.models.working_time import Pattern, Stoppage, WorkingTime

Surroundings = ValidationContext  # Its name in release 1.0.

__all__ = [
    "Effect",
    "Entry",
    "EquipmentType",
    "Failure",
    "Fit",
    "Kind",
    "Maintenance",
    "Member",
    "MeterReading",
    "Outage",
    "Pattern",
    "PlainService",
    "Refill",
    "Silo",
    "SiloReading",
    "Source",
    "Stop",
    "Stoppage",
    "Surroundings",
    "Unit",
    "Usage",
    "ValidationContext",
    "Wear",
    "WorkingTime",
]
