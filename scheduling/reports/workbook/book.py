"""Sheets with real dates and numbers, text that stays text, and the same print set-up throughout."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime
from io import BytesIO
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.chart import Chart
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from backfillplanner.words import gettext as _
from scheduling.reports.charts.palette import GRID, NAVY, PAPER, STAMP
from scheduling.reports.clock import Moment
from scheduling.reports.letterhead import Letterhead
from scheduling.reports.text import printable, shortened, text_width

Value = str | float | Moment | date | None

DATE, DECIMAL, PERCENT = "yyyy-mm-dd hh:mm", "#,##0.0#", "0.0%"
DAY_FORMAT = "yyyy-mm-dd ddd"
_A4 = 9
# In characters.
_WIDEST_COLUMN, _LEGIBLE_ON_A_PAGE = 60, 200
_LINE_POINTS, _MOST_LINES = 15, 27  # Excel's tallest row is 409 points


class Column(NamedTuple):
    name: str
    number_format: str = "General"
    #: It holds sentences, so it may be wide. So may the last column.
    is_prose: bool = False


class Book:
    def __init__(self, letterhead: Letterhead) -> None:
        self._output = BytesIO()
        self._book = Workbook(self._output, {"in_memory": True})
        self._formats: dict[frozenset[tuple[str, Any]], Format] = {}
        self._letterhead = letterhead

    def close(self) -> bytes:
        self._book.close()
        return self._output.getvalue()

    def format(self, **properties: Any) -> Format:
        key = frozenset(properties.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def line_chart(self) -> Chart:
        return self._book.add_chart({"type": "scatter", "subtype": "straight"})

    def sheet(self, name: str) -> Worksheet:
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5)
        # A header holds 255 characters, and reads & as the start of a code.
        site = shortened(printable(self._letterhead.site), 1, 25).replace("&", "&&")
        # XlsxWriter takes even an escaped &G or &[Picture] for a picture, and then drops the header with its stamp.
        site = re.sub(r"&(?=[G\[])", "&\u200b", site)
        about = " · ".join(filter(None, [site, self._letterhead.edition]))
        sheet.set_header(f"&L{about}&C&A&R&B&K{STAMP[1:]}{self._letterhead.stamp}")
        page = _("Page %(page)s of %(pages)s") % {"page": "&P", "pages": "&N"}
        sheet.set_footer(f"&L{self._letterhead.clock.note}&R{page}")
        return sheet

    def write(self, sheet: Worksheet, row: int, column: int, value: Value, **properties: Any) -> None:
        if isinstance(value, Moment):
            value, properties = value.at or value.hour, properties | {"num_format": DECIMAL}
        if isinstance(value, datetime):
            # A cell has no zone, so it holds what the site's clocks show.
            shown = value.astimezone(self._letterhead.clock.zone).replace(tzinfo=None, second=0, microsecond=0)
            sheet.write_datetime(row, column, shown, self.format(**properties | {"num_format": DATE}))
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self.format(**properties | {"num_format": DAY_FORMAT}))
        elif isinstance(value, str) and value:
            self._write_text(sheet, row, column, printable(value), self.format(**properties))
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, self.format(**properties))
        else:
            sheet.write_blank(row, column, None, self.format(**properties))

    @staticmethod
    def _write_text(sheet: Worksheet, row: int, column: int, text: str, format: Format) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own rich-text XML. In pieces it is escaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], format)
        else:
            sheet.write_string(row, column, text, format)

    def table(self, name: str, columns: Sequence[Column], rows: Sequence[Sequence[Value]]) -> Worksheet:
        """A sheet that is one table, with its header frozen, filtered and repeated in print."""
        sheet, widths = self.sheet(name), []
        for at, column in enumerate(columns):
            values = [row[at] for row in rows]
            width = max(characters(column.name) + 4, max(map(characters, set(values)), default=0) + 3)
            widths.append(
                min(width, _WIDEST_COLUMN if column.is_prose or at == len(columns) - 1 else _WIDEST_COLUMN / 2)
            )
            sheet.set_column(at, at, widths[-1])
            # Numbers stand under their heading, which must keep clear of the filter's button.
            side = {"align": "right", "indent": 2} if any(map(_is_number, values)) else {"align": "left", "indent": 1}
            self.write(sheet, 0, at, column.name, bold=True, font_color=PAPER, bg_color=NAVY, valign="vcenter", **side)
            look = {"num_format": column.number_format, "valign": "top", "bottom": 1, "bottom_color": GRID, **side}
            for row, value in enumerate(values, 1):
                self.write(sheet, row, at, value, text_wrap=width > widths[-1], **look)
        for row, cells in enumerate(rows, 1):
            fit_height(sheet, row, cells, widths)
        sheet.set_row(0, 22)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0)
        sheet.fit_to_pages(math.ceil(sum(widths) / _LEGIBLE_ON_A_PAGE), 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576", "two_digit_text_year": "A1:XFD1048576"})
        return sheet


def _is_number(value: Value) -> bool:
    return value.at is None if isinstance(value, Moment) else isinstance(value, int | float)


def fit_height(sheet: Worksheet, row: int, values: Sequence[Value], widths: Sequence[float]) -> None:
    """Not every program makes room for wrapped text by itself."""
    shares = [characters(value) / width for value, width in zip(values, widths, strict=True) if isinstance(value, str)]
    # Lines break at words, and so are not full.
    if (lines := math.ceil(max(shares, default=0) * 1.05)) > 1:
        sheet.set_row(row, min(lines, _MOST_LINES) * _LINE_POINTS)


def characters(value: Value) -> float:
    """About how wide a value is, in Excel's unit: the width of a digit."""
    if isinstance(value, str):
        return text_width(value, 1) / text_width("0", 1) * 1.1
    return len(DATE) if isinstance(value, date) or (isinstance(value, Moment) and value.at) else 8
