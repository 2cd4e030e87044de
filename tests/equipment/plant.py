"""The paper's machines, and short ways to write their ledger. Times are hours from the planning date."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

from backfillplanner.models import SiteSettings
from equipment import ledger
from equipment.models import EquipmentType, Kind, Silo, Unit

NOW = datetime(2026, 3, 2, tzinfo=UTC)  # 08:00 at the site
PAPER = Path(__file__).parents[2] / "benchmarks" / "cases" / "shandong.json"
MIXER = {"beta": 2, "eta_h": 969, "gamma_h": 0, "threshold": 0.8, "maintenance_h": 12, "age_after_h": 80}


def at(hours):
    return NOW + timedelta(hours=hours)


def set_clock(hours=0, zone="Asia/Shanghai"):
    SiteSettings(pk=1, name="Test mine", time_zone=zone, planning_date=at(hours)).save()


def add_unit(code, kind, wear=None, silo=None, capacity=1):
    kind, _ = Kind.objects.get_or_create(name=kind)
    make = wear and EquipmentType.objects.get_or_create(name=kind.name.title(), kind=kind, defaults=wear)[0]
    unit = Unit.objects.create(code=code, kind=kind, equipment_type=make, capacity=capacity)
    if silo:
        Silo.objects.create(unit=unit, **silo)
    return unit


def add_mixer(code="PM-1"):
    return add_unit(code, "mixer", MIXER, {"capacity_t": 1424, "refill_h": 10})


def add_paper_plant():
    for unit in json.loads(PAPER.read_text(encoding="utf-8"))["units"]:
        wear, silo = unit.get("wear", {}), unit.get("silo", {})
        ages, stock = wear.pop("ages_h", ()), silo.pop("stock_t", None)
        ledger.set_state(
            add_unit(unit["id"], unit["kind"], wear or None, silo, unit.get("capacity", 1)), NOW, ages, stock
        )


def enter(model, unit, **fields):
    """Validated, as every entry is. A number in place of a time is hours from the planning date."""
    times = {name: at(fields[name]) for name in ("at", "start", "end") if isinstance(fields.get(name), int | float)}
    entry = model(unit=unit, **fields | times)
    entry.full_clean()
    entry.save()
    return entry


def pour(unit, start, end, tonnes=0):
    ledger.record_pour(f"pour at {start}", [ledger.Use(unit, at(start), at(end), tonnes)])


def state(unit, hours=0):
    return ledger.states(at(hours), Unit.objects.filter(pk=unit.pk))[0]
