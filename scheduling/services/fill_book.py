"""The stopes and fills that a batch of rows can touch, read once, and how a row finds its fill."""

import re
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from equipment.models import Unit
from scheduling.models import CureLink, Fill, Level, PinnedUnit, Stope
from scheduling.models.layout import natural_key

# Beyond this many codes it is quicker to read every stope than to name them.
_READ_ALL_FROM = 500
_LATER_LIFT = re.compile(r"(.+)/([2-9]|[1-9][0-9]{1,2})", re.DOTALL)


def split_label(label: str) -> tuple[str, int]:
    """The code and lift that a label would stand for, if no stope has it as its code."""
    match = _LATER_LIFT.fullmatch(label)
    return (match[1], int(match[2])) if match else (label, 1)


class FillBook:
    """Rows that are added to it stay unsaved, but later rows of the batch find them."""

    def __init__(self, labels: Collection[str]) -> None:
        stopes, fills = Stope.objects.order_by(), Fill.objects.order_by("lift")
        if len(labels) < _READ_ALL_FROM:
            codes = {*labels, *(split_label(label)[0] for label in labels)}
            stopes, fills = stopes.filter(code__in=codes), fills.filter(stope__code__in=codes)
        self.levels = {level.name: level for level in Level.objects.all()}
        self.units = {unit.code: unit for unit in Unit.objects.select_related("kind").prefetch_related("levels")}
        self.stopes = {stope.code: stope for stope in stopes}
        self.lifts: dict[str, dict[int, Fill]] = defaultdict(dict)
        self.links: dict[int, list[CureLink]] = defaultdict(list)
        self.pins: dict[int, list[PinnedUnit]] = defaultdict(list)

        levels = {level.pk: level for level in self.levels.values()}
        by_pk = {stope.pk: stope for stope in self.stopes.values()}
        for stope in by_pk.values():
            stope.level = levels[stope.level_id]
        for fill in fills:
            fill.stope = by_pk[fill.stope_id]
            self.lifts[fill.stope.code][fill.lift] = fill
        for link in CureLink.objects.filter(fill__in=fills).select_related("after__stope"):
            self.links[link.fill_id].append(link)
        for pin in PinnedUnit.objects.filter(fill__in=fills).select_related("unit"):
            self.pins[pin.fill_id].append(pin)

    def labelled(self, label: str) -> Fill | None:
        code, lift = (label, 1) if label in self.stopes else split_label(label)
        return self.lifts[code].get(lift)

    def awaited(self, label: str) -> Fill | None:
        """The fill that a cure link names. A bare code whose first lift is not on record means the earliest."""
        lifts = self.lifts[label]
        return self.labelled(label) or (lifts[min(lifts)] if lifts else None)

    def place(self, code: str, lift: int | None, ready: datetime | None) -> tuple[str, int]:
        """The code and lift that a row means."""
        if code not in self.stopes and (fill := self.labelled(code)) and lift in (None, fill.lift):
            return fill.stope.code, fill.lift
        return code, lift or self._lift_meant(code, ready)

    def _lift_meant(self, code: str, ready: datetime | None) -> int:
        fills = list(self.lifts[code].values())
        if not fills:
            return 1
        # A row of an old list must not be taken for the lift that came after it.
        if done := [fill for fill in fills if fill.finished and fill.ready == ready]:
            return done[-1].lift
        still_open = [fill for fill in fills if fill.status in (Fill.Status.WAITING, Fill.Status.UNDER_WAY)]
        if len(still_open) > 1:
            raise ValidationError(_("%(stope)s has several open lifts. Say which lift is meant.") % {"stope": code})
        if still_open:
            return still_open[0].lift
        last = max(fills, key=lambda fill: fill.lift)
        return last.lift + 1 if last.finished and ready and ready >= last.finished else last.lift

    def add_level(self, name: str) -> Level:
        self.levels[name] = Level(name=name, sort_key=natural_key(name))
        return self.levels[name]

    def add_fill(self, code: str, lift: int) -> Fill:
        stope = self.stopes.setdefault(code, Stope(code=code, sort_key=natural_key(code)))
        self.lifts[code][lift] = Fill(stope=stope, lift=lift)
        return self.lifts[code][lift]
