"""The two Gantt charts, cut into pages of about ten days."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from reportlab.platypus import Flowable, PageBreak

from backfillplanner.words import gettext as _
from scheduling.reports.charts import axis, palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.gantt import LANE, draw_legend, labels_width, lay_out
from scheduling.reports.charts.lanes import Chart, Lane, stope_chart, unit_chart
from scheduling.reports.clock import DAY
from scheduling.reports.pdf.blocks import subtitle
from scheduling.reports.pdf.paper import WIDE
from scheduling.reports.pdf.vectors import POINTS_PER_PIXEL, Picture
from scheduling.reports.rows import Span
from scheduling.reports.timetable import Timetable

_WIDTH, _HEIGHT = WIDE.text_width, WIDE.text_height - 22
_STOPE_SIZES = (0.8, 0.7, POINTS_PER_PIXEL)
_DAYS_A_PAGE = 10
_LONGEST_LEGEND = 40

Window = tuple[int, int]


def gantt_pages(timetable: Timetable) -> Iterator[Flowable]:
    windows = _windows(timetable)
    for window in windows:
        stopes = [stope for stope in timetable.stopes if _lies_in(stope, window)]
        yield from _pages(stope_chart(timetable, stopes, {}), timetable, window, _STOPE_SIZES)
    for window in windows:
        holds = [hold for hold in timetable.holds if _lies_in(hold, window)]
        stops = [stop for stop in timetable.stops if _lies_in(stop, window)]
        # Always small, so that the stopes' names fit on their bars.
        yield from _pages(unit_chart(timetable.units, holds, stops), timetable, window, [POINTS_PER_PIXEL])


def _windows(timetable: Timetable) -> list[Window]:
    """Spans from midnight to midnight that cover all the work, leaving out those in which nothing happens."""
    if not timetable.stopes:
        return []
    start, end = timetable.span
    work = [*timetable.stopes, *(stop for stop in timetable.stops if not stop.booked)]
    lengths = [stope.end.minute - stope.start.minute for stope in timetable.stopes]
    # Stopes that take weeks are legible on longer pages, and must not run to hundreds of them.
    longest = max(_DAYS_A_PAGE * DAY, 10 * median(lengths), max(lengths) / 4)
    if end - start <= longest:
        # An hour to spare, so that the last bar does not end at the edge.
        return [(start, end + 60)]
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
    return [window for window in windows if any(_lies_in(row, window) for row in work)]


def _lies_in(row: Span, window: Window) -> bool:
    start, end = window
    return row.start.minute < end and (row.end.minute > start or row.start.minute == start)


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
        yield PageBreak()
        yield subtitle(f"{chart.title} · {timetable.clock.moment(start)} – {timetable.clock.moment(end)}")
        yield Picture(lay_out(lanes, timetable.clock, scale, now).with_legend(legend), points)


def _even_parts(lanes: Sequence[Lane], most: int) -> list[Sequence[Lane]]:
    parts = math.ceil(len(lanes) / most)
    return [lanes[len(lanes) * part // parts : len(lanes) * (part + 1) // parts] for part in range(parts)]
