"""The stock chart: each silo's stock over time against its reserve, on the time axis of the Gantt charts."""

from collections.abc import Iterator, Sequence

from backfillplanner.words import gettext as _
from scheduling.reports.charts import axis, palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.breaks import Shade, draw_breaks
from scheduling.reports.charts.gantt import GanttParts, draw_grid, draw_now
from scheduling.reports.charts.lanes import Legend
from scheduling.reports.charts.shapes import Area, Box, Drawing, Group, Label, Lines, Shape
from scheduling.reports.rows import SiloRow
from scheduling.reports.text import shortened, text_width, weight
from scheduling.reports.timetable import Timetable

SILO_HEIGHT = 88
_MARGIN, _PAD = 10, 8
_NAME_SIZE, _SMALL = 12, 10.5
_WIDEST_NAME = 170


def stock_legend(timetable: Timetable, silos: Sequence[SiloRow]) -> Legend:
    legend = [(_("Stock"), palette.STOCK), (_("Reserve"), palette.RESERVE)]
    has_breaks = any(_feed_shades(timetable, silo) for silo in silos)
    return [*legend, (_("Break"), palette.BREAK)] if has_breaks else legend


def lay_out_stock(timetable: Timetable, silos: Sequence[SiloRow], scale: Scale, now: int | None = None) -> GanttParts:
    ticks, height = axis.ticks(timetable.clock, scale), max(1, len(silos)) * SILO_HEIGHT
    shapes: list[Shape] = [Box(0, 0, scale.width, height, palette.PAPER), *draw_grid(ticks, scale, height)]
    for row, silo in enumerate(silos):
        top = row * SILO_HEIGHT
        shades = _feed_shades(timetable, silo)
        shapes += draw_breaks(shades, timetable.clock, scale, top + _MARGIN, SILO_HEIGHT - 2 * _MARGIN)
        facts = [silo.unit, *_facts(silo)]
        shapes.append(Group(list(_silo(silo, scale, top)), {"class": "gantt-stock", "data-unit": silo.unit}, facts))
    shapes += draw_now(now, scale, height)
    return GanttParts(axis.draw_axis(ticks, scale), _labels(silos, height), Drawing(scale.width, height, shapes))


def stock_labels_width(silos: Sequence[SiloRow]) -> int:
    tonnes = max((text_width(weight(silo.capacity_t), _SMALL) for silo in silos), default=0)
    return round(_name_room(silos) + tonnes + 3 * _PAD)


def _name_room(silos: Sequence[SiloRow]) -> float:
    names = (min(text_width(silo.unit, _NAME_SIZE), _WIDEST_NAME) for silo in silos)
    return max([0, *names, *(text_width(fact, _SMALL) for silo in silos for fact in _facts(silo))])


def _facts(silo: SiloRow) -> list[str]:
    return [
        _("Lowest %(tonnes)s") % {"tonnes": weight(silo.lowest_t)},
        _("Reserve %(tonnes)s") % {"tonnes": weight(silo.reserve_t)},
    ]


def _feed_shades(timetable: Timetable, silo: SiloRow) -> list[Shade]:
    feed = timetable.replay.timelines[silo.unit].resource.feed
    return [Shade(feed.calendar)] if feed and feed.calendar else []


def _silo(silo: SiloRow, scale: Scale, top: float) -> Iterator[Shape]:
    def y(tonnes: float) -> float:
        return top + SILO_HEIGHT - _MARGIN - (SILO_HEIGHT - 2 * _MARGIN) * max(0, tonnes) / (silo.capacity_t or 1)

    def level(tonnes: float) -> list[tuple[float, float]]:
        return [(0, y(tonnes)), (scale.width, y(tonnes))]

    yield Lines([level(0), level(silo.capacity_t)], palette.RULE)
    if line := [(scale.x(minute), y(tonnes)) for minute, tonnes in silo.between(scale.start, scale.end)]:
        yield Area([(line[0][0], y(0)), *line, (line[-1][0], y(0))], palette.STOCK.fill, palette.STOCK.opacity)
        yield Lines([line], palette.STOCK.outline or palette.INK, 1.2)
    yield Lines([level(silo.reserve_t)], palette.RESERVE.fill, 1.5)


def _labels(silos: Sequence[SiloRow], height: float) -> Drawing:
    width, room = stock_labels_width(silos), _name_room(silos)
    shapes: list[Shape] = [Box(0, 0, width, height, palette.PAPER)]
    for row, silo in enumerate(silos):
        top, bottom = row * SILO_HEIGHT + _MARGIN, (row + 1) * SILO_HEIGHT - _MARGIN
        shapes.append(Label(_PAD, top + 14, shortened(silo.unit, _NAME_SIZE, room), _NAME_SIZE))
        shapes += [Label(_PAD, top + 32 + 15 * at, fact, _SMALL, palette.MUTED) for at, fact in enumerate(_facts(silo))]
        for y, tonnes in ((top, silo.capacity_t), (bottom, 0)):
            shapes.append(Label(width - _PAD, y, weight(tonnes), _SMALL, palette.MUTED, "end"))
    shapes.append(Lines([[(width - 0.5, 0), (width - 0.5, height)]], palette.RULE))
    return Drawing(width, height, shapes)
