"""Reads the workbooks of Excel 97 to 2003."""

import io
from functools import partial
from itertools import islice

import xlrd

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import (
    Broken,
    Cell,
    Line,
    Sheet,
    built_in_format,
    fill_merged,
    number_cell,
    text_cell,
)
from backfillplanner.words import gettext as _


def read_sheets(data: bytes, name: str) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:  # on a damaged file, xlrd fails with whatever error the damage leads to
        message = _("%(file)s is damaged, has a password, or is not a workbook. Open it, and save it as xlsx or CSV.")
        raise InputError(message % {"file": name}) from None
    return [
        Sheet(sheet.name, bool(sheet.visibility), partial(_lines, sheet, limits.HEAD_ROWS), partial(_all, sheet))
        for sheet in book.sheets()
    ]


def _all(sheet: xlrd.sheet.Sheet, _above: int) -> list[Line]:
    """This format ends at row 65,536, within the limit."""
    return _lines(sheet)


def _lines(sheet: xlrd.sheet.Sheet, limit: int | None = None) -> list[Line]:
    rows = (Line(row + 1, _cells(sheet, row)) for row in range(sheet.nrows))
    lines = list(islice((line for line in rows if line.cells), limit))
    fill_merged(lines, ((top + 1, bottom, left) for top, bottom, left, _right in sheet.merged_cells))
    return lines


def _cells(sheet: xlrd.sheet.Sheet, row: int) -> dict[int, Cell]:
    filled = (column for column, value in enumerate(sheet.row_values(row)) if value != "")
    return {column: cell for column in filled if (cell := _cell(sheet.book, sheet.cell(row, column))) != ""}


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return text_cell(cell.value)
        case xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        case xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    key = book.xf_list[cell.xf_index].format_key
    own = book.format_map[key].format_str if key in book.format_map else None
    return number_cell(float(cell.value), own or built_in_format(key), bool(book.datemode))
