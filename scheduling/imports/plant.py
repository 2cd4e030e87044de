"""Writes the rows of a units file into the ledger."""

import re
from collections import Counter, defaultdict
from typing import TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import ProtectedError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.cells import brief, tidy
from backfillplanner.tabular.codes import match_key
from backfillplanner.tabular.columns import fold
from equipment.models import EquipmentType, Kind, Member, Refill, Silo, SiloReading, Unit, WorkingTime
from equipment.models.base import refuse
from equipment.models.plant import usual_capacity
from equipment.models.wear import ALL_PARAMETERS
from scheduling.engine import limits
from scheduling.imports.importer import Values
from scheduling.imports.job import Job
from scheduling.imports.preview import Line
from scheduling.imports.steps import synonyms
from scheduling.models import Level
from scheduling.names import Names, in_every_language, parted
from scheduling.services.writing import delete_as, save_as

Named = TypeVar("Named", Kind, Member)

NEW_KIND = "new"
EVERY_LEVEL, NO_LEVEL = _("all levels"), _("no level")
SILO = ("capacity_t", "reserve_t", "refill_h", "feed_tph")


def in_force(unit: Unit, name: str) -> float | None:
    own = getattr(unit, name)
    return getattr(unit.equipment_type, name, None) if own is None else own


def _store(user: User | None, row: models.Model) -> None:
    """Check and save a row, unless it is as stored: that would only clutter its history."""
    fields = [field.attname for field in row._meta.concrete_fields]
    stored = type(row)._default_manager.filter(pk=row.pk).values_list(*fields).first() if row.pk else None
    if stored != tuple(getattr(row, field) for field in fields):
        row.full_clean()
        save_as(user, row)


def levels_named(text: str | None, levels: Names[Level]) -> list[Level] | None:
    """None means every level."""
    if text and text not in levels:
        if fold(text) in map(fold, [*in_every_language(NO_LEVEL), "none", "无"]):
            return []
        if fold(text) in map(fold, [*in_every_language(EVERY_LEVEL), "all", "全部"]):
            return None
    names = [name for part in parted(text, levels) for name in _spelt_out(part, levels)]
    for name in names:
        if name not in levels:
            refuse("levels", gettext("There is no level “%(level)s”. Add it first."), level=brief(name))
    return [level for name in names if (level := levels.get(name))] or None


def _spelt_out(name: str, levels: Names[Level]) -> list[str]:
    span = name not in levels and re.fullmatch(r"([0-9]{1,4}) ?[-~] ?([0-9]{1,4})", match_key(name))
    if not span or span[1] not in levels or span[2] not in levels:
        return [name]
    low, high = sorted(map(int, span.groups()))
    return [each for each in levels.things if each.isdecimal() and low <= int(each) <= high]


