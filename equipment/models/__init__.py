"""The plant, its dated entries, and the fits made from them."""

from equipment.models.entries import Effect, Entry, Failure, Outage, Source, Usage
from equipment.models.fits import Fit
from equipment.models.plant import EquipmentType, Kind, Member, Silo, Unit
from equipment.models.readings import MeterReading, SiloReading
from equipment.models.stops import Maintenance, Refill, Stop
from equipment.models.validation import ValidationContext
from equipment.models.wear import Wear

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
    "Refill",
    "Silo",
    "SiloReading",
    "Source",
    "Stop",
    "Surroundings",
    "Unit",
    "Usage",
    "ValidationContext",
    "Wear",
]
