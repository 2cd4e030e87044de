"""The one Gantt layout, for screen and paper."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from scheduling.reports.charts import axis, palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.breaks import draw_breaks
from scheduling.reports.charts.lanes import Bar, Chart, Item, Lane
from scheduling.reports.charts.palette import Paint
from scheduling.reports.charts.shapes import Box, Drawing, Group, Label, Lines, Placed, Shape
from scheduling.reports.clock import Clock
from scheduling.reports.text import shortened, text_width

LANE = 22
_NAME_SIZE, _SMALL, _TINY = 12, 10.5, 8.5
_WIDEST_NAME, _WIDEST_DETAIL = 170, 100
_PAD = 8
_THINNEST_BAR = 1.5
_HATCH_GAP = 5


class GanttParts(NamedTuple):
    """Three parts at one scale, so that a page can keep the first two in view while the body scrolls."""

    header: Drawing
    labels: Drawing
    body: Drawing

    def with_legend(self, legend: Drawing) -> list[Placed]:
        left, top = self.labels.width, legend.height + self.header.height
        return [
            Placed(0, 0, legend),
            Placed(left, legend.height, self.header),
            Placed(0, top, self.labels),
            Placed(left, top, self.body),
        ]


def lay_out(chart: Chart, clock: Clock, scale: Scale, now: int | None = None) -> GanttParts:
    lanes, ticks = chart.lanes, axis.ticks(clock, scale)
    height = max(1, len(lanes)) * LANE
    shapes = _background(lanes, scale.width)
    shapes += [*draw_breaks(chart.shades, clock, scale, 0, height), *draw_grid(ticks, scale, height)]
    for row, lane in enumerate(lanes):
        shapes += [*draw_breaks(lane.shades, clock, scale, row * LANE, LANE), *_lane(lane, scale, row * LANE)]
    shapes += draw_now(now, scale, height)
    return GanttParts(axis.draw_axis(ticks, scale), _labels(lanes, height), Drawing(scale.width, height, shapes))


def draw_grid(ticks: axis.Ticks, scale: Scale, height: float) -> Iterator[Shape]:
    for tier, colour in ((ticks.marks, palette.GRID), (ticks.periods, palette.RULE)):
        places = [scale.x(at) for at, _name in tier if scale.start < at < scale.end]
        yield Lines([[(x, 0), (x, height)] for x in places], colour)


def draw_now(now: int | None, scale: Scale, height: float) -> Iterator[Shape]:
    if now is not None and scale.start <= now <= scale.end:
        line = Lines([[(scale.x(now), 0), (scale.x(now), height)]], palette.NOW, 2)
        yield Group([line], {"class": "gantt-now"})


def shows(item: Item, scale: Scale) -> bool:
    start, end = item.bars[0].start, item.bars[-1].end
    return start < scale.end and (end > scale.start or start == scale.start)


def _column_widths(lanes: Sequence[Lane]) -> tuple[float, float]:
    name = max((text_width(lane.name, _NAME_SIZE) for lane in lanes), default=0)
    detail = max((text_width(lane.detail, _SMALL) for lane in lanes), default=0)
    return min(name, _WIDEST_NAME), min(detail, _WIDEST_DETAIL)


def labels_width(lanes: Sequence[Lane]) -> int:
    return round(sum(_column_widths(lanes)) + 3 * _PAD)


def _labels(lanes: Sequence[Lane], height: float) -> Drawing:
    (name_room, detail_room), width = _column_widths(lanes), labels_width(lanes)
    shapes = _background(lanes, width)
    for row, lane in enumerate(lanes):
        if row == 0 or not lane.continues:
            y = (row + 0.5) * LANE
            name = Label(_PAD, y, shortened(lane.name, _NAME_SIZE, name_room), _NAME_SIZE)
            detail = Label(width - _PAD, y, shortened(lane.detail, _SMALL, detail_room), _SMALL, palette.MUTED, "end")
            cut = (name.text, detail.text) != (lane.name, lane.detail)
            shapes.append(Group([name, detail], tooltip=[lane.name, lane.detail] if cut else []))
    shapes.append(Lines([[(width - 0.5, 0), (width - 0.5, height)]], palette.RULE))
    return Drawing(width, height, shapes)


def _background(lanes: Sequence[Lane], width: float) -> list[Shape]:
    """Stripes, with the lanes of one unit in the same one."""
    stripes = accumulate(not lane.continues for lane in lanes)
    shaded = [Box(0, row * LANE, width, LANE, palette.STRIPE) for row, stripe in enumerate(stripes) if stripe % 2 == 0]
    return [Box(0, 0, width, max(1, len(lanes)) * LANE, palette.PAPER), *shaded]


def _lane(lane: Lane, scale: Scale, top: float) -> Iterator[Shape]:
    for item in lane.items:
        if shows(item, scale):
            yield Group([shape for bar in item.bars for shape in _bar(bar, scale, top)], item.attributes, item.tooltip)
    if lane.remark:
        after = scale.x(max(item.bars[-1].end for item in lane.items)) + 5
        if after + text_width(lane.remark, _SMALL) <= scale.width:
            yield Label(after, top + LANE * 0.45, lane.remark, _SMALL, palette.MUTED)


def _bar(bar: Bar, scale: Scale, top: float) -> list[Shape]:
    if bar.end < scale.start or bar.start >= scale.end:
        return []
    left = scale.x(bar.start)
    width = max(scale.x(bar.end) - left, _THINNEST_BAR)
    shapes = _painted(bar.paint, left, top, width)
    paused = [(scale.x(start), scale.x(end)) for start, end in bar.pauses]
    paused = [(start, end) for start, end in paused if end - start >= _THINNEST_BAR]
    for start, end in paused:
        shapes += _painted(palette.PAUSE, start, top, end - start)
    return [*shapes, *_label(bar, left, top, width, is_hatched=bool(paused))] if bar.label else shapes


def _label(bar: Bar, left: float, top: float, width: float, is_hatched: bool) -> Iterator[Shape]:
    if size := next((size for size in (_SMALL, _TINY) if text_width(bar.label, size) + 1 <= width), None):
        x, y, room = left + width / 2, top + LANE / 2, text_width(bar.label, size)
        if is_hatched:
            yield Box(x - room / 2, y - size / 2, room, size, bar.paint.fill)
        yield Label(x, y, bar.label, size, bar.paint.ink, "middle")


def _painted(paint: Paint, left: float, top: float, width: float) -> list[Shape]:
    box = Box(left, top + paint.top * LANE, width, paint.height * LANE, paint.fill, paint.outline, paint.opacity)
    if not paint.hatched:
        return [box]
    strokes = []
    for foot in range(1 - int(box.height), math.ceil(width), _HATCH_GAP):
        start, end = max(foot, 0), min(foot + box.height, width)
        strokes.append([(left + x, box.y + box.height - (x - foot)) for x in (start, end)])
    return [box, Lines(strokes, paint.ink, 0.6)]


def draw_legend(entries: Sequence[tuple[str, Paint]], room: float) -> Drawing:
    """The entries side by side, on as many lines as they need."""
    swatch, line_height = 18, LANE + 2
    shapes: list[Shape] = []
    x = y = widest = 0.0
    for name, paint in entries:
        text = shortened(name, _NAME_SIZE, 260)
        width = swatch + 6 + text_width(text, _NAME_SIZE) + 10
        if x and x + width > room:
            x, y = 0, y + line_height
        shapes += [*_painted(paint, x + 1, y, swatch), Label(x + swatch + 6, y + LANE / 2, text, _NAME_SIZE)]
        x += width
        widest = max(widest, x)
    return Drawing(widest, y + line_height, shapes)
