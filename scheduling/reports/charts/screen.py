"""The charts as a page needs them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from statistics import median

from backfillplanner.words import gettext as _
from scheduling.engine.plan import Plan
from scheduling.reports.charts import palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.convergence import draw_convergence
from scheduling.reports.charts.gantt import GanttParts, draw_legend, lay_out
from scheduling.reports.charts.lanes import Chart, Legend
from scheduling.reports.charts.shapes import Placed
from scheduling.reports.charts.stock import lay_out_stock, stock_legend
from scheduling.reports.charts.stope_lanes import Actual, stope_chart
from scheduling.reports.charts.svg import fixed_svg, scaling_svg
from scheduling.reports.charts.unit_lanes import unit_chart
from scheduling.reports.rows import HoldRow, StopeRow, UnitRow
from scheduling.reports.timetable import Timetable

# A chart reads well with so many pixels for an hour, or for a usual stope, whichever takes less room.
_LEGIBLE_PX_PER_HOUR, _LEGIBLE_PX_PER_STOPE = 2, 120
_WIDEST_BODY = 60_000


@dataclass(frozen=True)
class View:
    """What the reader asked to see. The charts of one view have the same time axis."""

    #: None fits the width, unless the bars would get too thin to read. 0 fits it in any case.
    px_per_hour: float | None = None
    #: Of the body, which is never narrower.
    width: int = 1000
    level: str | None = None
    unit: str | None = None
    #: For each stope that was started: when, and when it was finished.
    actuals: Mapping[str, tuple[datetime, datetime | None]] = field(default_factory=dict)
    now: datetime | None = None


@dataclass(frozen=True)
class Gantt:
    """Each property is SVG that is safe to embed, made when it is read."""

    title: str
    scale: Scale
    is_empty: bool
    _layout: GanttParts
    _legend: Legend

    @property
    def header(self) -> str:
        return fixed_svg(self._layout.header)

    @property
    def labels(self) -> str:
        return fixed_svg(self._layout.labels)

    @property
    def body(self) -> str:
        return fixed_svg(self._layout.body, self.title)

    @property
    def legend(self) -> list[str]:
        """An SVG for each entry, so that a page can wrap them."""
        return [fixed_svg(draw_legend([entry], math.inf), entry[0]) for entry in self._legend]


def stope_gantt(timetable: Timetable, view: View) -> Gantt:
    chart = stope_chart(timetable, _stopes_in(timetable, view), _actuals(timetable, view))
    return _gantt(chart, timetable, view)


def unit_gantt(timetable: Timetable, view: View) -> Gantt:
    """Filtered by level, it shows the units that serve that level, with their work there."""
    holds = _holds_in(timetable, view)
    return _gantt(unit_chart(timetable, _units_in(timetable, view), holds, timetable.stops), timetable, view)


def stock_chart(timetable: Timetable, view: View) -> Gantt:
    """Of the silos among the units that `unit_gantt` shows."""
    shown = {unit.id for unit in _units_in(timetable, view)}
    silos, scale = [silo for silo in timetable.silos if silo.unit in shown], _scale(timetable, view)
    now = _now(timetable, view, scale)
    legend = _with_now(stock_legend(timetable, silos), now)
    return Gantt(_("Silo stock"), scale, not silos, lay_out_stock(timetable, silos, scale, now), legend)


def convergence_chart(plan: Plan) -> str | None:
    """SVG that scales to its place, or None for a plan that no search made."""
    if not plan.history:
        return None
    drawing = draw_convergence(plan.history, plan.lower_bound, 640, 280)
    return scaling_svg([Placed(0, 0, drawing)], "convergence", _("Convergence chart"))


def _stopes_in(timetable: Timetable, view: View) -> list[StopeRow]:
    stopes = [stope for stope in timetable.stopes if not view.level or stope.level == view.level]
    return [stope for stope in stopes if not view.unit or view.unit in stope.units.values()]


def _holds_in(timetable: Timetable, view: View) -> list[HoldRow]:
    shown = {stope.id for stope in _stopes_in(timetable, view)}
    return [hold for hold in timetable.holds if hold.stope in shown]


def _units_in(timetable: Timetable, view: View) -> list[UnitRow]:
    serving = {hold.unit for hold in _holds_in(timetable, view)}
    units = [unit for unit in timetable.units if not view.unit or unit.id == view.unit]
    return [unit for unit in units if not view.level or unit.id in serving]


def _actuals(timetable: Timetable, view: View) -> dict[str, Actual]:
    clock = timetable.clock
    if clock.origin is None:
        return {}
    actuals = {}
    for stope in timetable.stopes:
        if stope.id in view.actuals:
            start, end = view.actuals[stope.id]
            moments = (clock.moment(clock.minute_of(at)) for at in (start, end or max(start, view.now or start)))
            actuals[stope.id] = Actual(next(moments), next(moments), finished=end is not None)
    return actuals


def _gantt(chart: Chart, timetable: Timetable, view: View) -> Gantt:
    scale = _scale(timetable, view)
    now = _now(timetable, view, scale)
    parts = lay_out(chart, timetable.clock, scale, now)
    return Gantt(chart.title, scale, not chart.lanes, parts, _with_now(chart.legend, now))


def _now(timetable: Timetable, view: View, scale: Scale) -> int | None:
    """None if it is off the chart."""
    now = timetable.clock.minute_of(view.now) if view.now and timetable.clock.origin else None
    return now if now is not None and scale.start <= now <= scale.end else None


def _with_now(legend: Legend, now: int | None) -> Legend:
    return legend if now is None else [*legend, (_("Now"), palette.NOW_LINE)]


def _scale(timetable: Timetable, view: View) -> Scale:
    start, end = timetable.span[0], timetable.end_with_whiskers
    for actual in _actuals(timetable, view).values():
        start = min(start, actual.start.minute)
        end = max(end, (actual.end if actual.finished else actual.start).minute)
    # Room after the last bar, for what is drawn or written there and for dragging it later.
    end += max(120, (end - start) // 10)
    hours = (end - start) / 60
    asked = view.px_per_hour
    if asked is None or math.isnan(asked):
        usual_h = median([stope.hours for stope in timetable.whole_stopes] or [0])
        asked = min(_LEGIBLE_PX_PER_HOUR, _LEGIBLE_PX_PER_STOPE / max(1, usual_h))
    return Scale(start, end, max(view.width / hours, min(asked, _WIDEST_BODY / hours)))
