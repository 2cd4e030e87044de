"""The demonstrations: the mine of Liu et al. 2024, Minerals 14, 1183 (CC BY 4.0), and a made-up paste mine."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from equipment.generated import add_history
from equipment.models import MeterReading, SiloReading, Source
from equipment.repairs import propose_repair_times, set_repair_time
from scheduling import services
from scheduling.demo import past_weeks, paste
from scheduling.engine.case import Case
from scheduling.engine.files import read_case
from scheduling.models import Step

ZONE = ZoneInfo("Asia/Shanghai")
HOUR_0 = datetime(2027, 3, 1, 8, tzinfo=ZONE)
#: Made up: a pour runs at the plant's rate, and work by hand varies more.
SPREAD_OF_POURS, SPREAD_OF_OTHER_WORK = 0.1, 0.25
WEEKS_OF_HISTORY = 4


def _load_paper() -> None:
    load_mine()
    add_history(HOUR_0)
    add_risk_figures()


def _load_paste() -> None:
    start = HOUR_0 - WEEKS_OF_HISTORY * past_weeks.WEEK
    paste.set_up(start)
    add_history(start)
    add_risk_figures()
    past_weeks.work_weeks(start, WEEKS_OF_HISTORY)


#: What loads each. Both end with `HOUR_0` as the planning date.
MINES = {"paper": _load_paper, "paste": _load_paste}


def loaded_mine() -> str | None:
    """Only a demonstration has generated readings, and only the paste mine has them for its silos."""
    if SiloReading.objects.filter(source=Source.GENERATED).exists():
        return "paste"
    return "paper" if MeterReading.objects.filter(source=Source.GENERATED).exists() else None


def load_mine() -> None:
    """The paper's steps, units and stopes. The planning date becomes its hour 0."""
    case = _translated(read_case(Path(__file__).with_name("shandong.json")))
    on_the_calendar = {"site": _("Shandong metal mine (demo)"), "origin": HOUR_0, "time_zone": ZONE.key}
    services.load_case(case.model_copy(update=on_the_calendar), None)


def add_risk_figures() -> None:
    """Spreads, and the repair times of the generated failures. Both are marked as generated."""
    for step in Step.objects.all():
        step.spread = step.generated_spread = SPREAD_OF_POURS if step.pours else SPREAD_OF_OTHER_WORK
        step.save()
    for proposal in propose_repair_times():
        set_repair_time(proposal.equipment_type, proposal.repair_h)


def _translated(case: Case) -> Case:
    """Once stored, names are the site's own text, so they take their language now.

    The steps and kinds are those that a new site is offered, which puts them in the catalogue.
    """
    ids = {f"Team {number}": _("Team %(number)s") % {"number": number} for number in (1, 2, 3)}
    ids |= {"Water": _("Water"), "Cement": _("Cement")}
    data = case.model_dump(exclude_none=True)
    data["steps"] = [{"name": _(step.name), "needs": [*map(_, step.needs)]} for step in case.steps]
    data["units"] = [unit | {"id": ids.get(unit["id"], unit["id"]), "kind": _(unit["kind"])} for unit in data["units"]]
    return Case.model_validate(data)
