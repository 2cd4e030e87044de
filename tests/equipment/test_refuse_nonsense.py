"""The models refuse it, so forms, files and the API all do."""

from contextlib import contextmanager
from datetime import UTC, datetime

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError

from equipment.models import (
    Failure,
    Kind,
    Maintenance,
    MeterReading,
    Outage,
    Refill,
    Silo,
    SiloReading,
    Unit,
    Usage,
    ValidationContext,
)
from tests.equipment.plant import at, enter

FAR_AHEAD = datetime(2190, 1, 1, tzinfo=UTC)


@contextmanager
def refused(field, reason):
    """For this one reason, with no second complaint from a database constraint."""
    with pytest.raises(ValidationError) as caught:
        yield
    assert list(caught.value.message_dict) == [field]
    assert reason in caught.value.message_dict[field][0]


@pytest.mark.parametrize(
    ("model", "fields", "field", "reason"),
    [
        (MeterReading, {"at": -5, "meter_h": 499}, "meter_h", "already read 500 h at 2026-03-01 22:00"),
        (MeterReading, {"at": -50, "meter_h": 501}, "meter_h", "later, at 2026-03-01 22:00, it read only 500 h"),
        (MeterReading, {"at": -5}, "meter_h", "Give the hour meter"),
        (MeterReading, {"at": FAR_AHEAD}, "at", "in the future"),
        (MeterReading, {"at": -5, "age_h": float("nan")}, "age_h", "Enter a number"),
        (SiloReading, {"at": -5, "stock_t": 1425}, "stock_t", "holds 1,424 t"),
        (SiloReading, {"at": -5, "stock_t": -1}, "stock_t", "greater than or equal to 0"),
        (Failure, {"at": FAR_AHEAD}, "at", "in the future"),
        (Failure, {"at": datetime(26, 3, 1, tzinfo=UTC)}, "at", "from 1971 to 2199"),
        (Failure, {"at": -5, "mode": "a\0b"}, "mode", "Null"),
        (Outage, {"start": 5, "end": 5}, "end", "after the start"),
        (Usage, {"start": -5, "end": -3, "hours": 3}, "hours", "more hours than"),
        (Maintenance, {"start": 5, "end": 4}, "end", "after the start"),
        (Maintenance, {"start": FAR_AHEAD, "status": "done"}, "start", "in the future"),
        (Maintenance, {"start": None}, "start", "cannot be null"),
        (Maintenance, {"start": 95}, "start", "already has a stop from 2026-03-06 12:00 to 2026-03-06 22:00"),
    ],
)
def test_an_entry(mixer, model, fields, field, reason):
    enter(MeterReading, mixer, at=-10, meter_h=500)
    enter(Refill, mixer, start=100)
    with refused(field, reason):
        enter(model, mixer, **fields)


def test_entries_for_parts_that_the_unit_lacks(mixer, tanks):
    with refused("unit", "Water has no silo"):
        enter(Refill, tanks, start=0)
    with refused("member", "is not a member of PM-1"):
        enter(Failure, mixer, at=0, member=tanks.members.first())
    with refused("member", "Say which was read"):
        enter(MeterReading, tanks, at=0, meter_h=5)


def test_a_corrected_entry_is_not_held_against_its_old_self(mixer):
    reading, booking = enter(MeterReading, mixer, at=-10, meter_h=5000), enter(Maintenance, mixer, start=10)
    reading.at, reading.meter_h, booking.start = at(-5), 500, at(12)
    context = ValidationContext()
    context.admit(reading)
    context.admit(booking)
    context.admit(Refill(unit=mixer, start=at(2)))
    with refused("meter_h", "already read 500 h"):
        context.admit(MeterReading(unit=mixer, at=at(0), meter_h=499))
    with refused("start", "already has a stop"):
        context.admit(Refill(unit=mixer, start=at(1)))


@pytest.mark.parametrize(
    ("changes", "field", "reason"),
    [
        ({"threshold": 0.995}, "threshold", "even straight after maintenance: at 80 h its reliability is 0.9932"),
        ({"eta_h": 160}, "threshold", "even straight after maintenance"),
        ({"age_after_h": 458}, "threshold", "even straight after maintenance"),
        ({"threshold": 80}, "threshold", "less than or equal to"),
        ({"beta": 0}, "beta", "greater than or equal to"),
        ({"beta": 0.05, "threshold": 0.001}, "beta", "would never be due"),
    ],
)
@pytest.mark.parametrize("owner", ["type", "unit"])
def test_parameters(mixer, owner, changes, field, reason):
    row = mixer if owner == "unit" else mixer.equipment_type
    vars(row).update(changes)
    with refused(field, reason):
        row.full_clean()


def test_a_type_is_checked_against_its_units_overrides(mixer):
    Unit.objects.update(age_after_h=300)
    mixer.equipment_type.eta_h = 600
    with refused("threshold", "PM-1 would miss the threshold"):
        mixer.equipment_type.full_clean()


def test_half_a_set_of_parameters(mixer):
    with refused("eta_h", "needs this parameter too"):
        Unit(code="Pump", kind=mixer.kind, beta=2).full_clean()


def test_a_type_of_another_kind(mixer):
    mixer.kind = Kind.objects.create(name="crew")
    with refused("equipment_type", "is a type of mixer"):
        mixer.full_clean()


def test_a_reserve_that_leaves_nothing_to_draw(mixer):
    mixer.silo.reserve_t = 1424
    with refused("reserve_t", "less than the capacity"):
        mixer.silo.full_clean()
    with pytest.raises(IntegrityError):
        Silo.objects.update(reserve_t=1424)
