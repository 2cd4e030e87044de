"""What every kind of file is read into: rows of cells, as they were stored."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

SERIAL_ZERO = datetime.fromisoformat("1899-12-30")  # day 0 of a spreadsheet's calendar, which has no zone
DAYS_TO_1904 = 1462
MOST_NAMED = 20
TIDY = {**dict.fromkeys(map(ord, "\x00\x1a\u200b\u2060\ufeff")), **dict.fromkeys(map(ord, "\xa0\u202f\u2009"), " ")}
ERRORS = re.compile(r"#(NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A|SPILL!|CALC!|#{2,})|Err:5\d\d")


class BadCell(Exception):
    """A cell that cannot be read as its column demands. The text gives the cause."""


@dataclass(frozen=True)
class Broken:
    """A formula that gave an error such as #REF!, or, with no error, that was never calculated."""

    error: str = ""

    def __str__(self) -> str:
        return self.error or "="


class Formatted(float):
    """A number whose format shows more than its value: the code S-007 or 3.10, or the unit of 1.2 kt."""

    shown: str
    unit: str

    def __new__(cls, number: float, shown: str, after: str) -> Self:
        cell = super().__new__(cls, number)
        cell.shown, cell.unit = shown.strip(), after.strip() if any(map(str.isalpha, after)) else ""
        return cell


Cell = str | float | datetime | timedelta | Broken
Merge = tuple[int, int, int]
"""The first row, the last row and the column of a cell that is merged downwards."""


@dataclass(slots=True)
class Line:
    number: int  # as the spreadsheet counts rows
    cells: dict[int, Cell]  # by column from 0; empty cells are left out
    width: int = 0  # in a text file, how many cells the line has, empty ones too
    hidden: bool = False
    struck: Collection[int] = ()  # the columns whose text is struck out
    merged: dict[int, int] | None = None  # for each cell that is merged from above, the row where it begins

    @property
    def own(self) -> dict[int, Cell]:
        """Without the cells that are merged from above."""
        merged = self.merged
        return {place: cell for place, cell in self.cells.items() if place not in merged} if merged else self.cells


def tidy(text: str) -> str:
    """Without the differences that nobody can see."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(TIDY)).replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def text_cell(text: str) -> Cell:
    text = tidy(text)
    return Broken(text) if text[:1] in "#E" and ERRORS.fullmatch(text) else text


def fill_merged(lines: list[Line], merges: Iterable[Merge]) -> list[Line]:
    """A cell merged downwards stands for each of its rows, whatever is stored unseen beneath it."""
    numbers = [line.number for line in lines]
    for first, last, column in merges:
        top = bisect_left(numbers, first)
        if numbers[top : top + 1] != [first] or column not in lines[top].cells:
            continue
        for place in range(top + 1, bisect_left(numbers, last + 1)):
            line = lines[place]
            line.merged = line.merged or {}
            if column in line.merged:  # merged areas overlap only in a damaged file
                break
            line.cells[column], line.merged[column] = lines[top].cells[column], first
    return lines


def shown(cell: Cell) -> str:
    """The cell as a person would type it."""
    if isinstance(cell, Formatted):
        return cell.shown
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    return str(cell)


def brief(cell: Cell) -> str:
    """Short and printable, for a message."""
    text = "".join(character if character.isprintable() else "\ufffd" for character in shown(cell)[:61])
    return text if len(text) <= 60 else text[:59] + "…"


def examples(cells: Iterable[Cell | None], most: int = 3) -> str:
    """The first few different values, by which people know a column."""
    found: dict[str, None] = {}
    for cell in cells:
        if cell is not None:
            found[brief(cell)] = None
            if len(found) == most:
                break
    return " · ".join(found)


def some(names: Sequence[object], between: str = ", ") -> str:
    """A list for a message, cut short if it is long."""
    return between.join([*map(str, names[:MOST_NAMED]), *["…"] * (len(names) > MOST_NAMED)])


def letters(column: int) -> str:
    """A column as a spreadsheet names it: 0 is A, 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
