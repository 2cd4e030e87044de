"""The stopes and fills that a batch of rows can touch, read once, and how a row finds its fill."""

import re
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from equipment.models import Unit
from scheduling.models import CureLink, Fill, Level, PinnedUnit, Stope
from scheduling.models.layout import fill_label, natural_key, possible_codes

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
        stopes, fills = Stope.objects.order_by(), Fill.objects.order_by("lift", "part")
        if len(labels) < _READ_ALL_FROM:
            codes = {code for label in labels for code in possible_codes(label)}
            stopes, fills = stopes.filter(code__in=codes), fills.filter(stope__code__in=codes)
        self.levels = {level.name: level for level in Level.objects.all()}
        self.units = {unit.code: unit for unit in Unit.objects.select_related("kind").prefetch_related("levels")}
        self.stopes = {stope.code: stope for stope in stopes}
        self.lifts: dict[str, dict[int, Fill]] = defaultdict(dict)
        #: The later parts of interrupted lifts, by label.
        self.rests: dict[str, Fill] = {}
        self.links: dict[int, list[CureLink]] = defaultdict(list)
        self.pins: dict[int, list[PinnedUnit]] = defaultdict(list)

        levels = {level.pk: level for level in self.levels.values()}
        by_pk = {stope.pk: stope for stope in self.stopes.values()}
        for stope in by_pk.values():
            stope.level = levels[stope.level_id]
        for fill in fills:
            fill.stope = by_pk[fill.stope_id]
            if fill.part == 1:
                self.lifts[fill.stope.code][fill.lift] = fill
            else:
                self.rests[fill.label] = fill
        for link in CureLink.objects.filter(fill__in=fills).select_related("after__stope"):
            self.links[link.fill_id].append(link)
        for pin in PinnedUnit.objects.filter(fill__in=fills).select_related("unit"):
            self.pins[pin.fill_id].append(pin)

    def labelled(self, label: str) -> Fill | None:
        code, lift = (label, 1) if label in self.stopes else split_label(label)
        return self.rests.get(label) or self.lifts[code].get(lift)

    def awaited(self, label: str) -> Fill | None:
        """The lift that a cure link names. A bare code whose first lift is not on record means the earliest."""
        if rest := self.rests.get(label):
            return self.lifts[rest.stope.code][rest.lift]
        lifts = self.lifts[label]
        return self.labelled(label) or (lifts[min(lifts)] if lifts else None)

    def place(self, code: str, lift: int | None, part: int | None, ready: datetime | None) -> tuple[str, int, int]:
        """The code, lift and part that a row means. A rest is meant only if the row gives its label or its part."""
        fill = None if code in self.stopes else self.labelled(code)
        if fill and (fill.part > 1 or (lift in (None, fill.lift) and not part)):
            return fill.stope.code, fill.lift, fill.part
        place = code, lift or self._lift_meant(code, ready), part or 1
        if place[2] > 1 and fill_label(*place) not in self.rests:
            message = _("There is no %(stope)s. A further part comes from a record that says the stope is not full.")
            raise ValidationError(message % {"stope": fill_label(*place)})
        return place

    def fill_at(self, code: str, lift: int, part: int) -> Fill:
        """A lift that it does not have is added."""
        if part > 1:
            return self.rests[fill_label(code, lift, part)]
        if lift not in self.lifts[code]:
            stope = self.stopes.setdefault(code, Stope(code=code, sort_key=natural_key(code)))
            self.lifts[code][lift] = Fill(stope=stope, lift=lift)
        return self.lifts[code][lift]

    def _lift_meant(self, code: str, ready: datetime | None) -> int:
        fills = list(self.lifts[code].values())
        if not fills:
            return 1
        # A row of an old list must not be taken for the lift that came after it.
        if done := [fill for fill in fills if fill.finished and fill.ready == ready]:
            return done[-1].lift
        rests = [rest for rest in self.rests.values() if rest.stope.code == code]
        still_open = [fill for fill in fills + rests if fill.status in (Fill.Status.WAITING, Fill.Status.UNDER_WAY)]
        if len(still_open) > 1:
            raise ValidationError(_("%(stope)s has several open lifts. Say which lift is meant.") % {"stope": code})
        if still_open:
            return still_open[0].lift
        last = max(fills, key=lambda fill: fill.lift)
        return last.lift + 1 if last.finished and ready and ready >= last.finished else last.lift

    def add_level(self, name: str) -> Level:
        self.levels[name] = Level(name=name, sort_key=natural_key(name))
        return self.levels[name]
