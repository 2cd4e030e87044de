"""The rows below the header that are no data: totals, comments, signatures and the header printed again."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from backfillplanner.tabular import numbers
from backfillplanner.tabular.cells import Broken, Cell, Line, shown
from backfillplanner.tabular.codes import TOTALS, is_blank, is_total
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.header import Header, is_value

FOOTER = re.compile(
    r"(?:(?:prepared|compiled|checked|approved|printed) (?:by|on)|notes?|source"
    r"|(?:制表|编制|填表|填报|审核|审批|批准|负责)人?|备?注|说明)\s*[:：]",
    re.IGNORECASE,
)


def asides(lines: Sequence[Line], header: Header, keys: Collection[int], prose: Collection[int]) -> set[int]:
    """Their numbers. `keys` are the places of the columns that every record fills, and `prose` those of remarks."""
    footers = takewhile(_is_footer, reversed(lines))
    others = (line for line in lines if _is_aside(line, header) or _is_total(line, keys, prose))
    found = {line.number for line in (*footers, *others)}
    return found.union(_unlabelled_totals([line for line in lines if line.number not in found], keys))


def _is_footer(line: Line) -> bool:
    """A remark, or the names of those who sign. With a date or a number in a cell of its own, it may be a record."""
    first, *others = map(shown, line.cells.values())
    unlabelled = [cell for before, cell in zip([first, *others], others, strict=False) if before[-1] not in ":："]
    return bool(FOOTER.match(first)) and not any(map(is_value, unlabelled))


def _is_aside(line: Line, header: Header) -> bool:
    """A comment, or the header printed again."""
    if len(line.cells) == 1:
        return shown(*line.cells.values()).startswith(("# ", "```"))
    return line.cells == header.line.cells


def _is_total(line: Line, keys: Collection[int], prose: Collection[int]) -> bool:
    """The word alone does not make a total: a failure mode may be “Total loss”."""
    own = line.own
    named = all(place in own and not is_blank(own[place]) for place in keys)
    for place, cell in own.items():
        if named and place > max(keys, default=2):
            break
        if isinstance(cell, str) and cell[0] != "'" and place not in prose and is_total(cell):
            unnamed = any(key not in line.cells or is_blank(line.cells[key]) for key in keys)
            if place in keys or (fold(cell) in TOTALS and (unnamed or place == min(own))):
                return True
            if all(_is_figure(own[later]) for later in own if later > place and later not in prose):
                return True
    return False


def _unlabelled_totals(lines: Sequence[Line], keys: Collection[int]) -> Iterator[int]:
    """Rows without a key that hold only sums: of all the records above, or of those since the last such row."""
    if not keys or all(line.cells.keys() & keys for line in lines):
        return
    overall: dict[int, float] = defaultdict(float)
    group: dict[int, float] = defaultdict(float)
    for line in lines:
        figures = {place: _figure(cell) for place, cell in line.cells.items() if not is_blank(cell)}
        if not line.cells.keys() & keys and any(_are_sums(figures, sums) for sums in (group, overall)):
            group.clear()
            yield line.number
            continue
        for place in figures.keys() & line.own.keys():
            overall[place] += figures[place]
            group[place] += figures[place]


def _are_sums(figures: dict[int, float], sums: dict[int, float]) -> bool:
    """The cells of a text file may each have been rounded."""
    return any(figures.values()) and all(math.isclose(figures[place], sums[place], rel_tol=1e-3) for place in figures)


def _figure(cell: Cell) -> float:
    """Its number, with a decimal point if it can be read in two ways. What is no number equals no sum."""
    if isinstance(cell, float):
        return cell
    return next(iter(numbers.readings(shown(cell)).values()), math.nan)


def _is_figure(cell: Cell) -> bool:
    """What a row of totals holds beside its label."""
    return isinstance(cell, float | Broken) or is_blank(cell) or bool(numbers.TERM.fullmatch(shown(cell)))
