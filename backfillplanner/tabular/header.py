"""Finds the header among titles."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from backfillplanner.tabular import dates, numbers
from backfillplanner.tabular.cells import Cell, Line, shown
from backfillplanner.tabular.codes import as_code, read_text
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.measures import SIZES, is_unit, spellings_of

UNIT_LABELS = {"", "unit", "units", "uom", "unidad", "单位"}  # what else a row of units plainly holds


class Header(NamedTuple):
    line: Line
    headings: dict[int, str]
    last_row: int  # a row of units, or a second tier of headings, may belong to it
    known: int  # how many headings are recognised


def is_value(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return bool(numbers.readings(cell) or dates.written(cell)) or dates.time_of_day(cell) is not None


def _known_as(heading: str, spellings: Collection[str]) -> str | None:
    return next((spelling for spelling in spellings_of(heading) if spelling in spellings), None)


def find_header(head: Sequence[Line], spellings: Collection[str]) -> Header | None:
    """The row with the most known headings; failing that, the widest row of words above the data."""
    usual = Counter(len(line.cells) for line in head).most_common(1)[0][0] if head else 0
    candidates, in_data = [], False
    for line, below in zip(head, [*head[1:], None], strict=False):
        header = _as_header(line, below, spellings)
        wide, values = len(line.cells) > usual * 0.6, sum(map(is_value, line.cells.values()))
        if header.known > max(1, values) or (wide and not values and (header.known or not in_data)):
            candidates.append(header)
        in_data = in_data or (values > 0 and len(line.cells) >= usual)
    return max(candidates, key=lambda header: (header.known, len(header.headings)), default=None)


def _as_header(line: Line, below: Line | None, spellings: Collection[str]) -> Header:
    headings = {column: as_code(read_text(cell))[:200] for column, cell in line.cells.items()}
    units = _units(line, below) if below else None
    for column, unit in (units or {}).items():
        # A heading merged over hours and tonnes is stored in the first of its columns.
        heading = headings.get(column) or as_code(shown(line.cells.get(column - 1, "")))
        own = heading.replace("（", "(").rpartition("(")[2]
        # A level in “m” or a date in “yyyy-mm-dd” is a level or a date all the same.
        unitless = fold(heading) in spellings and not any(fold(heading) + each in spellings for each in SIZES)
        headings[column] = heading if unitless or fold(own) == fold(unit) else f"{heading} ({unit.strip('()（）[]')})"
    tier = _second_tier(line, below, spellings) if below and units is None else {}
    headings |= tier
    known = len({_known_as(heading, spellings) for heading in headings.values()} - {None})
    return Header(line, headings, below.number if below and (tier or units is not None) else line.number, known)


def _second_tier(line: Line, below: Line, spellings: Collection[str]) -> dict[int, str]:
    """Whole headings, where the row below splits some of them: “Bottom fill” over “Time (h)” and “Tonnage”."""
    own = {column: cell for column, cell in below.cells.items() if cell != line.cells.get(column)}
    # Beside a heading that spans two columns there is a gap, and below one that spans two rows.
    if len(line.cells) < 3 or own.keys() <= line.cells.keys() or min(own) <= min(line.cells):
        return {}
    if any(map(is_value, own.values())) or len(own) < 2:
        return {}
    tier, group = {}, ""
    for column in sorted({*line.cells, *own}):
        group = shown(line.cells[column]) if column in line.cells else group
        if column in own:
            part = shown(own[column])
            turned = _known_as(f"{part} {group}", spellings)
            tier[column] = as_code(f"{part} {group}" if turned else f"{group} {part}")[:200]
    return tier


def _units(line: Line, below: Line) -> dict[int, str] | None:
    """The units, if the row below the header is one of units. Not all of them need be known."""
    own = {column: shown(cell) for column, cell in below.cells.items() if cell != line.cells.get(column)}
    if len(line.cells) < 2 or not own or any(is_value(below.cells[column]) for column in own):
        return None
    words = {column: text for column, text in own.items() if fold(text) not in UNIT_LABELS}
    known = [text for text in words.values() if is_unit(text)]
    if not words:
        return None if any(map(fold, own.values())) else {}
    if all(len(text) == 1 and text.isupper() for text in known):
        return None  # level D or unit H
    if len(known) < min(2, len(words)) and min(line.cells) in words:
        return None
    # “Bottom fill” over “Time (h)” and “t” is a second tier of headings.
    return None if any(column not in line.cells for column, text in words.items() if text not in known) else words
