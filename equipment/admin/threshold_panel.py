"""The part of a type's page that asks which reliability threshold is best."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.safestring import SafeString

from equipment import charts
from equipment.downtime import DowntimeCurve
from equipment.ledger import UnitState
from equipment.models import EquipmentType, Unit


class ThresholdPanel(NamedTuple):
    curve: DowntimeCurve
    chart: SafeString
    units: list[Unit]


def threshold_panels(row: EquipmentType, plant: Sequence[UnitState]) -> list[ThresholdPanel]:
    """One for each number of members that its units have, since members in parallel cover for each other."""
    if not (row.wear and row.repair_h):
        return []
    by_members = defaultdict(list)
    for state in plant:
        if state.wear:
            by_members[state.unit.member_count].append(state.unit)
    curves = [DowntimeCurve(row.wear, row.repair_h, members) for members in sorted(by_members) or [1]]
    return [
        ThresholdPanel(curve, charts.downtime_chart(curve), by_members[curve.members])
        for curve in curves
        if curve.points
    ]
