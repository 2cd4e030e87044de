"""The stopes and fills that a batch of rows can touch, read once, and how a row finds its fill."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from equipment.models import Unit
from scheduling.models import CureLink, Fill, Level, Method, PinnedUnit, Recipe, Step, Stope
from scheduling.models.layout import fill_label, natural_key, possible_codes
from scheduling.services.lifts import Lift

# Beyond this many codes it is quicker to read every stope than to name them.
_READ_ALL_FROM = 500
_LATER_LIFT = re.compile(r"(.+)/([2-9]|[1-9][0-9]{1,2})", re.DOTALL)


def split_label(label: str) -> tuple[str, int]:
    """The code and lift that a label would stand for, if no stope has it as its code."""
    match = _LATER_LIFT.fullmatch(label)
    return (match[1], int(match[2])) if match else (label, 1)


class FillBook:
    """Rows that are added to it stay unsaved, but later rows of the batch find them."""

    def __init__(self, labels: Collection[str], methods: Collection[Method]) -> None:
        stopes, fills = Stope.objects.order_by(), Fill.objects.order_by("lift", "sequence", "part")
        if len(labels) < _READ_ALL_FROM:
            codes = {code for label in labels for code in possible_codes(label)}
            stopes, fills = stopes.filter(code__in=codes), fills.filter(stope__code__in=codes)
        self.levels = {level.name: level for level in Level.objects.all()}
        self.units = {unit.code: unit for unit in Unit.objects.select_related("kind").prefetch_related("levels")}
        self.recipes = {recipe.name: recipe for recipe in Recipe.objects.all()}
        self.methods = {method.name: method for method in methods}
        self._method_by_pk = {method.pk: method for method in methods}
        self._default = next((method for method in methods if method.is_default), None)
        self.stopes = {stope.code: stope for stope in stopes}
        self.lifts: dict[str, dict[int, Lift]] = defaultdict(dict)
        self.links: dict[int, list[CureLink]] = defaultdict(list)
        self.pins: dict[int, list[PinnedUnit]] = defaultdict(list)

        levels = {level.pk: level for level in self.levels.values()}
        by_pk = {stope.pk: stope for stope in self.stopes.values()}
        for stope in by_pk.values():
            stope.level = levels[stope.level_id]
        for fill in fills.select_related("recipe"):
            fill.stope = by_pk[fill.stope_id]
            self.lifts[fill.stope.code].setdefault(fill.lift, Lift([])).rows.append(fill)
        for link in CureLink.objects.filter(fill__in=fills).select_related("after__stope"):
            self.links[link.fill_id].append(link)
        for pin in PinnedUnit.objects.filter(fill__in=fills).select_related("unit"):
            self.pins[pin.fill_id].append(pin)

    @property
    def default_steps(self) -> list[Step]:
        return list(self._default.steps.all()) if self._default else []

    def method_of(self, fill: Fill) -> Method:
        method = self._method_by_pk.get(fill.method_id or 0, self._default)
        assert method
        return method

    def lift_of(self, fill: Fill) -> Lift:
        return self.lifts[fill.stope.code][fill.lift]

    def _lift_labelled(self, label: str) -> Lift | None:
        code, lift = (label, 1) if label in self.stopes else split_label(label)
        return self.lifts[code].get(lift)

    def _labelled(self, label: str) -> Fill | None:
        codes = [label] if label in self.stopes else sorted(possible_codes(label) & self.stopes.keys())
        fills = (fill for code in codes for lift in self.lifts[code].values() for fill in lift.fills)
        return next((fill for fill in fills if fill.label == label), None)

    def awaited(self, label: str) -> Fill | None:
        """The fill that a cure link names, or the last stage of the lift that it names.

        A bare code whose first lift is not on record means the earliest.
        """
        if fill := self._labelled(label):
            return next(each for each in self.lift_of(fill).rows if each.place == fill.place.first_part)
        lifts = self.lifts[label]
        lift = self._lift_labelled(label) or (lifts[min(lifts)] if lifts else None)
        return lift.stages[-1] if lift else None

    def find(self, row: Mapping[str, Any]) -> tuple[Fill, bool]:
        """The fill that a row means, and whether the row is of its whole lift. A lift that it lacks is added.

        One stage, or a rest, is meant only if the row gives its label, or its `stage` or `part`.
        """
        code, number, part, stage = row["code"], row.get("lift"), row.get("part"), row.get("stage")
        if code not in self.stopes and "sequence" not in row:
            if (fill := self._labelled(code)) and (fill.part > 1 or fill.stage_name):
                return fill, False
            if (named := self._lift_labelled(code)) and number in (None, named.first.lift) and not part:
                code, number = named.first.stope.code, named.first.lift
        number, part = number or self._lift_meant(code, row.get("ready")), part or 1
        lift = self.lifts[code].get(number, Lift([]))
        if "sequence" not in row and not stage and part == 1 and lift.rows and lift.is_staged:
            own = [fill for fill in lift.stages if fill.stage_name == stage]
            return (own[0], False) if own else (lift.next, True)
        for fill in lift.rows:
            if (fill.stage_name, fill.part) == (stage or "", part):
                return fill, not fill.is_stage and part == 1
        label = {"stope": fill_label(code, number, part, stage or "")}
        if part > 1:
            message = _("There is no %(stope)s. A further part comes from a record that says the stope is not full.")
            raise ValidationError(message % label)
        if stage and "sequence" not in row:
            raise ValidationError(_("There is no %(stope)s. A stope takes its stages from its fill method.") % label)
        stope = self.stopes.setdefault(code, Stope(code=code, sort_key=natural_key(code)))
        fill = Fill(stope=stope, lift=number, stage_name=stage or "", sequence=row.get("sequence", 1))
        self.lifts[code].setdefault(number, lift).rows.append(fill)
        return fill, "sequence" not in row

    def _lift_meant(self, code: str, ready: datetime | None) -> int:
        lifts = self.lifts[code]
        if not lifts:
            return 1
        # A row of an old list must not be taken for the lift that came after it.
        if done := [number for number, lift in lifts.items() if lift.first.finished and lift.first.ready == ready]:
            return done[-1]
        is_open = (Fill.Status.WAITING, Fill.Status.UNDER_WAY)
        still_open = [number for number, lift in lifts.items() if lift.next.status in is_open]
        if len(still_open) > 1:
            raise ValidationError(_("%(stope)s has several open lifts. Say which lift is meant.") % {"stope": code})
        if still_open:
            return still_open[0]
        last = lifts[max(lifts)].last
        return last.lift + 1 if last.finished and ready and ready >= last.finished else last.lift

    def add_level(self, name: str) -> Level:
        self.levels[name] = Level(name=name, sort_key=natural_key(name))
        return self.levels[name]
