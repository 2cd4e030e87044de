"""A made-up history of failures and maintenance, so that the demonstration has something to fit."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from math import ceil, log
from random import Random

from django.db import transaction
from django.utils.translation import gettext as _
from simple_history.utils import bulk_create_with_history

from equipment.ledger import MemberState, UnitState, states
from equipment.models import Entry, Failure, Maintenance, MeterReading, Source, Stop, Wear

HOURS_OF_HISTORY = 20_000
HOURS_A_DAY = 14
OLD_INTERVAL = (0.65, 1.15)  # of η: the past ran longer between maintenances than the threshold allows


def _modes() -> list[tuple[str, int, float]]:
    """Name, frequency and usual downtime. The most frequent is not the one that costs most time."""
    return [
        (_("Seal leak"), 38, 3),
        (_("Worn lining"), 26, 10),
        (_("Blockage"), 16, 5),
        (_("Bearing damage"), 9, 22),
        (_("Valve stuck"), 6, 2),
        (_("Sensor fault"), 3, 1),
        (_("Loose coupling"), 2, 4),
    ]


def generated_note() -> str:
    return _("Generated for the demonstration.")


@transaction.atomic
def add_history(before: datetime) -> None:
    """Give each unit that wears a past, drawn from its own parameters, that leads up to its age at this moment."""
    if Failure.objects.filter(source=Source.GENERATED).exists():
        return
    entries = [
        entry
        for state in states(before)
        if state.wear
        for machine in state.members
        for entry in _history(state, machine, state.wear)
    ]
    note = generated_note()
    for entry in entries:
        entry.source, entry.note = Source.GENERATED, note
    for model in (Maintenance, MeterReading, Failure):
        bulk_create_with_history([entry for entry in entries if isinstance(entry, model)], model)


def _history(state: UnitState, machine: MemberState, wear: Wear) -> Iterator[Entry]:
    random = Random(str(machine.member or state.unit))
    whose = {"unit": state.unit, "member": machine.member}
    runs: list[tuple[float, float]] = [(0, round(wear.gamma_h + wear.eta_h * random.uniform(*OLD_INTERVAL)))]
    while sum(end - start for start, end in runs) < HOURS_OF_HISTORY:
        runs.append((wear.age_after_h, round(wear.age_after_h + wear.eta_h * random.uniform(*OLD_INTERVAL))))
    runs.append((min(wear.age_after_h, machine.age_h), machine.age_h))
    stop = timedelta(hours=wear.maintenance_h)
    time = state.moment - sum((_calendar(end - start) for start, end in runs), stop * (len(runs) - 1))
    meter_h = 0.0
    yield MeterReading(at=time, meter_h=0, age_h=0, **whose)
    for number, (start, end) in enumerate(runs):
        if number:
            yield MeterReading(at=time, meter_h=meter_h, **whose)
            yield Maintenance(start=time, end=time + stop, status=Stop.Status.DONE, **whose)
            time += stop
        for age in _failure_ages(random, wear, start, end):
            mode, _weight, usual_h = random.choices(_modes(), [weight for _name, weight, _hours in _modes()])[0]
            at = time + _calendar(age - start)
            downtime_h = min(round(usual_h * random.uniform(1, 3)) / 2, (state.moment - at) // timedelta(hours=1))
            yield MeterReading(at=at, meter_h=meter_h + min(ceil(age), end) - start, **whose)
            yield Failure(at=at, mode=mode, downtime_h=downtime_h, **whose)
        time += _calendar(end - start)
        meter_h += end - start
    # Where it can, it leaves the age to the site's own reading, so that correcting that one is enough.
    younger = machine.age_h < wear.age_after_h
    yield MeterReading(at=time, meter_h=meter_h, age_h=machine.age_h if younger else None, **whose)


def _calendar(hours_run: float) -> timedelta:
    return timedelta(minutes=round(hours_run * 24 / HOURS_A_DAY * 60))


def _failure_ages(random: Random, wear: Wear, start: float, end: float) -> Iterator[float]:
    """Minimal repairs: the cumulative hazard grows by an exponential amount from one failure to the next."""
    hazard = -log(wear.reliability([start]))
    while True:
        hazard += random.expovariate(1)
        age = wear.gamma_h + wear.eta_h * hazard ** (1 / wear.beta)
        if age >= end:
            return
        yield age
