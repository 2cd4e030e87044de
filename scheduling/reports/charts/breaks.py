"""Which breaks a chart shades, and their shapes."""

from collections.abc import Iterable
from typing import NamedTuple

from backfillplanner.words import gettext as _
from scheduling.engine.calendars import Calendar
from scheduling.engine.case import Case
from scheduling.engine.limits import NEVER
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.palette import BREAK
from scheduling.reports.charts.shapes import Box, Group
from scheduling.reports.clock import Clock
from scheduling.reports.timetable import Timetable

#: In pixels. Thinner breaks would only make the chart flicker.
_THINNEST = 3.9
#: Where a day is narrower, only breaks of a day or more are shaded.
_NARROW_DAY = 12


class Shade(NamedTuple):
    """The breaks of a calendar, within some time."""

    calendar: Calendar
    start: int = -NEVER
    end: int = NEVER

    def breaks(self, scale: Scale, thinnest: float = _THINNEST) -> list[tuple[int, int]]:
        if (day := 24 * scale.px_per_hour) < _NARROW_DAY:
            thinnest = max(thinnest, day)
        start, end = max(self.start, scale.start), min(self.end, scale.end)
        breaks = self.calendar.breaks(start, end) if start < end else ()
        return [(closes, opens) for closes, opens in breaks if scale.x(opens) - scale.x(closes) >= thinnest]


def site_shades(timetable: Timetable) -> list[Shade]:
    """The breaks that hold up some step on every level."""
    calendars = map(timetable.replay.compiled.calendars.get, _step_calendars(timetable.case))
    return [Shade(calendar) for calendar in calendars if calendar]


def level_calendars(case: Case, level: str) -> list[Calendar]:
    """The further breaks of one level, such as its blast windows."""
    rows = case.calendars or {}
    own = (Calendar(name, (row for row in rows[name] if level in (row.levels or ()))) for name in _step_calendars(case))
    return list(filter(None, own))


def _step_calendars(case: Case) -> Iterable[str]:
    return dict.fromkeys(step.calendar for step in case.steps if step.calendar)


def draw_breaks(shades: Iterable[Shade], clock: Clock, scale: Scale, top: float, height: float) -> list[Group]:
    groups = []
    for shade in shades:
        name = _("Break in the working time “%(calendar)s”") % {"calendar": shade.calendar.name}
        for start, end in shade.breaks(scale):
            box = Box(scale.x(start), top, scale.x(end) - scale.x(start), height, BREAK.fill, opacity=BREAK.opacity)
            times = f"{clock.moment(start)} – {clock.moment(end) if end < NEVER else ''}"
            groups.append(Group([box], {"class": "gantt-break"}, [name, times]))
    return groups
