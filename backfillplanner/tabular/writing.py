"""Writes rows as CSV or xlsx, so that no text becomes a formula and all of it reads back the same."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from backfillplanner.tabular.codes import DASHES, FORMULA, is_no_code, needs_guard
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.numbers import is_doubtful
from backfillplanner.words import gettext as _

Rows = Iterable[Mapping[str, Any]]
NUMBER_FORMATS = {"code": "@", "text": "@", "numbers": "@", "date": "yyyy-mm-dd hh:mm"}


def write_csv(columns: Sequence[Column], rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads Chinese."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(_text(column.label) for column in columns)
    writer.writerows([_text(row.get(column.key), column.kind) for column in columns] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _text(value: Any, kind: str = "text") -> str:
    match value:
        case None:
            return ""
        case bool():
            return _("yes") if value else _("no")
        case datetime():
            return value.isoformat(" ", "seconds" if value.second else "minutes")
        case float() | int():
            text = repr(value).removesuffix(".0")
            return text + "0" * is_doubtful(text)  # 1.234 could be read as thousands, but 1.2340 cannot
    return f"'{value}" if needs_guard(value) or (kind == "code" and is_no_code(value)) else value


def write_xlsx(columns: Sequence[Column], rows: Rows, title: str) -> bytes:
    """Columns of codes are formatted as text all the way down, so that Excel leaves a newly typed 3-4 alone."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", title)[:31])
        heading = book.add_format({"bold": True, "bg_color": "#E4E9EE", "bottom": 1, "num_format": "@"})
        formats = [book.add_format({"num_format": NUMBER_FORMATS.get(c.kind, "General")}) for c in columns]
        for place, column in enumerate(columns):
            width = len(column.label.encode("gb18030")) + 4  # a Chinese character is two wide
            sheet.set_column(place, place, max(width, 18 if column.kind in ("date", "text") else 12), formats[place])
            sheet.write_string(0, place, column.label, heading)
            if column.note:
                sheet.data_validation(0, place, 0, place, {"validate": "any", "input_message": column.note[:255]})
        number = 0
        for number, row in enumerate(rows, 1):
            for place, column in enumerate(columns):
                _write_cell(sheet, number, place, row.get(column.key), column.kind, formats[place])
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, number, len(columns) - 1)
    return out.getvalue()


class _Exact(float):
    """XlsxWriter writes 16 digits, and some numbers need 17 to come back the same."""

    def __format__(self, _spec: str) -> str:
        return repr(self).removesuffix(".0")


def _write_cell(sheet: Any, row: int, column: int, value: Any, kind: str, cell_format: Any) -> None:
    if isinstance(value, datetime) and not value.tzinfo:
        sheet.write_datetime(row, column, value, cell_format)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        sheet.write_number(row, column, _Exact(value), cell_format)
    elif isinstance(value, str) and FORMULA.match(value) and value not in DASHES:
        sheet.write_string(row, column, value, cell_format)  # a text cell is never a formula
    elif text := _text(value, kind):
        sheet.write_string(row, column, text, cell_format)
