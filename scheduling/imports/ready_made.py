"""The three fill methods that a site is offered. Their figures are a start, for the site to replace with its own."""

from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from equipment.models import Kind, Unit, WorkingTime
from scheduling.imports.steps import BINDER, BOTTOM, CREW, MIXER, OFFERED, PIPELINE, TAILINGS, WATER, synonyms
from scheduling.models import Method, Recipe, Step
from scheduling.names import Names
from scheduling.services.methods import define_method, save_recipe
from scheduling.services.writing import acting_as, sole_writer

Data = dict[str, Any]
UNDERGROUND, MILL = WorkingTime.Usual.UNDERGROUND, WorkingTime.Usual.MILL
PAUSE, AVOID = Step.InBreaks.PAUSE, Step.InBreaks.AVOID
POURING = (MIXER, TAILINGS, BINDER, PIPELINE)
#: A plant that has no such unit does without, and does not have to add one.
OPTIONAL = (WATER, TAILINGS, BINDER)


def _kinds(*names: str | Promise) -> list[str]:
    """As the site calls them."""
    stored = Names({name: name for name in Kind.objects.values_list("name", flat=True)})
    found = []
    for name in names:
        own = next(filter(None, map(stored.get, synonyms(str(name)))), str(name))
        if name not in OPTIONAL or not Unit.objects.exists() or Unit.objects.filter(kind__name=own).exists():
            found.append(own)
    return found


def _step(
    name: str | Promise, needs: Any, hours: float = 0, place: WorkingTime.Usual | None = None, in_breaks: str = PAUSE
) -> Data:
    """One without hours places fill."""
    return {
        "name": str(name),
        "kinds": _kinds(*needs),
        "pours": not hours,
        "usual_hours": hours,
        "working_time": place and WorkingTime.usual_for(place),
        "in_breaks": in_breaks,
    }


def _stage(name: str, *steps: Data, **figures: Any) -> Data:
    return {"name": name, "steps": [step["name"] for step in steps], **figures}


def _recipe(name: str, binder_percent: float) -> Recipe:
    """Without a design strength, which only the site's engineer can give."""
    if stored := Recipe.objects.filter(name=name).first():
        return stored
    kind = next((Kind.objects.get_or_create(name=each)[0] for each in _kinds(BINDER)), None)
    return save_recipe(Recipe(name=name, binder_percent=binder_percent, binder_kind=kind), None)


def _paper() -> Data:
    steps = []
    for new in OFFERED:
        meets_breaks = (MILL, AVOID) if new.pours else (UNDERGROUND, PAUSE) if new is OFFERED[0] else (None, PAUSE)
        share = {"percent": 89} if new.name is BOTTOM else {}  # As in the paper's 27 stopes together.
        steps.append(_step(new.name, new.needs, new.usual_hours, *meets_breaks) | share)
    return {"density": 1.9, "steps": steps, "stages": [_stage(gettext("pour"), *steps)]}


def _paste() -> Data:
    wall = _step(_("Barricade"), [CREW], 16, UNDERGROUND)
    check, flush = _step(_("Line check"), [PIPELINE], 2, UNDERGROUND, AVOID), _step(_("Flush"), [PIPELINE], 1)
    plug, main = _step(_("Plug pour"), POURING, 0, MILL, AVOID), _step(_("Main pour"), POURING, 0, MILL)
    strong, usual = _recipe(gettext("Paste for plugs"), 7), _recipe(gettext("Paste"), 5)
    stages = [
        _stage(gettext("barricade"), wall, cure_hours=24),
        _stage(gettext("plug"), check, plug, flush, cure_hours=72, recipe=strong, height_m=7, percent=15, rise_m_h=0.3),
        _stage(gettext("main pour"), check, main, flush, cure_hours=28 * 24, recipe=usual),
    ]
    return {"density": 2, "steps": [wall, check, plug, main, flush], "stages": stages}


def _hydraulic() -> Data:
    wall = _step(_("Barricade and drains"), [CREW], 24, UNDERGROUND)
    check, flush = _step(_("Line check"), [PIPELINE], 1, UNDERGROUND, AVOID), _step(_("Flush"), [PIPELINE], 0.5)
    pour = _step(_("Fill pour"), POURING, 0, MILL, AVOID)
    draining = {"longest_pour_h": 12, "rest_hours": 12, "recipe": _recipe(gettext("Cemented hydraulic fill"), 5)}
    stages = [
        _stage(gettext("barricade"), wall, cure_hours=48),
        _stage(gettext("pour"), check, pour, flush, cure_hours=28 * 24, **draining),
    ]
    return {"density": 1.6, "steps": [wall, check, pour, flush], "stages": stages}


class ReadyMade(NamedTuple):
    name: str | Promise
    summary: str | Promise
    define: Callable[[], Data]


READY_MADE = {
    "paper": ReadyMade(
        _("Cut and fill"), _("That of Liu et al. (2024): preparation, bottom fill and top fill, in one go."), _paper
    ),
    "paste": ReadyMade(_("Longhole paste"), _("Barricade, 24 h of cure, plug, 72 h of cure, main pour."), _paste),
    "hydraulic": ReadyMade(
        _("Hydraulic fill"), _("Barricade and drains, then pours of 12 h with rests of 12 h to drain."), _hydraulic
    ),
}


def add_ready_made(key: str, user: User | None) -> Method:
    """`key` is one of `READY_MADE`. A site's first method is its default."""
    offer = READY_MADE[key]
    with sole_writer(), acting_as(user):
        names = (str(offer.name) if number == 1 else f"{offer.name} {number}" for number in count(1))
        name = next(name for name in names if not Method.objects.filter(name=name).exists())
        return define_method(Method(), {"name": name} | offer.define(), user)
