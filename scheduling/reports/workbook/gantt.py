"""A Gantt chart in cells: a row for each lane, and a narrow column for each slot of time."""

import math
from collections.abc import Iterable, Sequence

from xlsxwriter.worksheet import Worksheet

from scheduling.reports.charts import axis, palette
from scheduling.reports.charts.axis import Scale
from scheduling.reports.charts.gantt import shows
from scheduling.reports.charts.lanes import Bar, Chart
from scheduling.reports.clock import DAY
from scheduling.reports.rows import Stretch
from scheduling.reports.text import text_width
from scheduling.reports.timetable import Timetable
from scheduling.reports.workbook.book import Book, characters

_SLOT_PIXELS = 9
_MOST_SLOTS, _SLOTS_A_PAGE = 1500, 120
_FIRST_ROW, _FIRST_COLUMN = 3, 2
_LABEL_POINTS, _LABEL_PIXELS = 8, 10
_LANE_POINTS = 18
# On the charts a wait is a thin line, and a break a light shade. A whole cell of their colour would look like work.
_CELL_COLOURS = {palette.WAITING: palette.RULE, palette.BREAK: "#ecebe8"}


def add_gantt(book: Book, name: str, chart: Chart, timetable: Timetable) -> None:
    sheet = book.sheet(name)
    start, end = timetable.span
    slot = _slot_minutes(end - start)
    slots = math.ceil((end - start) / slot)
    scale = Scale(start, start + slots * slot, _SLOT_PIXELS * 60 / slot)
    _write_legend(book, sheet, chart)
    ticks = axis.ticks(timetable.clock, scale)
    for row, tier in ((1, ticks.periods), (2, [mark for mark in ticks.marks if mark[0] >= start])):
        for minute, label in tier:
            book.write(sheet, row, _column(scale, minute), label, font_size=9, left=1, left_color=palette.RULE)
    for row, lane in enumerate(chart.lanes, _FIRST_ROW):
        sheet.set_row(row, _LANE_POINTS)
        book.write(sheet, row, 0, lane.name)
        book.write(sheet, row, 1, lane.detail, font_color=palette.MUTED)
        for column in _columns(scale, (each for shade in lane.shades for each in shade.breaks(scale, _SLOT_PIXELS))):
            book.write(sheet, row, column, None, **_filled(palette.BREAK))
        _write_bars(book, sheet, row, [bar for item in lane.items if shows(item, scale) for bar in item.bars], scale)
    for column, texts in enumerate(([lane.name for lane in chart.lanes], [lane.detail for lane in chart.lanes])):
        sheet.set_column(column, column, min(30, max(map(characters, texts), default=8) + 2))
    shaded = _columns(scale, (each for shade in chart.shades for each in shade.breaks(scale, _SLOT_PIXELS)))
    for column in range(_FIRST_COLUMN, _FIRST_COLUMN + max(slots, _SLOTS_A_PAGE) + 1):
        look = book.format(**_filled(palette.BREAK)) if column in shaded else None
        sheet.set_column_pixels(column, column, _SLOT_PIXELS, look)
    sheet.freeze_panes(_FIRST_ROW, _FIRST_COLUMN)
    sheet.repeat_rows(0, _FIRST_ROW - 1)
    sheet.repeat_columns(0, _FIRST_COLUMN - 1)
    sheet.fit_to_pages(math.ceil(slots / _SLOTS_A_PAGE), 0)
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _slot_minutes(length: int) -> int:
    """Half an hour shows the shortest common step. Long plans take longer slots, to stay of a size to scroll."""
    fitting = (slot for slot in (30, 60, 120, 240, 360, 720) if length <= slot * _MOST_SLOTS)
    return next(fitting, math.ceil(length / _MOST_SLOTS / DAY) * DAY)


def _column(scale: Scale, minute: int) -> int:
    return _FIRST_COLUMN + math.floor(scale.x(minute) / _SLOT_PIXELS + 0.5)


def _columns(scale: Scale, stretches: Iterable[Stretch]) -> set[int]:
    return {column for start, end in stretches for column in range(_column(scale, start), _column(scale, end))}


def _write_legend(book: Book, sheet: Worksheet, chart: Chart) -> None:
    column = _FIRST_COLUMN
    for name, paint in chart.legend:
        for swatch in (column, column + 1):
            book.write(sheet, 0, swatch, None, **_filled(paint))
        book.write(sheet, 0, column + 2, name, font_size=9)
        column += 4 + math.ceil(text_width(name, 12) / _SLOT_PIXELS)


def _filled(paint: palette.Paint) -> dict[str, object]:
    if paint.hatched:
        return {"pattern": 14, "fg_color": paint.ink, "bg_color": paint.fill}
    return {"bg_color": _CELL_COLOURS.get(paint, paint.fill)}


def _write_bars(book: Book, sheet: Worksheet, row: int, bars: Sequence[Bar], scale: Scale) -> None:
    for bar in bars:
        first, last = _column(scale, bar.start), _column(scale, bar.end)
        look = _filled(bar.paint) | {"top": 1, "bottom": 1, "border_color": palette.PAPER}
        paused = _columns(
            scale, (pause for pause in bar.pauses if scale.x(pause[1]) - scale.x(pause[0]) >= _SLOT_PIXELS)
        )
        working, pausing = book.format(**look), book.format(**look | _filled(palette.PAUSE))
        # A bar shorter than a slot still takes one, unless the next bar takes it back.
        for column in range(first, max(last, first + 1)):
            sheet.write_blank(row, column, None, pausing if column in paused else working)
        if bar.label:
            fits = text_width(bar.label, _LABEL_PIXELS) <= (last - first) * _SLOT_PIXELS
            label = bar.label if fits else None
            book.write(sheet, row, first, label, font_size=_LABEL_POINTS, font_color=bar.paint.ink, left=1, **look)
