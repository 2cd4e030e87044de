"""A sheet of a workbook, a table of a web page, or a CSV file as one separator cuts it."""

from collections.abc import Callable
from typing import NamedTuple

from backfillplanner.tabular.cells import Line
from backfillplanner.tabular.limits import HEAD_ROWS


class Sheet(NamedTuple):
    name: str
    hidden: bool
    head: Callable[[], list[Line]]  # enough lines to find the header in
    lines: Callable[[int], list[Line]]  # given how many rows stand above the data, and so do not count to the limit
    active: bool = False  # it was open when the workbook was saved
    from_1904: bool = False


def whole_sheet(
    name: str, lines: Callable[[], list[Line]], hidden: bool = False, active: bool = False, from_1904: bool = False
) -> Sheet:
    """One that is read all at once, because its size has been checked beforehand."""
    return Sheet(name, hidden, lambda: lines()[:HEAD_ROWS], lambda _above: lines(), active, from_1904)
