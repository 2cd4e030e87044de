"""Reads CSV, whatever separates its cells."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import Cell, Line, text_cell
from backfillplanner.tabular.filetypes.sheets import Sheet
from backfillplanner.words import gettext as _

SEPARATORS = "\t;,|，"  # the comma late, because numbers may have commas in them
DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
FORCED_TEXT = re.compile(r'="([^"]*)"')
HEAD_CHARACTERS = 200_000


def readings(text: str, name: str) -> dict[str, Sheet]:
    """The text as cut by each separator that it might have. The header decides between them."""
    separators = SEPARATORS
    if declared := DECLARED.match(text):
        separators, text = declared[1], text[declared.end() :]  # Excel does not count this line as a row
    return {
        separator: Sheet("", False, partial(_head, text, separator), partial(_all, text, separator, name))
        for separator in separators
    }


def _rows(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _head(text: str, separator: str) -> list[Line]:
    lines: list[Line] = []
    with suppress(csv.Error):  # reported when the whole file is read
        found = (_line(number, row) for number, row in enumerate(_rows(text[:HEAD_CHARACTERS], separator), 1))
        lines.extend(islice((line for line in found if line.cells), limits.HEAD_ROWS))
    return lines


def _all(text: str, separator: str, name: str, above: int) -> list[Line]:
    rows, number, cells = [], 0, 0
    well_quoted = cache(partial(_is_well_quoted, text, separator))
    try:
        for number, row in enumerate(_rows(text, separator), 1):
            if joined := "".join(row).strip():
                if ("\n" in joined or "\r" in joined) and _swallows_rows(row, separator, well_quoted):
                    raise _open_quote(name, number)
                rows.append((number, row))
                cells += len(row)
                limits.check_rows(len(rows) - above, name)
                limits.check_cells(cells, name)
    except csv.Error:
        raise _open_quote(name, number + 1) from None
    return [line for number, row in rows if (line := _line(number, row)).cells]


def _swallows_rows(row: list[str], separator: str, well_quoted: Callable[[], bool]) -> bool:
    """Whether a cell holds whole rows, as it does after a quotation mark that was not meant to open one."""
    for cell in row:
        if any(line.count(separator) >= max(1, len(row) - 1) for line in re.split(r"[\r\n]+", cell)[1:]):
            between_ditto_marks = cell[0] in f"\r\n{separator}" and cell[-1] in f"\r\n{separator}"
            if between_ditto_marks or not well_quoted():
                return True
    return False


def _is_well_quoted(text: str, separator: str) -> bool:
    try:
        deque(_rows(text, separator, strict=True), maxlen=0)
    except csv.Error:
        return False
    return True


def _open_quote(name: str, number: int) -> InputError:
    message = _("%(file)s, row %(row)s: a quotation mark is not closed, or a cell is far too long.")
    return InputError(message % {"file": name, "row": number})


def _line(number: int, row: list[str]) -> Line:
    return Line(number, {column: cell for column, text in enumerate(row) if text and (cell := _cell(text))}, len(row))


def _cell(text: str) -> Cell:
    forced = text[0] == "=" and FORCED_TEXT.fullmatch(text)  # ="007" is how some programs keep Excel off a code
    return text_cell(forced[1] if forced else text)