class Plant:
    """Writes rows into the ledger. A row that is refused raises ValidationError."""

    def __init__(self, job: Job) -> None:
        self.job, self.user = job, job.user
        self.units = Names({unit.code: unit for unit in Unit.objects.select_related("equipment_type")})
        self.types = Names({each.name: each.name for each in EquipmentType.objects.all()})
        self.levels = Names({level.name: level for level in Level.objects.all()})
        self.working_times = Names({each.name: each for each in WorkingTime.objects.all()})
        self.shared: dict[str, Values] = defaultdict(dict)  # parameters that go to each type
        self.kinds = self._kinds()

    def _kinds(self) -> dict[str, str]:
        """The ledger's name for each kind in the file."""
        job, layout = self.job, self.job.table.layout
        if "kind" not in job.found:
            if any(line.values["unit"] and line.values["unit"] not in self.units for line in job.lines):
                raise layout.lacks([each for each in layout.columns if each.key == "kind"])
            return {}
        job.table.carry_down("kind", lambda row: bool(row.values["unit"]) and row.values["unit"] not in self.units)
        names = list(Kind.objects.values_list("name", flat=True))
        known = {fold(word): name for name in names for word in synonyms(name)} | {fold(n) or n: n for n in names}
        choices = {name: name for name in names} | {NEW_KIND: gettext("A new kind, which no step needs yet")}
        text = gettext("What kind of unit is “%(code)s” in column “%(column)s”?")
        meant = job.meanings("kind", lambda c: c if c in names else known.get(fold(c) or c), text, choices)
        job.insist()
        return {code: name if name in names else code for code, name in meant.items()}

    def share_parameters(self, lines: list[Line]) -> None:
        """A new type takes its units' commonest values; a stored one takes a new value that all its units get."""
        by_type: dict[str, list[Line]] = defaultdict(list)
        for line in lines:
            if name := self._type_name(line):
                by_type[name].append(line)
        for name, group in by_type.items():
            stored = [unit for unit in self.units.things.values() if getattr(unit.equipment_type, "name", "") == name]
            whole = {*stored} <= {self.units.get(line.values["unit"]) for line in group}
            for key in ALL_PARAMETERS:
                given = Counter(line.values[key] for line in group if line.values.get(key) is not None)
                value = given.most_common(1)[0][0] if given else None
                is_news = not stored or any(in_force(unit, key) != value for unit in stored)
                if given and (not stored or (whole and is_news and given[value] == len(group))):
                    self.shared[name][key] = value

    def _type_name(self, line: Line) -> str | None:
        if "equipment_type" not in line.values:
            return getattr(getattr(self.units.get(line.values["unit"]), "equipment_type", None), "name", None)
        if (name := line.values["equipment_type"]) and name not in self.types:
            self.types.add(name, name)
        return name and (self.types.get(name) or name)

    def put(self, line: Line) -> Unit:
        values = line.values
        stored = self.units.get(values["unit"])
        unit = Unit.objects.get(pk=stored.pk) if stored else Unit(code=values["unit"])
        if values.get("kind"):
            kind = self.kinds[values["kind"]]
            unit.kind = Kind.objects.filter(name=kind).first() or self._named(Kind(name=kind), "kind")
        elif not stored:
            refuse("kind", gettext("The cell is empty."))
        if values.get("capacity") is not None:
            unit.capacity = values["capacity"]
        elif not stored:
            unit.capacity = usual_capacity(unit.kind.name)
        elif "capacity" in values and unit.capacity != usual_capacity(unit.kind.name):
            unit.capacity = 1
        if "working_time" in values:
            unit.working_time = self._working_time(values, "working_time")
        if "retired_at" in values:
            unit.retired_at = values["retired_at"]
        if "note" in values and tidy(unit.note) != (values["note"] or ""):
            unit.note = values["note"] or ""
        self._set_parameters(unit, line)
        levels = levels_named(values["levels"], self.levels) if "levels" in values else None
        if "levels" in values:
            unit.reaches_every_level = levels is None
        _store(self.user, unit)
        if levels is not None:
            # From the level's side, which keeps the history of the link.
            for level in {*unit.levels.all()} ^ {*levels}:
                (level.units.add if level in levels else level.units.remove)(unit)
        if "members" in values:
            self._set_members(unit, values["members"])
        if values.keys() & {*SILO, "feed_working_time"}:
            self._set_silo(unit, values)
        return unit

    def _working_time(self, values: Values, key: str) -> WorkingTime | None:
        if (name := values[key]) and name not in self.working_times:
            refuse(key, gettext("There is no working time “%(name)s”. Add it first."), name=brief(name))
        return self.working_times.get(name) if name else None

    def _named(self, row: Named, key: str) -> Named:
        """Store a row that is little more than a name, which this column gave."""
        try:
            _store(self.user, row)
        except ValidationError as error:
            raise ValidationError({key: error.messages}) from None
        return row

    def _set_parameters(self, unit: Unit, line: Line) -> None:
        """The file gives the values in force. The unit keeps as its own only those that differ from its type's."""
        was = {key: in_force(unit, key) for key in ALL_PARAMETERS}
        former, make, shared = unit.equipment_type_id, None, {}
        if name := self._type_name(line):
            make = EquipmentType.objects.filter(name=name).first() or EquipmentType(name=name, kind=unit.kind)
            shared = self.shared[name]
            for key, value in shared.items():
                setattr(make, key, value)
            _store(self.user, make)
        unit.equipment_type = make
        for key in line.values.keys() & ALL_PARAMETERS:
            value = line.values[key]
            if value != was[key] or key in shared or former != unit.equipment_type_id:
                setattr(unit, key, None if value == getattr(make, key, None) else value)

    def _set_members(self, unit: Unit, text: str | None) -> None:
        stored = Names({member.name: member for member in unit.members.all()})
        names = parted(text, stored)
        if len(names) == 1 and names[0] not in stored:
            refuse("members", gettext("Name each of the members, like Tank 1; Tank 2, or leave the cell empty."))
        if len(names) > limits.MEMBERS:
            refuse("members", gettext("A unit can have at most %(most)s members."), most=limits.MEMBERS)
        for member in {*stored.things.values()} - {stored.get(name) for name in names}:
            try:
                delete_as(self.user, [member])
            except ProtectedError:
                refuse("members", gettext("%(member)s has entries in the ledger, so it must stay."), member=member)
        for name in names:
            if name not in stored:
                stored.add(name, self._named(Member(unit=unit, name=name), "members"))
        unit.clean()

    def _set_silo(self, unit: Unit, values: Values) -> None:
        silo = Silo.objects.filter(unit=unit).first() or Silo(unit=unit)
        for key in values.keys() & SILO:
            setattr(silo, key, values[key])
        if "feed_working_time" in values:
            silo.feed_working_time = self._working_time(values, "feed_working_time")
        silo.reserve_t = silo.reserve_t or 0
        if silo.capacity_t or silo.reserve_t or silo.refill_h or silo.feed_tph:
            _store(self.user, silo)
        elif silo.pk:
            if any(entries.objects.filter(unit=unit).exists() for entries in (SiloReading, Refill)):
                refuse("capacity_t", gettext("Its silo has entries in the ledger, so it must stay."))
            delete_as(self.user, [silo])
