"""A row of a table once it is read, and what may be wrong with it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from backfillplanner.tabular.cells import Cell
from backfillplanner.words import gettext as _


class Fault(NamedTuple):
    row: int
    column: str  # its heading in the file; empty if the whole row is at fault
    cause: str

    def __str__(self) -> str:
        place = _("row %(row)s, column “%(column)s”: %(cause)s") if self.column else _("row %(row)s: %(cause)s")
        return place % self._asdict()


@dataclass(slots=True)
class Row:
    number: int  # as the spreadsheet counts rows
    values: dict[str, Any]  # for each column that the file has; None where the cell is empty or at fault
    cells: dict[int, Cell]  # as stored, those of unknown columns too
    faults: list[Fault] = field(default_factory=list)
