"""The two Gantt charts, cut into pages of about ten days."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from reportlab.platypus import Flowable, PageBreak

from scheduling.reports.charts import axis
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.gantt import LANE, draw_legend, labels_width, lay_out
from scheduling.reports.charts.lanes import Chart, Lane, stope_chart, unit_chart
from scheduling.reports.clock import DAY
from scheduling.reports.pdf.blocks import subtitle
from scheduling.reports.pdf.paper import WIDE
from scheduling.reports.pdf.vectors import POINTS_PER_PIXEL, Picture
from scheduling.reports.timetable import Timetable

_WIDTH = WIDE.text_width / POINTS_PER_PIXEL
_HEIGHT = (WIDE.text_height - 22) / POINTS_PER_PIXEL
_DAYS_A_PAGE = 10
_LONGEST_LEGEND = 40

Window = tuple[int, int]


def gantt_pages(timetable: Timetable) -> Iterator[Flowable]:
    windows = _windows(timetable)
    for start, end in windows:
        stopes = [stope for stope in timetable.stopes if stope.start.minute < end and stope.end.minute >= start]
        yield from _pages(stope_chart(timetable, stopes, {}), timetable, (start, end))
    for start, end in windows:
        holds = [hold for hold in timetable.holds if hold.start.minute < end and hold.end.minute > start]
        stops = [stop for stop in timetable.stops if stop.start.minute < end and stop.end.minute > start]
        yield from _pages(unit_chart(timetable.units, holds, stops), timetable, (start, end))


def _windows(timetable: Timetable) -> list[Window]:
    """Spans of equal length that cover all the work, leaving out those in which nothing happens."""
    if not timetable.stopes:
        return []
    start, end = timetable.span
    lengths = [stope.end.minute - stope.start.minute for stope in timetable.stopes]
    # Stopes that take weeks are legible on longer pages, and must not run to hundreds of them.
    longest = max(_DAYS_A_PAGE * DAY, 10 * median(lengths), max(lengths) / 4)
    pages = math.ceil((end - start) / longest)
    # An hour to spare, so that the last bar does not end at the edge.
    length = math.ceil((end - start) / pages / 60 + 1) * 60
    busy = {
        page
        for row in [*timetable.stopes, *timetable.stops]
        for page in range(
            max(0, (row.start.minute - start) // length), min(pages, (row.end.minute - start) // length + 1)
        )
    }
    return [(start + page * length, start + (page + 1) * length) for page in sorted(busy)]


def _pages(chart: Chart, timetable: Timetable, window: Window) -> Iterator[Flowable]:
    start, end = window
    scale = Scale(start, end, (_WIDTH - labels_width(chart.lanes) - 1) / (end - start) * 60)
    # So many steps are shaded from light to dark, and a sample of them explains that.
    legend = draw_legend(chart.legend[:: -math.ceil(len(chart.legend) / _LONGEST_LEGEND)][::-1], _WIDTH)
    for lanes in _even_parts(chart.lanes, int((_HEIGHT - legend.height - axis.HEIGHT) // LANE)):
        yield PageBreak()
        yield subtitle(f"{chart.title} · {timetable.clock.moment(start)} – {timetable.clock.moment(end)}")
        yield Picture(lay_out(lanes, timetable.clock, scale).with_legend(legend))


def _even_parts(lanes: Sequence[Lane], most: int) -> list[Sequence[Lane]]:
    parts = math.ceil(len(lanes) / most)
    return [lanes[len(lanes) * part // parts : len(lanes) * (part + 1) // parts] for part in range(parts)]
