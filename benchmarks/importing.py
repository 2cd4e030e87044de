"""Times imports of 10,000 rows, the refusal of files beyond the limits, and a workbook that is nearly empty.

    python -m benchmarks.importing [--only TEXT]

Each file goes into the demonstration mine, in a temporary SQLite database. A time runs from opening the file to the
commit, without Python's start. Exits 1 if a target is missed or a file has another outcome than it should.
"""

import argparse
import io
import os
import shutil
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import django
import xlsxwriter

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits

ROWS = 10_000
IMPORT_SECONDS, AT_ONCE_SECONDS = 10.0, 2.0
LAST_ROW = 1_048_576
START = datetime.fromisoformat("2027-03-01 08:00")

Rows = Iterable[Sequence[Any]]


class Trial(NamedTuple):
    name: str
    kind: str
    content: Callable[[], bytes]
    outcomes: tuple[str, ...]  # what each import of the file in turn must say
    target: float = IMPORT_SECONDS


def stopes(count: int) -> Iterator[Sequence[Any]]:
    yield "Stope", "Level", "Ready", "Bottom fill (h)", "Top fill (h)", "Bottom fill (t)", "Top fill (t)"
    for n in range(count):
        yield f"S{n}", str(n % 11 + 1), START + timedelta(hours=n / 2), 3 + n % 9, 1, 300.5 + n % 700, 40 + n % 90


def readings(count: int) -> Iterator[Sequence[Any]]:
    yield "Unit", "Date", "Stock (t)"
    for n in range(count):
        yield f"PM-{n % 6 + 1}", START - timedelta(hours=2 * n + 1), 200.5 + n % 700


def records(count: int) -> Iterator[Sequence[Any]]:
    yield "Unit", "Date", "Type", "Downtime (h)", "Work order", "Note"
    for n in range(count):
        type = "routine work" if n % 4 else "failure"
        yield f"PM-{n % 6 + 1}", START - timedelta(days=2000, hours=3 * n), type, 1.5, f"WO-{n}", "Seal replaced"


def as_csv(rows: Rows) -> bytes:
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()


def as_xlsx(rows: Rows) -> bytes:
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return out.getvalue()


def formatted_to_the_end(rows: Sequence[Sequence[Any]]) -> bytes:
    """As Excel saves a sheet in which a date format was given to every cell of a column, one by one."""
    empty = (b'<row r="%d"><c r="C%d" s="1"/></row>' % (n, n) for n in range(len(rows) + 1, LAST_ROW + 1))
    source = zipfile.ZipFile(io.BytesIO(as_xlsx(rows)))
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        for name in source.namelist():
            before, end, after = source.read(name).partition(b"</sheetData>")
            book.writestr(name, b"".join([before, *(empty if end else ()), end, after]))
    return out.getvalue()


def trials() -> Iterator[Trial]:
    def made(save: Callable[[Rows], bytes], rows: Callable[[int], Rows], count: int) -> bytes:
        return save(rows(count))

    for ending, save in (("csv", as_csv), ("xlsx", as_xlsx)):
        for rows in (stopes, readings, records):
            kind, outcomes = rows.__name__, (f"New: {ROWS}.", f"Unchanged: {ROWS}.")
            yield Trial(f"{ROWS:,} {kind}, {ending}", kind, partial(made, save, rows, ROWS), outcomes)
        too_many = partial(made, save, stopes, limits.MAX_ROWS + 1)
        yield Trial(f"100,001 rows refused, {ending}", "stopes", too_many, ("100,000 rows",), AT_ONCE_SECONDS)
    yield Trial("Over 20 MB refused", "stopes", lambda: as_csv(stopes(1000)) * 600, ("20 MB",), AT_ONCE_SECONDS)
    nearly_empty = partial(formatted_to_the_end, [*stopes(8)])
    yield Trial(f"8 stopes, formatted to row {LAST_ROW:,}", "stopes", nearly_empty, ("New: 8.",), AT_ONCE_SECONDS)


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--only", metavar="TEXT", default="", help="time only the files whose line contains this")
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ["BACKFILL_DATA_DIR"] = folder
        os.environ["DJANGO_SETTINGS_MODULE"] = "backfillplanner.settings"
        django.setup()
        return _report([trial for trial in trials() if only in trial.name], Path(folder))


def _report(chosen: list[Trial], folder: Path) -> int:
    from django.core.management import call_command
    from django.db import connection

    call_command("demo", stdout=io.StringIO())
    connection.close()
    database, file, missed = connection.settings_dict["NAME"], folder / "file", 0
    untouched = shutil.copy(database, folder / "untouched")
    print(f"{'seconds':>8} {'target':>7}  file")
    for trial in chosen:
        file.write_bytes(trial.content())
        for again, expected in enumerate(trial.outcomes):
            seconds, outcome = _import(trial.kind, file)
            remark = f"  WRONG: {outcome}" if expected not in outcome else "  MISSED" * (seconds >= trial.target)
            missed += bool(remark)
            print(f"{seconds:8.2f} {trial.target:7.1f}  {trial.name}{', again' * again}{remark}", flush=True)
        connection.close()
        shutil.copy(untouched, database)
    return 1 if missed else 0


def _import(kind: str, file: Path) -> tuple[float, str]:
    from scheduling.imports.kinds import KINDS
    from scheduling.imports.running import run_import

    began = time.perf_counter()
    try:
        preview = run_import(KINDS[kind](), limits.read_file(file), file.name, {"hours-per-day": "12"})
        outcome = preview.summary if preview.saved else str(preview.faults[0])
    except InputError as refusal:
        outcome = str(refusal)
    return time.perf_counter() - began, outcome


if __name__ == "__main__":
    sys.exit(main())
