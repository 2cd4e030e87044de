"""The sums behind a stope's stages, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from backfillplanner.templatetags import ui
from scheduling.models import Fill, Method, Stage
from scheduling.models.fills import SIZE
from scheduling.services.lifts import Lift
from scheduling.services.sizing import Size
from scheduling.services.staging import drafts
from scheduling.services.supply import Supply

number = partial(ui.number, places=3)


@dataclass(frozen=True)
class Working:
    """What the method gives for this size today, whatever has since been set by hand."""

    tonnes: float
    #: How the tonnes come from the volume, or why nothing could be worked out.
    total: str
    #: Each stage, with its sentences.
    stages: list[tuple[Stage, list[str]]]
    fills: list[Fill]

    def agrees_with(self, lift: Lift) -> bool:
        own, worked = (
            [(f.hours, f.tonnes, f.cure_hours, f.recipe_id) for f in fills] for fills in (lift.stages, self.fills)
        )
        return own == worked


def working_of(fill: Fill, method: Method) -> Working:
    """`fill` gives the size and the level, and need not be stored."""
    site = SiteSettings.load()
    blank = Fill(stope=fill.stope, ready=site.now(), **{key: getattr(fill, key) for key in SIZE})
    size = Size(blank, method, site.pour_rate)
    try:
        fills = drafts(Lift([blank]), size, Supply(), afresh=True)
    except ValidationError as error:
        return Working(size.tonnes, error.messages[0], [], [])
    by_stage = [(stage, [each for each in fills if each.stage == stage]) for stage in method.stages.all()]
    stages = [(stage, list(_sentences(size, stage, goes))) for stage, goes in by_stage if goes]
    return Working(size.tonnes, _total(size), stages, fills)


def _total(size: Size) -> str:
    figures = {"volume": number(size.fill.volume_m3), "density": number(size.density), "tonnes": number(size.tonnes)}
    if size.fill.volume_m3:
        return _("%(volume)s m³ × %(density)s t/m³ = %(tonnes)s t.") % figures
    return _("The stope takes %(tonnes)s t.") % figures


def _sentences(size: Size, stage: Stage, goes: list[Fill]) -> Iterator[str]:
    if tonnes := sum(go.total_tonnes for go in goes):
        if size.method.is_staged:
            yield _share(size, stage, tonnes)
        yield from _pace(size, stage, tonnes, sum(go.hours[key] for go in goes for key in go.tonnes))
    if len(goes) > 1:
        goes_text = _(
            "It is poured in %(count)s goes, so that each keeps within the silos, the longest pour, and the time "
            "between two breaks or two services."
        )
        yield goes_text % {"count": len(goes)}
    if other := sum(hours for go in goes for key, hours in go.hours.items() if key not in go.tonnes):
        yield _("Work that places nothing takes %(hours)s h.") % {"hours": number(other)}


def _share(size: Size, stage: Stage, tonnes: float) -> str:
    stated, figures = size.stated_tonnes(stage), {"tonnes": number(tonnes)}
    if stated is None or abs(stated - tonnes) > 0.01:
        return _("It takes what is left: %(tonnes)s t.") % figures
    if stage.height_m and size.tonnes_a_metre:
        figures |= {
            "height": number(stage.height_m),
            "area": number(size.fill.area_m2),
            "density": number(size.density),
        }
        return _("%(height)s m × %(area)s m² × %(density)s t/m³ = %(tonnes)s t.") % figures
    return _("It takes %(percent)s%% of the stope: %(tonnes)s t.") % (figures | {"percent": number(stage.percent)})


def _pace(size: Size, stage: Stage, tonnes: float, hours: float) -> Iterator[str]:
    rate, greatest, rise = size.rate(stage), size.greatest_rate(stage), size.rise(stage)
    figures = {"rise": number(rise), "area": number(size.fill.area_m2), "density": number(size.density)}
    if rise and greatest == inf:
        yield _("Without a plan area and a density, nothing keeps it from rising faster than %(rise)s m/h.") % figures
    elif greatest < rate:
        limit = _("It may rise %(rise)s m/h: %(rise)s m/h × %(area)s m² × %(density)s t/m³ = %(rate)s t/h.")
        yield limit % (figures | {"rate": number(greatest)})
    figures = {"tonnes": number(tonnes), "rate": number(min(rate, greatest)), "hours": number(hours)}
    yield _("%(tonnes)s t at %(rate)s t/h take about %(hours)s h.") % figures
