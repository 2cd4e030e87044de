"""Putting a case's spreads and repair times into the site. Where the case gives none, the site's own stay."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from equipment.models import EquipmentType, Unit
from scheduling.engine.case import Case
from scheduling.services.case_faults import Loaded, naming
from scheduling.services.course import all_steps, case_names


def load_risk_figures(case: Case, loaded: list[Loaded]) -> list[Loaded]:
    """Call it once the steps and units are stored. Returns `loaded`, with those that it has changed marked so."""
    changed = {*_load_spreads(case), *_load_repair_times(case)}
    return [
        row._replace(action="changed") if row.action == "unchanged" and (row.what, row.name) in changed else row
        for row in loaded
    ]


def _load_spreads(case: Case) -> Iterator[tuple[str, str]]:
    steps, given = all_steps(), {step.name: step.spread for step in case.steps}
    for name, step in zip(case_names(steps), steps, strict=True):
        if (spread := given.get(name)) is not None and spread != (step.spread or 0):
            step.spread = spread
            step.save()
            yield "step", name


def _load_repair_times(case: Case) -> Iterator[tuple[str, str]]:
    """A time that all units of a type share goes to the type. Any other overrides it."""
    given = {unit.id: unit.wear.repair_h for unit in case.units if unit.wear and unit.wear.repair_h is not None}
    by_type: dict[EquipmentType | None, list[Unit]] = defaultdict(list)
    for unit in Unit.objects.select_related("equipment_type"):
        by_type[unit.equipment_type].append(unit)
    for shared, units in by_type.items():
        changed = [unit for unit in units if unit.code in given and given[unit.code] != unit.parameter("repair_h")]
        if shared and changed and len({given.get(unit.code) for unit in units}) == 1:
            _store(shared, given[changed[0].code], changed[0])
        for unit in changed:
            _store(unit, None if shared and shared.repair_h == given[unit.code] else given[unit.code], unit)
            yield "unit", unit.code


def _store(row: EquipmentType | Unit, hours: float | None, unit: Unit) -> None:
    if row.repair_h != hours:
        row.repair_h = hours
        with naming(_("Unit %(name)s") % {"name": unit.code}):
            row.clean_fields()
        row.save()
