"""Levels, and the units that reach them."""

from collections.abc import Iterator
from functools import cached_property

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.columns import Column
from equipment.models import Unit
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job
from scheduling.imports.preview import Line
from scheduling.models import Level
from scheduling.models.layout import natural_key
from scheduling.names import Names, joined, parted
from scheduling.services.writing import create_all


class Levels(TableImporter):
    kind = "levels"
    title = _("Levels")
    heading = _("Import levels")
    summary = _("The levels of the mine, and the pipelines that reach them.")
    permissions = ("scheduling.add_level", "scheduling.change_level")

    @cached_property
    def columns(self) -> list[Column]:
        return [
            column(
                "level",
                _("Level"),
                "code",
                "levels, level name, 中段, 中段名称, 水平, name, 名称",
                _("Its name, as the stope list gives it."),
                required=True,
            ),
            column(
                "units",
                _("Units that reach it"),
                "code",
                "units, pipelines, 可达设备, 管路",
                _("Like SC-3; SC-4. Units that reach every level need not be named. A new site leaves it empty."),
            ),
        ]

    def exported(self) -> Iterator[Values]:
        for level in Level.objects.prefetch_related("units"):
            yield _values(level.name, list(level.units.all()))

    def take(self, job: Job, save: bool) -> None:
        levels = Names({level.name: level for level in Level.objects.prefetch_related("units")})
        units = Names({unit.code: unit for unit in Unit.objects.all()})
        if not units.things and any(line.values.get("units") for line in job.lines):
            job.notes.append(
                gettext("The site has no units yet, so they are ignored here. The units file gives their levels.")
            )
        job.refuse_repeats("level")
        new, reach = [], []
        for line in job.lines:
            if not (name := line.values["level"]):
                continue
            level = levels.get(name) or Level(name=name, sort_key=natural_key(name))
            with job.noting_faults(line, {"name": "level"}):
                level.clean_fields()
            before = list(level.units.all()) if level.pk else []
            after = _units(job, line, units) if "units" in line.values and units.things else before
            self.compare(line, _values(name, before) if level.pk else None, _values(name, after))
            new += [level] * (not level.pk)
            reach += [(level, after)] * (before != after)
        if save and not any(line.faults for line in job.lines):
            create_all(job.user, new)
            for level, after in reach:
                level.units.set(after)


def _values(name: str, units: list[Unit]) -> Values:
    return {"level": name, "units": joined(unit.code for unit in units)}


def _units(job: Job, line: Line, units: Names[Unit]) -> list[Unit]:
    named = {code: units.get(code) for code in parted(line.values["units"], units)}
    for code, unit in named.items():
        if unit is None:
            job.fault(line, "units", gettext("There is no unit “%(unit)s”.") % {"unit": brief(code)})
    return [unit for unit in units.things.values() if unit in named.values()]
