"""A small table, and ways to write it."""

import io
from datetime import datetime

import openpyxl

from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.table import read_table

COLUMNS = (
    Column("stope", "Stope", "code", ("采场",), required=True),
    Column("ready", "Ready", "date", ("就绪时间", "ready time", "ready date", "就绪日期")),
    Column("tonnes", "Fill (t)", "number", ("fill", "充填量"), unit="t", adds_up=True),
    Column("note", "Note"),
)
CURE = Column("cure", "Cure (h)", "number", ("cure", "养护"), unit="h")
TEXT = "Stope,Ready,Fill (t)\n3-4,2027-03-04 08:00,1018.3\n101,2027-03-17 16:00,8\n007,2027-03-20 00:00,0.5\n"


def at(text):
    return datetime.fromisoformat(text)


ROWS = [("3-4", at("2027-03-04 08:00"), 1018.3), ("101", at("2027-03-17 16:00"), 8), ("007", at("2027-03-20"), 0.5)]


def table_of(content, **answers):
    return read_table(content.encode() if isinstance(content, str) else content, "list", (*COLUMNS, CURE), answers)


def rows_of(content, **answers):
    table = table_of(content, **answers)
    table.refuse_faults()
    return [tuple(row.values.values()) for row in table.rows]


def column_of(heading, cells, **answers):
    """What these cells are read as, under that heading."""
    text = f"Stope;{heading}\n" + "".join(f"s{number};{cell}\n" for number, cell in enumerate(cells))
    return [value for _stope, value in rows_of(text, **answers)]


def faults_of(content, **answers):
    return [str(fault) for row in table_of(content, **answers).rows for fault in row.faults]


def workbook(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(out := io.BytesIO())
    return out.getvalue()
