"""Reads a CSV file or a workbook into rows of typed values."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import time
from itertools import pairwise
from typing import Any

from backfillplanner.errors import InputError
from backfillplanner.tabular.asides import asides
from backfillplanner.tabular.cells import BadCell, Broken, Cell, Line, brief, letters, some
from backfillplanner.tabular.codes import DASHES, is_blank
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.dates import time_of_day
from backfillplanner.tabular.layout import TableLayout, read_layout
from backfillplanner.tabular.questions import Answers, Decisions, Question
from backfillplanner.tabular.readers import Reader, Readers
from backfillplanner.tabular.records import note_blanks, records, share_merged
from backfillplanner.tabular.rows import Fault, Row
from backfillplanner.tabular.source import Source
from backfillplanner.words import gettext as _
from backfillplanner.words import ngettext

MAX_FAULTS_LISTED = 50


class Faulty(InputError):
    def __init__(self, name: str, faults: Sequence[Fault]) -> None:
        lines = [f"{name}, {fault}" for fault in faults[:MAX_FAULTS_LISTED]]
        if more := len(faults) - len(lines):
            lines.append(ngettext("And %(count)s more fault.", "And %(count)s more faults.", more) % {"count": more})
        super().__init__("\n".join(lines))


@dataclass
class Table:
    layout: TableLayout
    rows: list[Row]
    notes: list[str]  # what was left out or decided, for the user to see
    settled: dict[Question, str]  # the questions that have an answer

    @property
    def found(self) -> dict[str, str]:
        return self.layout.found

    def carry_down(self, key: str, needs: Callable[[Row], bool] = lambda row: True, leads: bool = False) -> None:
        """Where a column names each group of rows only once, gives that value to the rows below it that need one.

        An empty cell may also be a slip. So half the cells must be empty, unless the column `leads` the rows.
        """
        if key not in self.found:
            return
        place = self.layout.places[key]
        cells = [row.cells.get(place) for row in self.rows]
        repeated = any(cell is not None and cell == below for cell, below in pairwise(cells))
        if repeated or not (leads or cells.count(None) * 2 >= len(cells)):
            return
        value, carried = None, []
        for row in self.rows:
            if place in row.cells:
                value = row.values[key]
            elif value is not None and needs(row):
                row.values[key] = value
                carried.append(row.number)
        if carried:
            note = _("Empty cells in column “%(column)s” were given the value above them. Rows: %(rows)s.")
            self.notes.append(note % {"column": self.found[key], "rows": some(carried)})

    def refuse_faults(self) -> None:
        if faults := [fault for row in self.rows for fault in row.faults]:
            raise Faulty(self.layout.name, faults)


def read_table(
    data: bytes, name: str, columns: Sequence[Column], answers: Answers | None = None, legacy: str = "gb18030"
) -> Table:
    """Raises `Undecided` for what the answers leave open, and `InputError` for a file that cannot be read at all.

    A cell that cannot be read becomes a fault of its row.
    """
    return read_rows(read_layout(data, name, columns, answers or {}, legacy), answers or {})


def read_rows(layout: TableLayout, answers: Answers) -> Table:
    source, places = layout.source, layout.places
    if missing := [column for column in layout.columns if column.required and column.key not in places]:
        raise layout.lacks(missing)
    if missing := layout.in_strange_units():
        raise layout.lacks(missing)
    present = {column: places[column.key] for column in layout.columns if column.key in places}
    keys = [place for column, place in present.items() if column.required]
    prose = [place for column, place in present.items() if column.is_prose]
    no_data = asides(source.lines, source.header, keys, prose)
    # A remark beside or far below the table is no row of it.
    edge = range(min(source.header.headings), max(source.header.headings) + 1)
    lines = [line for line in source.lines if line.number not in no_data and any(c in edge for c in line.cells)]
    decisions = Decisions(layout.name, answers)
    lines = records(lines, present, decisions)
    readers = Readers(source, lines, present, decisions).all()
    decisions.insist()
    rows = [_row(line, source, present, readers) for line in lines]
    note_blanks(lines, present, decisions)
    for column, place in present.items():
        if column.kind == "number" and any(line.merged for line in lines):
            share_merged(rows, lines, column, place, source.header.headings[place], decisions)
    decisions.insist()
    for key, place in layout.clocks.items():
        for row in rows:
            _add_time_of_day(row, key, place, source.header.headings[place])
    notes = _notes(source, layout.used, no_data) + decisions.notes
    return Table(layout, rows, notes, dict(decisions.settled.values()))


def _row(line: Line, source: Source, places: dict[Column, int], readers: dict[str, Reader]) -> Row:
    row = Row(line.number, dict.fromkeys(readers), line.cells)
    if line.width and max(line.cells) >= source.header.line.width:
        cause = _("The row has more cells than the header. Put quotation marks round a value with “%(mark)s” in it.")
        row.faults.append(Fault(line.number, "", cause % {"mark": source.separator}))
        return row
    for column, place in places.items():
        try:
            row.values[column.key] = _value(line.cells.get(place), column, readers[column.key])
        except BadCell as cause:
            row.faults.append(Fault(line.number, source.header.headings[place], str(cause)))
    return row


def _add_time_of_day(row: Row, key: str, place: int, heading: str) -> None:
    day, cell = row.values[key], row.cells.get(place)
    if day is None or cell is None or is_blank(cell) or day.time() != time.min:
        return
    if (since_midnight := time_of_day(cell)) is None:
        cause = _("“%(value)s” is not a time of day. Write it like 08:00.")
        row.faults.append(Fault(row.number, heading, cause % {"value": brief(cell)}))
    else:
        row.values[key] = day + since_midnight


def _value(cell: Cell | None, column: Column, read: Reader) -> Any:
    if isinstance(cell, Broken):
        if cell.error:
            raise BadCell(_("The cell holds the spreadsheet error %(error)s.") % {"error": brief(cell.error)})
        raise BadCell(_("The cell's formula was never calculated. Open the workbook in Excel, and save it again."))
    if cell is None and column.required:
        raise BadCell(_("The cell is empty."))
    if is_blank(cell, column.kind) and not column.required and column.kind != "text":
        return column.dash if cell in DASHES else None
    return None if cell is None else read(cell)


def _notes(source: Source, used: Collection[int], no_data: Collection[int]) -> list[str]:
    headings, notes = source.header.headings, []
    if len(source.sheets) > 1:
        notes.append(_("The sheet “%(sheet)s” was read.") % {"sheet": source.sheet})
    if source.encoding and not source.encoding.startswith("utf"):
        notes.append(_("The file was read as %(encoding)s.") % {"encoding": source.encoding.upper()})
    if unknown := [brief(heading) for place, heading in headings.items() if place not in used]:
        notes.append(_("Unknown columns, ignored: %(columns)s.") % {"columns": some(unknown)})
    if unnamed := sorted({place for line in source.lines for place in line.cells} - headings.keys()):
        notes.append(_("Columns without a header, ignored: %(columns)s.") % {"columns": some([*map(letters, unnamed)])})
    if no_data:
        rows = some(sorted(no_data))
        notes.append(_("Rows of totals, comments or repeated headers, ignored: %(rows)s.") % {"rows": rows})
    return notes
