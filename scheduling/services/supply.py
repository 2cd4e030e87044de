"""Whether the silos can give what one pour takes."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, inf

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling.engine.case import TOLERANCE
from scheduling.models import Fill, Level, Step
from scheduling.services.course import kinds_needed, unbroken_course
from scheduling.services.recipes import draws


class Supply:
    """The units in service, read once."""

    def __init__(self) -> None:
        self._now = SiteSettings.load().now()
        self._reach = set(Level.units.through.objects.values_list("level_id", "unit_id"))
        self._units: dict[int, list[Unit]] = defaultdict(list)
        for unit in Unit.objects.in_service(self._now).select_related("silo"):
            self._units[unit.kind_id].append(unit)

    def pours_needed(self, fill: Fill, steps: Sequence[Step]) -> int:
        """The fewest goes in which it can be poured, each from full silos. It is 1 if more goes would not help."""
        course, level = unbroken_course(fill, steps, self._now), fill.stope.level_id
        own, needed = draws(fill, steps, course), 1
        for kind in kinds_needed(steps, course.spans):
            units = (unit for unit in self._units[kind] if unit.reaches_every_level or (level, unit.pk) in self._reach)
            fewest = min((_silos_full(unit, own.get(kind, course.tonnes), course.spans) for unit in units), default=0)
            needed = max(needed, ceil(fewest) if fewest < inf else 1)
        return needed


def _silos_full(unit: Unit, tonnes: Sequence[float], spans: Sequence[int]) -> float:
    """How many times the draw would empty the unit's silo down to its reserve. A feed runs on during the pour."""
    if not unit.has_silo:
        return 0
    silo = unit.silo
    short = sum(max(0, drawn - (silo.feed_tph or 0) * span / 60) for drawn, span in zip(tonnes, spans, strict=True))
    if short <= TOLERANCE:
        return 0
    return (short - TOLERANCE) / usable if (usable := silo.capacity_t - silo.reserve_t) > 0 else inf
