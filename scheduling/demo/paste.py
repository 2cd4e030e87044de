"""A made-up longhole paste mine. It is set up as its engineer would do it, so that each page shows an example."""

from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.generated import generated_note
from equipment.ledger import set_state
from equipment.models import EquipmentType, Kind, Pattern, Source, Stoppage, Unit, WorkingTime
from scheduling import services
from scheduling.imports.ready_made import add_ready_made
from scheduling.imports.steps import BINDER, CREW, MIXER, PIPELINE, TAILINGS
from scheduling.models import CureLink, Level, Method, Recipe, Step
from scheduling.services.methods import save_recipe
from scheduling.services.strength_demands import demand_test

LEVELS = ("400", "440", "480", "520")
MONDAY_TO_SATURDAY = [1, 2, 3, 4, 5, 6]
NEIGHBOUR_CURE_HOURS = 14 * 24


class Void(NamedTuple):
    code: str
    level: str
    volume_m3: float
    area_m2: float
    #: Days from the start of the history.
    ready: int
    due: int | None = None
    #: The neighbour whose fill must be strong enough first.
    after: str | None = None


VOIDS = (
    Void("520-01", "520", 3600, 130, 0),
    Void("480-01", "480", 5200, 170, 0, 14),
    Void("440-01", "440", 2900, 110, 3),
    Void("400-01", "400", 4400, 150, 7),
    Void("520-03", "520", 6100, 200, 10, 24),
    Void("480-03", "480", 3300, 120, 14),
    Void("440-03", "440", 4800, 160, 17),
    Void("400-03", "400", 3900, 140, 21, 35),
    Void("520-02", "520", 4100, 140, 24, 39, "520-01"),
    Void("520-05", "520", 5600, 190, 26),
    Void("480-05", "480", 2700, 100, 28, 39),
    Void("440-05", "440", 6000, 200, 29),
    Void("400-05", "400", 3500, 130, 31, 45),
    Void("480-02", "480", 4600, 160, 33, None, "480-03"),
    Void("520-07", "520", 5000, 170, 35, 52),
    Void("440-07", "440", 3100, 110, 37),
    Void("400-07", "400", 4300, 150, 40, 56),
    Void("440-04", "440", 3800, 130, 42, 63, "440-03"),
)


def set_up(start: datetime) -> None:
    """The mine as it stands at `start`, which becomes the planning date."""
    site = SiteSettings.load()
    site.name, site.time_zone = _("Longhole paste mine (generated demo)"), str(start.tzinfo)
    site.planning_date, site.currency, site.pour_rate = start, "CNY", 120
    site.save()
    for name in LEVELS:
        Level.objects.create(name=name)
    method = add_ready_made("paste", None)
    _complete_recipes(method)
    _add_plant(start)
    _add_working_time(start)
    _add_stopes(method, start)


def _complete_recipes(method: Method) -> None:
    """The plug carries the main pour, so it must be strong sooner."""
    recipes = Recipe.objects.filter(stages__method=method).order_by("stages__position")
    for recipe, (mpa, days) in zip(recipes, ((0.6, 7), (0.8, 14)), strict=True):
        recipe.binder_price, recipe.strength_mpa, recipe.strength_age_days = 420, mpa, days
        save_recipe(recipe, None)


def _add_plant(start: datetime) -> None:
    kinds = {kind.name: kind for kind in Kind.objects.all()}

    def add(code: str, kind: object, age_h: float | None = None, stock_t: float | None = None, **more: object) -> Unit:
        unit = services.set_up_unit({"code": code, "kind": kinds[str(kind)], "note": generated_note(), **more}, None)
        unit = Unit.objects.get(pk=unit.pk)
        set_state(unit, start, () if age_h is None else [age_h], stock_t, Source.GENERATED)
        return unit

    wear = {"beta": 2, "eta_h": 1500, "threshold": 0.8, "maintenance_h": 16, "age_after_h": 80}
    mixers = EquipmentType.objects.create(name=_("Paste mixer"), kind=kinds[str(MIXER)], note=generated_note(), **wear)
    for number, age_h in ((1, 420), (2, 200)):
        add(_("Barricade crew %(number)s") % {"number": number}, CREW)
        add(_("Mixer %(number)s") % {"number": number}, MIXER, age_h, equipment_type=mixers)
    add(_("Thickener"), TAILINGS, stock_t=2000, capacity=2, capacity_t=3000, reserve_t=300, feed_tph=165)
    add(_("Binder silo"), BINDER, stock_t=400, capacity=2, capacity_t=400, reserve_t=20, feed_tph=7)
    for number, levels, age_h in ((1, LEVELS[:3], 60), (2, LEVELS[1:], 180)):
        service = {"service_every_h": 400, "maintenance_h": 8, "reaches_every_level": False}
        borehole = add(_("Borehole %(number)s") % {"number": number}, PIPELINE, age_h, **service)
        for level in Level.objects.filter(name__in=levels):
            level.units.add(borehole)


def _add_working_time(start: datetime) -> None:
    """Two shifts with a blast at the end of each, day work for barricades and fitters, and a monthly shutdown."""
    shift, blast = Pattern.Type.SHIFT, Pattern.Type.BLAST
    underground, mill = map(WorkingTime.usual_for, (WorkingTime.Usual.UNDERGROUND, WorkingTime.Usual.MILL))
    day_work = services.save_working_time(_("Day work"), None)
    patterns: tuple[tuple[str, str, int, int, dict[str, Any]], ...] = (
        (shift, _("Day shift"), 7, 19, {"working_times": [underground]}),
        (shift, _("Night shift"), 19, 7, {"working_times": [underground]}),
        (shift, day_work.name, 7, 17, {"working_times": [day_work], "days": MONDAY_TO_SATURDAY, "on_sheets": False}),
        (blast, _("Morning blast"), 6, 7, {}),
        (blast, _("Evening blast"), 18, 19, {}),
    )
    for type, name, begins, ends, more in patterns:
        services.save_pattern({"type": type, "name": name, "start": time(begins), "end": time(ends), **more}, None)
    first = start + timedelta(days=9)
    shutdown = {"type": Stoppage.Type.SHUTDOWN, "start": first, "end": first + timedelta(hours=36), "every_days": 28}
    services.save_stoppage(shutdown, None)
    services.assign_working_times(
        None,
        steps={Step.objects.get(kinds__name=str(CREW)): (day_work, Step.InBreaks.PAUSE)},
        feeds={Unit.objects.get(kind__name=str(TAILINGS)).silo: mill},
        stops={"maintenance": day_work},
    )


def _add_stopes(method: Method, start: datetime) -> None:
    for number, void in enumerate(VOIDS, 1):
        row: services.FillRow = {
            "code": void.code,
            "level": void.level,
            "method": method.name,
            "volume_m3": void.volume_m3,
            "area_m2": void.area_m2,
            "ready": start + timedelta(days=void.ready),
            "due": None if void.due is None else start + timedelta(days=void.due),
            "after": [(void.after, NEIGHBOUR_CURE_HOURS)] if void.after else [],
            "task_id": f"BF-{1000 + number}",
            "note": generated_note(),
        }
        services.create_fill(row, None)
    for link in CureLink.objects.select_related("fill", "after__recipe"):
        demand_test(link, None)
