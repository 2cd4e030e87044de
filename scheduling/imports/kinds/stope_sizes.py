"""The columns that give a stope by its size and its fill method, and those of a mine-planning program."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from backfillplanner.tabular.cells import some
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.measures import BRACKETS
from scheduling.clock import moment
from scheduling.imports.importer import Values, column
from scheduling.imports.job import Job, for_file
from scheduling.imports.preview import Line
from scheduling.models import Fill, Method, Recipe
from scheduling.models.fills import SIZE
from scheduling.names import spellings
from scheduling.services.fill_rows import Outcome
from scheduling.services.lifts import Lift
from scheduling.services.sizing import Size

#: Only exports have them. An import passes them over.
RESULTS = ("filled", "cured", "dates")
ACTUAL, PLANNED = _("recorded"), _("published")
# The one unit in which each of these is read, and other ways to write it.
_UNITS = {
    "volume_m3": ("m³", "立方米", "方", "cubic metres", "cubic meters", "cu m", "bcm"),
    "area_m2": ("m²", "平方米", "sq m"),
    "density": ("t/m³", "g/cm³", "吨/立方米"),
    "pour_rate": ("t/h", "tph", "吨/小时"),
    "rise_m_h": ("m/h", "米/小时"),
}


def size_columns() -> list[Column]:
    volumes = "volume, void volume, stope volume, fill volume, volume m3, m3, 体积, 空区体积, 采空区体积, 充填体积"
    totals = "tonnes, tonnage, fill tonnes, total tonnage, 充填量, 总充填量, 吨数"
    by_size = _("In place of the hours and tonnes of each piece of work.")
    usual = _("Empty: that of the fill method.")
    return [
        column("method", _("Fill method"), "code", "method, 充填方式", _("Empty for a new stope: the default method.")),
        column("volume_m3", _("Volume (m³)"), "number", volumes, by_size, adds_up=True),
        column("stope_tonnes", _("Total tonnes"), "number", totals, by_size, unit="t", adds_up=True),
        column("area_m2", _("Plan area (m²)"), "number", "plan area, area m2, floor area, 平面面积, 面积, 底面积"),
        column("density", _("Density (t/m³)"), "number", "fill density, 充填体密度", usual),
        column("pour_rate", _("Pour rate (t/h)"), "number", "pour rate, 充填速度", usual),
        column("rise_m_h", _("Greatest rate of rise (m/h)"), "number", "rate of rise, 上升速度", usual),
        column("recipe", _("Recipe"), "code", "", usual),
        column(
            "task_id",
            _("Task id"),
            "code",
            "task no, task number, activity id, unique id, uid, 任务编号, 任务号, 作业编号, id",
            _("In the mine's own planning program."),
        ),
        column("filled", _("Filled at"), "date", "", _("When its last pour ends. An import passes this over.")),
        column(
            "cured", _("Cured at"), "date", "", _("That, and its method's last cure. It says nothing about strength.")
        ),
        column("dates", _("Source of the dates"), "text"),
    ]


def size_values(lift: Lift) -> Values:
    fill = lift.next
    recipes = {each.recipe and each.recipe.name for each in lift.fills if each.tonnes and not each.finished}
    return {
        "method": fill.method and fill.method.name,
        **{key: getattr(fill, key) for key in SIZE},
        "recipe": recipes.pop() if len(recipes) == 1 else None,
        "task_id": fill.task_id or None,
    }


def result_values(last: Fill, published_end: datetime | None, cure_hours: float, site: SiteSettings) -> Values:
    if not (filled := last.finished or published_end):
        return {}
    times = {"filled": filled, "cured": moment(filled, cure_hours)}
    source = ACTUAL if last.finished else PLANNED
    return {key: for_file(time, site.zone) for key, time in times.items()} | {"dates": str(source)}


def check_units(job: Job) -> None:
    for key, units in _UNITS.items():
        stated = BRACKETS.findall(job.found.get(key, "").replace("（", "(").replace("）", ")"))
        if any(fold(unit) not in map(fold, units) for unit in stated):
            message = gettext(
                "%(file)s: column “%(column)s” must be in %(unit)s. Convert it, and name that unit in its heading."
            )
            raise InputError(message % {"file": job.table.layout.name, "column": job.found[key], "unit": units[0]})


class Sizes:
    """Reads these columns of a row. An empty cell leaves the value as it is."""

    def __init__(self) -> None:
        self.methods = {method.name: method for method in Method.objects.in_full()}
        self._names = {
            "method": spellings(self.methods),
            "recipe": spellings(Recipe.objects.values_list("name", flat=True)),
        }
        self._sized: set[str] = set()
        #: The tonnes of the open stopes that were given work by work, by code.
        self._unsized: dict[str, float] = {}
        for code, volume, total, tonnes in Fill.objects.open().values_list("stope__code", *SIZE[:2], "tonnes"):
            if volume or total:
                self._sized.add(code)
            else:
                self._unsized[code] = round(self._unsized.get(code, 0) + sum(tonnes.values()), 6)

    def add_to(self, row: Values, values: Values) -> None:
        row |= {key: values[key] for key in (*SIZE, "task_id") if values.get(key) is not None}
        row |= {key: names.get(values[key]) or values[key] for key, names in self._names.items() if values.get(key)}
        code = row.get("code", "")
        if any(row.get("tonnes", ())) and code not in self._sized:
            # The tonnes of the work are the more exact, and a total beside them is only their sum.
            row.pop("stope_tonnes", None)
            row.pop("volume_m3", None)
        elif code in self._unsized and "stope_tonnes" in row and not row.keys() & {"method", *SIZE} - {"stope_tonnes"}:
            self._keep_own_hours(row, self._unsized[code])

    def _keep_own_hours(self, row: Values, stored: float) -> None:
        """A stope that was given work by work is not worked out anew if the total can be taken as it is."""
        method, *others = self.methods.values()
        steps = method.steps.all()
        if row["stope_tonnes"] == stored:
            del row["stope_tonnes"]
        elif not (others or method.is_staged) and sum(step.pours for step in steps) == 1:
            total = row.pop("stope_tonnes")
            row["tonnes"] = [total if step.pours else None for step in steps]

    def notes(self, lines: list[Line], outcomes: list[Outcome], pour_rate: float) -> Iterator[str]:
        worked, differing = [], []
        for line, outcome in zip(lines, outcomes, strict=True):
            if (fill := outcome.fill) and outcome.lift and fill.is_sized and outcome.action in ("new", "changed"):
                method = next(each for each in self.methods.values() if fill.method_id in (each.pk, None))
                if outcome.action == "new":
                    worked.append(line.row)
                if abs(Size(fill, method, pour_rate).tonnes - outcome.lift.tonnes) >= 1:
                    differing.append(line.row)
        if worked:
            yield gettext("Stages, tonnes and hours are worked out from the fill method. Rows: %(rows)s.") % {
                "rows": some(worked)
            }
        if differing:
            note = gettext(
                "The planned tonnes differ from the size, as work has started or is set by hand. Rows: %(rows)s."
            )
            yield note % {"rows": some(differing)}
