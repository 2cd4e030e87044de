"""Reads the workbooks of Excel 97 to 2003."""

import io
from functools import partial
from itertools import islice

import xlrd

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import Broken, Cell, Line, fill_merged, text_cell
from backfillplanner.tabular.filetypes.sheets import Sheet
from backfillplanner.tabular.number_formats import built_in_format, number_cell
from backfillplanner.words import gettext as _


def read_sheets(data: bytes, name: str) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:  # on a damaged file, xlrd fails with whatever error the damage leads to
        message = _("%(file)s is damaged, has a password, or is not a workbook. Open it, and save it as xlsx or CSV.")
        raise InputError(message % {"file": name}) from None
    return [
        Sheet(
            sheet.name,
            bool(sheet.visibility),
            partial(_lines, sheet, limits.HEAD_ROWS),
            partial(_all, sheet),
            bool(sheet.sheet_visible),
            bool(book.datemode),
        )
        for sheet in book.sheets()
    ]


def _all(sheet: xlrd.sheet.Sheet, _above: int) -> list[Line]:
    """This format ends at row 65,536, within the limit."""
    return _lines(sheet)


def _lines(sheet: xlrd.sheet.Sheet, limit: int | None = None) -> list[Line]:
    rows = (_line(sheet, row) for row in range(sheet.nrows))
    lines = list(islice((line for line in rows if line.cells), limit))
    return fill_merged(lines, ((top + 1, bottom, left) for top, bottom, left, _right in sheet.merged_cells))


def _line(sheet: xlrd.sheet.Sheet, row: int) -> Line:
    book, cells = sheet.book, _cells(sheet, row)
    fonts = {column: book.xf_list[sheet.cell_xf_index(row, column)].font_index for column in cells}
    struck = [
        column for column, font in fonts.items() if any(each.struck_out for each in book.font_list[font : font + 1])
    ]
    return Line(row + 1, cells, hidden=row in sheet.rowinfo_map and bool(sheet.rowinfo_map[row].hidden), struck=struck)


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
