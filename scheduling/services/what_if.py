"""Changes that a run tries on its case. They touch no real data."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.notes import Note
from scheduling.services import values
from scheduling.services.plant import Data
from scheduling.services.snapshot import Snapshot


@dataclass(frozen=True)
class UnitOut:
    unit: str
    start: datetime
    end: datetime

    def apply(self, snapshot: Snapshot) -> Note:
        start, end = values.time(self.start), values.time(self.end)
        if end <= start:
            raise ValidationError(_("The end must come after the start."))
        if end <= snapshot.origin:
            raise ValidationError(_("That outage would be over before the plan begins."))
        _unit(snapshot, self.unit)["outages_h"].append([snapshot.hours(start), snapshot.hours(end)])
        return Note("unit_out", {"unit": self.unit, "start": snapshot.written(start), "end": snapshot.written(end)})


@dataclass(frozen=True)
class ExtraUnit:
    """One more like this one, but new: its silo is full, it has no age, and nothing is booked for it."""

    like: str

    def apply(self, snapshot: Snapshot) -> Note:
        unit = deepcopy(_unit(snapshot, self.like))
        name = next(name for number in count(1) if (name := f"{self.like} +{number}") not in snapshot.units)
        unit |= {"id": name, "outages_h": [], "booked": []}
        if silo := unit.get("silo"):
            silo["stock_t"] = silo["capacity_t"]
        if wear := unit.get("wear"):
            wear["ages_h"] = [0] * len(wear["ages_h"])
        units = list(snapshot.units.values())
        last_of_its_kind = max(index for index, other in enumerate(units) if other["kind"] == unit["kind"])
        units.insert(last_of_its_kind + 1, unit)
        snapshot.units = {each["id"]: each for each in units}
        return Note("extra_unit", {"like": self.like, "unit": name})


@dataclass(frozen=True)
class OtherThreshold:
    units: Sequence[str]
    threshold: float

    def apply(self, snapshot: Snapshot) -> Note:
        threshold = values.number(self.threshold, 0.001, 0.9999)
        if not self.units:
            raise ValidationError(_("Choose the units that get this threshold."))
        for name in self.units:
            if "wear" not in (unit := _unit(snapshot, name)):
                raise ValidationError(_("%(unit)s does not wear, so it has no threshold.") % {"unit": name})
            unit["wear"]["threshold"] = threshold
        return Note("other_threshold", {"units": list(self.units), "percent": round(threshold * 100, 2)})


WhatIf = UnitOut | ExtraUnit | OtherThreshold


def try_out(changes: Iterable[WhatIf], snapshot: Snapshot) -> list[Note]:
    """Apply them to the snapshot, and say what they were."""
    faults = values.Faults()
    notes = [faults.check("what_if", change.apply, snapshot) for change in changes]
    faults.refuse()
    return notes


def _unit(snapshot: Snapshot, name: str) -> Data:
    if name not in snapshot.units:
        raise ValidationError(_("There is no unit “%(unit)s” in service.") % {"unit": name})
    return snapshot.units[name]
