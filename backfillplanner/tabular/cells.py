"""What every kind of file is read into: rows of cells, as they were stored."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

SERIAL_ZERO = datetime.fromisoformat("1899-12-30")  # day 0 of a spreadsheet's calendar, which has no zone
DAYS_TO_1904 = 1462
LAST_SERIAL = 2_958_465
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


class Padded(float):
    """A number whose format shows zeros that matter in a code: 007, 3.10."""

    shown: str


Cell = str | float | datetime | timedelta | Broken


class Line(NamedTuple):
    number: int  # as the spreadsheet counts rows
    cells: dict[int, Cell]  # by column from 0; empty cells are left out
    width: int = 0  # in a text file, how many cells the line has, empty ones too


class Sheet(NamedTuple):
    name: str
    hidden: bool
    head: Callable[[], list[Line]]  # enough lines to find the header in
    lines: Callable[[int], list[Line]]  # given how many rows stand above the data, and so do not count to the limit


def tidy(text: str) -> str:
    """Without the differences that nobody can see."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(TIDY)).replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def text_cell(text: str) -> Cell:
    text = tidy(text)
    return Broken(text) if text[:1] in "#E" and ERRORS.fullmatch(text) else text


def number_cell(number: float, number_format: str, from_1904: bool) -> Cell:
    """A workbook stores dates and times as numbers; only the format tells them apart."""
    meaning = _meaning(number_format)
    if meaning == "time" and 0 <= number < 10_000:
        return timedelta(seconds=round(number * 86400))
    if meaning in ("date", "time") and 0 <= number < LAST_SERIAL - DAYS_TO_1904:
        return SERIAL_ZERO + timedelta(days=DAYS_TO_1904 * from_1904, seconds=round(number * 86400))
    if meaning == "padded":
        whole, _point, decimals = number_format.partition(".")
        shown = f"{number:0{len(whole)}.0f}" if number.is_integer() else f"{number:.{len(decimals)}f}"
        if float(shown) == number:
            padded = Padded(number)
            padded.shown = shown
            return padded
    return number


@lru_cache(maxsize=1024)
def _meaning(number_format: str) -> str:
    if re.fullmatch(r"00+|0+\.0+", number_format):
        return "padded"
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|g/通用格式', "", number_format.lower())
    if re.search("[hs]", bare) and not re.search("[dy]", bare):
        return "time"
    return "date" if re.search("[dmy]", bare) else "number"


def built_in_format(number: int) -> str:
    """What matters of the formats that a workbook names by number alone, the East Asian ones too."""
    if number in (18, 19, 20, 21, 32, 33, 45, 46, 47):
        return "h:mm"
    if 14 <= number <= 22 or 27 <= number <= 36 or 50 <= number <= 58:
        return "yyyy-mm-dd"
    return "0.00" if number == 2 else ""


def fill_merged(lines: list[Line], merges: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged downwards (first row, last row, column) stands for each of its rows."""
    places = {line.number: place for place, line in enumerate(lines)}
    for first, last, column in merges:
        if first in places and column in (top := lines[places[first]].cells):
            for place in range(places[first] + 1, len(lines)):
                if lines[place].number > last or column in lines[place].cells:
                    break
                lines[place].cells[column] = top[column]


def shown(cell: Cell) -> str:
    """The cell as a person would type it."""
    if isinstance(cell, Padded):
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


def letters(column: int) -> str:
    """A column as a spreadsheet names it: 0 is A, 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
