"""The demonstration: the mine of Liu et al. 2024, Minerals 14, 1183 (CC BY 4.0), put on the calendar."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from scheduling import services
from scheduling.engine.files import read_case

ZONE = ZoneInfo("Asia/Shanghai")
HOUR_0 = datetime(2027, 3, 1, 8, tzinfo=ZONE)


def load_mine() -> None:
    """Its steps, units and stopes. The planning date becomes its hour 0."""
    case = read_case(Path(__file__).with_name("shandong.json"))
    on_the_calendar = {"site": _("Shandong metal mine (demo)"), "origin": HOUR_0, "time_zone": ZONE.key}
    services.load_case(case.model_copy(update=on_the_calendar), None)
