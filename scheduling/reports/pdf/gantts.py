"""The Gantt charts and the stock chart, cut into pages of about ten days, or longer if the stopes are."""

import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import TypeVar

from reportlab.platypus import CondPageBreak, Flowable

from backfillplanner.words import gettext as _
from scheduling.reports.charts import axis, palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.gantt import LANE, draw_legend, labels_width, lay_out
from scheduling.reports.charts.lanes import Chart, Lane
from scheduling.reports.charts.stock import SILO_HEIGHT, lay_out_stock, stock_labels_width, stock_legend
from scheduling.reports.charts.stope_lanes import stope_chart
from scheduling.reports.charts.unit_lanes import unit_chart
from scheduling.reports.clock import DAY
from scheduling.reports.pdf.blocks import subtitle
from scheduling.reports.pdf.paper import WIDE
from scheduling.reports.pdf.vectors import POINTS_PER_PIXEL, Picture
from scheduling.reports.timetable import Timetable

_TITLE_HEIGHT = 22
_WIDTH, _HEIGHT = WIDE.text_width, WIDE.text_height - _TITLE_HEIGHT
_STOPE_SIZES = (0.8, 0.7, POINTS_PER_PIXEL)
_OVERVIEW_SIZES = (POINTS_PER_PIXEL, 0.5)
_DAYS_A_PAGE = 10
_DAYS_A_PAGE_IN_STAGES = 35
_MOST_STOPES_IN_OVERVIEW = 80
_LONGEST_LEGEND = 40

Window = tuple[int, int]
Row = TypeVar("Row")


def gantt_pages(timetable: Timetable) -> Iterator[Flowable]:
    windows = _windows(timetable)
    if len(windows) > 2 and len(timetable.whole_stopes) <= _MOST_STOPES_IN_OVERVIEW:
        start, end = timetable.span[0], timetable.end_with_whiskers
        overview = stope_chart(timetable, timetable.stopes, {})._replace(title=_("The whole plan"))
        yield from _pages(overview, timetable, (start, end + 60), _OVERVIEW_SIZES)
    for window in windows:
        stages = [stage for stope in timetable.whole_stopes if stope.lies_in(*window) for stage in stope.stages]
        # Over several weeks, only the smallest size has room to name each day.
        sizes = _STOPE_SIZES if window[1] - window[0] < 2 * _DAYS_A_PAGE * DAY else [POINTS_PER_PIXEL]
        yield from _pages(stope_chart(timetable, stages, {}), timetable, window, sizes)
    for window in windows:
        holds = [hold for hold in timetable.holds if hold.lies_in(*window)]
        stops = [stop for stop in timetable.stops if stop.lies_in(*window)]
        # Always small, so that the stopes' names fit on their bars.
        yield from _pages(unit_chart(timetable, timetable.units, holds, stops), timetable, window, [POINTS_PER_PIXEL])
    for window in windows if timetable.silos else ():
        yield from _stock_pages(timetable, window)


def _windows(timetable: Timetable) -> list[Window]:
    """Spans from midnight to midnight that cover all the work, leaving out those in which nothing happens."""
    if not timetable.stopes:
        return []
    start, end = timetable.span
    work = [*timetable.whole_stopes, *(stop for stop in timetable.stops if not stop.booked)]
    lengths = [stope.end.minute - stope.start.minute for stope in timetable.stopes]
    # Stopes that take weeks are legible on longer pages, and must not run to hundreds of them.
    longest = max(_DAYS_A_PAGE * DAY, 10 * median(lengths), max(lengths) / 4)
    if timetable.has_stages:
        usual = median(stope.end.minute - stope.start.minute for stope in timetable.whole_stopes)
        longest = max(longest, min(4 * usual, _DAYS_A_PAGE_IN_STAGES * DAY))
    if end - start <= longest:
        # An hour to spare, so that the last bar does not end at the edge.
        return [(start, timetable.end_with_whiskers + 60)]
    clock = timetable.clock
    start = clock.day_of(start).start
    pages = math.ceil((end - start) / longest)
    # A day may be 23 hours long, so each edge is found from a noon.
    length = math.ceil((end + 60 - start) / pages / DAY) * DAY

    def edge(page: int) -> int:
        return clock.day_of(start + page * length + DAY // 2).start

    near = {
        page
        for row in work
        for page in range(max(0, (row.start.minute - start) // length - 1), (row.end.minute - start) // length + 2)
    }
    windows = [(edge(page), edge(page + 1)) for page in sorted(near)]
    return [window for window in windows if any(row.lies_in(*window) for row in work)]


def _pages(chart: Chart, timetable: Timetable, window: Window, sizes: Sequence[float]) -> Iterator[Flowable]:
    """At the first of the sizes, in points for a pixel, that takes no more pages than the last."""
    start, end = window
    # So many steps are shaded from light to dark, and a sample of them explains that.
    entries = chart.legend[:: -math.ceil(len(chart.legend) / _LONGEST_LEGEND)][::-1]
    # In a replan, work under way began before hour 0.
    now = 0 if start <= timetable.span[0] < 0 else None
    if now is not None:
        entries.append((_("Plan starts"), palette.NOW_LINE))

    def parts(points: float) -> list[Sequence[Lane]]:
        room = _HEIGHT / points - draw_legend(entries, _WIDTH / points).height - axis.HEIGHT
        return _even_parts(chart.lanes, max(1, int(room // LANE)))

    points = next(points for points in sizes if len(parts(points)) <= len(parts(sizes[-1])))
    scale = Scale(start, end, (_WIDTH / points - labels_width(chart.lanes) - 1) / (end - start) * 60)
    legend = draw_legend(entries, _WIDTH / points)
    for lanes in parts(points):
        drawn = lay_out(chart._replace(lanes=list(lanes)), timetable.clock, scale, now)
        yield from _titled(chart.title, timetable, window, Picture(drawn.with_legend(legend), points))


def _stock_pages(timetable: Timetable, window: Window) -> Iterator[Flowable]:
    (start, end), room = window, _WIDTH / POINTS_PER_PIXEL
    legend = draw_legend(stock_legend(timetable, timetable.silos), room)
    scale = Scale(start, end, (room - stock_labels_width(timetable.silos) - 1) / (end - start) * 60)
    most = (_HEIGHT / POINTS_PER_PIXEL - legend.height - axis.HEIGHT) // SILO_HEIGHT
    for silos in _even_parts(timetable.silos, int(most)):
        picture = Picture(lay_out_stock(timetable, silos, scale).with_legend(legend))
        yield from _titled(_("Silo stock"), timetable, window, picture)


def _titled(title: str, timetable: Timetable, window: Window, picture: Picture) -> Iterator[Flowable]:
    """Low charts share a page."""
    yield CondPageBreak(picture.height + _TITLE_HEIGHT)
    yield subtitle(f"{title} · {timetable.clock.moment(window[0])} – {timetable.clock.moment(window[1])}")
    picture.spaceAfter = 16
    yield picture


def _even_parts(lanes: Sequence[Row], most: int) -> list[Sequence[Row]]:
    parts = math.ceil(len(lanes) / most)
    return [lanes[len(lanes) * part // parts : len(lanes) * (part + 1) // parts] for part in range(parts)]
