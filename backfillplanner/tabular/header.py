"""Finds the header among titles, and the rows below it that are no data."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import NamedTuple

from backfillplanner.tabular import dates, numbers
from backfillplanner.tabular.cells import Cell, Line, shown
from backfillplanner.tabular.codes import as_code, read_text
from backfillplanner.tabular.columns import UNIT_WORDS, fold

# Wrong units are listed too, so that they join the heading and stop it from matching.
UNITS = {"", "min", "d", "days", "kg", "kt", "m3", "分钟", "天", *(word for w in UNIT_WORDS.values() for word in w)}
TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal", "合计", "总计", "小计", "共计"}
FOOTER = re.compile(
    r"(?:(?:prepared|compiled|checked|approved|printed) (?:by|on)|notes?|source"
    r"|(?:制表|编制|填表|填报|审核|审批|批准|负责)人?|备?注|说明)\s*[:：]",
    re.IGNORECASE,
)


class Header(NamedTuple):
    line: Line
    headings: dict[int, str]
    last_row: int  # a row of units, or a second tier of headings, may belong to it
    known: int  # how many headings are recognised


def is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(numbers.readings(cell) or dates.written(cell))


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
        headings[column] = heading if fold(own) == fold(unit) else f"{heading} ({unit.strip('()（）[]')})"
    tier = _second_tier(line, below, spellings) if below and units is None else {}
    headings |= tier
    known = len({fold(heading) for heading in headings.values()} & set(spellings))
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
            turned = fold(f"{part} {group}") in spellings
            tier[column] = as_code(f"{part} {group}" if turned else f"{group} {part}")[:200]
    return tier


def _units(line: Line, below: Line) -> dict[int, str] | None:
    """The units, if the row below the header holds nothing else."""
    own = {column: shown(cell) for column, cell in below.cells.items() if cell != line.cells.get(column)}
    if len(line.cells) < 2 or not own or any(fold(text) not in UNITS for text in own.values()):
        return None
    if all(len(text) == 1 and text.isupper() for text in own.values()):
        return None  # level D or unit H
    return {column: text for column, text in own.items() if fold(text)}


def asides(lines: Sequence[Line], header: Header) -> set[int]:
    """The numbers of the rows that are no data."""
    footers = takewhile(_is_footer, reversed(lines))
    return {line.number for line in footers} | {line.number for line in lines if _is_aside(line, header)}


def _is_footer(line: Line) -> bool:
    """A remark, or the names of those who sign. With a date or a number in a cell of its own, it may be a record."""
    first, *others = map(shown, line.cells.values())
    unlabelled = [cell for before, cell in zip([first, *others], others, strict=False) if before[-1] not in ":："]
    return bool(FOOTER.match(first)) and not any(map(is_value, unlabelled))


def _is_aside(line: Line, header: Header) -> bool:
    """A totals row, a comment, or the header printed again."""
    cells = list(line.cells.values())
    if len(cells) == 1 and isinstance(cells[0], str) and cells[0].startswith(("# ", "```")):
        return True
    if len(cells) < 2:
        return False
    if any(isinstance(cell, str) and fold(cell) in TOTALS for cell in cells[:3]):
        return sum(not (isinstance(cell, float) or numbers.readings(shown(cell))) for cell in cells) == 1
    return line.cells == header.line.cells
