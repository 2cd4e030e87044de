"""Reads the values of ods and xlsb workbooks with python-calamine.

The library gives values alone. It reads an error as an empty cell, and knows nothing of merged cells, number formats
or struck-out rows in these formats. It also lays a sheet out as a full grid, however large. So each sheet is first
surveyed for its size and for what the library leaves out.
"""

import io
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache, partial

from python_calamine import CalamineError, CalamineWorkbook

from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import Cell, Line, Merge, fill_merged, text_cell
from backfillplanner.tabular.filetypes.package import Package, damaged, readable
from backfillplanner.tabular.filetypes.sheets import Sheet, whole_sheet
from backfillplanner.tabular.number_formats import iso_cell, number_cell, to_the_second


@dataclass
class Survey:
    """Rows count from 1 and columns from 0, as in a `Line`."""

    name: str
    hidden: bool = False
    active: bool = False
    from_1904: bool = False
    filled: int = 0  # rows that hold anything
    height: int = 0
    width: int = 0
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)  # by row, those that the library misreads
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    struck: dict[int, list[int]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    def extend(self, row: int, column: int, file: str) -> None:
        """Notes that this cell holds something, and refuses a sheet that has grown past the limits."""
        if row < self.height:
            raise damaged(file)
        if row != self.height or column >= self.width:
            self.filled += row != self.height
            self.height, self.width = row, max(column + 1, self.width)
            limits.check_rows(self.filled - limits.HEAD_ROWS, file)
            limits.check_area(self.height, self.width, file)


def read_sheets(package: Package, surveys: list[Survey]) -> list[Sheet]:
    limits.check_cells(sum(survey.height * survey.width for survey in surveys), package.name)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package.data))
    except (CalamineError, OSError):
        raise damaged(package.name) from None
    return [
        whole_sheet(
            each.name, cache(partial(_lines, book, each, package.name)), each.hidden, each.active, each.from_1904
        )
        for each in surveys
    ]


def _lines(book: CalamineWorkbook, survey: Survey, name: str) -> list[Line]:
    try:
        rows = book.get_sheet_by_name(survey.name).to_python(skip_empty_area=False) if survey.filled else []
    except (CalamineError, OSError):
        raise damaged(name) from None
    lines = []
    with readable(name):
        for number in range(1, max(len(rows), survey.height) + 1):
            cells = {
                column: _cell(value, survey.formats.get((number, column), ""), survey.from_1904)
                for column, value in enumerate(rows[number - 1] if number <= len(rows) else ())
                if value != ""
            }
            cells = {
                place: cell for place, cell in sorted((cells | survey.cells.get(number, {})).items()) if cell != ""
            }
            if cells:
                hidden = number in survey.hidden_rows
                lines.append(Line(number, cells, hidden=hidden, struck=survey.struck.get(number, ())))
    return fill_merged(lines, survey.merges)


def _cell(value: object, number_format: str, from_1904: bool) -> Cell:
    match value:
        case bool():
            return "TRUE" if value else "FALSE"
        case int() | float():
            return number_cell(float(value), number_format, from_1904)
        case datetime():
            return to_the_second(value)
        case date() | time():
            return iso_cell(value.isoformat())
        case timedelta():
            return timedelta(seconds=round(value.total_seconds()))
    return text_cell(str(value))
