"""Changes that a run tries on its case. They touch no real data."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from equipment.ledger import Span, UnitState
from equipment.models import PlainService
from scheduling.notes import Note
from scheduling.services import values
from scheduling.services.snapshot import Snapshot


@dataclass(frozen=True)
class UnitOut:
    unit: str
    start: datetime
    end: datetime

    def apply(self, snapshot: Snapshot) -> tuple[Snapshot, Note]:
        start, end = values.time(self.start), values.time(self.end)
        if end <= start:
            raise ValidationError(_("The end must come after the start."))
        if end <= snapshot.origin:
            raise ValidationError(_("That outage would be over before the plan begins."))
        state = _unit(snapshot, self.unit)
        note = Note("unit_out", {"unit": self.unit, "start": snapshot.written(start), "end": snapshot.written(end)})
        return _with(snapshot, replace(state, outages=[*state.outages, Span(start, end)])), note


@dataclass(frozen=True)
class ExtraUnit:
    """One more like this one, but new: its silo is full, it has no age, and nothing is booked for it."""

    like: str

    def apply(self, snapshot: Snapshot) -> tuple[Snapshot, Note]:
        like, plant = _unit(snapshot, self.like), list(snapshot.plant)
        taken = {state.unit.code for state in plant}
        unit = copy(like.unit)
        unit.code = next(name for number in count(1) if (name := f"{self.like} +{number}") not in taken)
        members = [replace(member, age_h=0) for member in like.members]
        stock_t = like.silo.capacity_t if like.silo else None
        last_of_its_kind = max(index for index, state in enumerate(plant) if state.unit.kind_id == unit.kind_id)
        plant.insert(last_of_its_kind + 1, UnitState(unit, like.moment, like.stale_before, members, stock_t))
        return replace(snapshot, plant=plant), Note("extra_unit", {"like": self.like, "unit": unit.code})


@dataclass(frozen=True)
class OtherThreshold:
    units: Sequence[str]
    threshold: float

    def apply(self, snapshot: Snapshot) -> tuple[Snapshot, Note]:
        threshold = values.number(self.threshold, 0.001, 0.9999)
        if not self.units:
            raise ValidationError(_("Choose the units that get this threshold."))
        for name in self.units:
            if isinstance((state := _unit(snapshot, name)).service, PlainService):
                raise ValidationError(_("%(unit)s is serviced by its hours, so it has no threshold.") % {"unit": name})
            if not state.wear:
                raise ValidationError(_("%(unit)s does not wear, so it has no threshold.") % {"unit": name})
            unit = copy(state.unit)
            unit.threshold = threshold
            snapshot = _with(snapshot, replace(state, unit=unit))
        return snapshot, Note("other_threshold", {"units": list(self.units), "percent": round(threshold * 100, 2)})


WhatIf = UnitOut | ExtraUnit | OtherThreshold


def try_out(changes: Iterable[WhatIf], snapshot: Snapshot) -> tuple[Snapshot, list[Note]]:
    """The snapshot with these changes, and what they were."""
    faults, notes = values.Faults(), []
    for change in changes:
        if applied := faults.check("what_if", change.apply, snapshot):
            snapshot, note = applied
            notes.append(note)
    faults.refuse()
    return snapshot, notes


def _unit(snapshot: Snapshot, name: str) -> UnitState:
    for state in snapshot.plant:
        if state.unit.code == name:
            return state
    raise ValidationError(_("There is no unit “%(unit)s” in service.") % {"unit": name})


def _with(snapshot: Snapshot, changed: UnitState) -> Snapshot:
    plant = [changed if state.unit.code == changed.unit.code else state for state in snapshot.plant]
    return replace(snapshot, plant=plant)
