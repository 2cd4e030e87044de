import subprocess
import sys

import openpyxl
import pytest

from backfillplanner.cli.report import run
from backfillplanner.errors import InputError
from scheduling.engine.files import to_json
from tests.reports.reading import SHANGHAI, one_stope, pages_of, records


@pytest.fixture
def files(tmp_path):
    timetable = one_stope(2, **SHANGHAI)
    (tmp_path / "case.json").write_bytes(to_json(timetable.case))
    (tmp_path / "plan.json").write_bytes(to_json(timetable.plan))
    return [str(tmp_path / "case.json"), str(tmp_path / "plan.json")]


def test_it_needs_no_database(files, tmp_path, monkeypatch):
    monkeypatch.setenv("BACKFILL_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("DATABASE_URL", "no database")
    subprocess.run([sys.executable, "-m", "backfillplanner", "report", *files, "-o", tmp_path / "计划.PDF"], check=True)
    assert "NOT APPROVED" in pages_of((tmp_path / "计划.PDF").read_bytes())[0]
    assert not (tmp_path / "data").exists()


def test_a_workbook_and_one_sheet(files, tmp_path):
    run([*files, "-o", str(tmp_path / "plan.xlsx")])
    assert records(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Stopes"])[0]["Delay (h)"] == 2
    run([*files, "-o", str(tmp_path / "day.pdf"), "--sheets", "day", "--only", "2027-03-04"])
    assert "Day sheet: 2027-03-04" in pages_of((tmp_path / "day.pdf").read_bytes())[0]


@pytest.mark.parametrize(
    ("output", "flags", "message"),
    [
        ("out.docx", [], "out.docx: the name must end in .pdf or .xlsx"),
        ("out.xlsx", ["--sheets", "pour"], "sheets come as a PDF"),
        ("out.pdf", ["--only", "1-1"], "--only needs --sheets"),
        ("out.pdf", ["--sheets", "pour", "--only", "9-9"], "no stope “9-9”"),
        ("missing/out.pdf", [], "Cannot write"),
    ],
)
def test_a_bad_request_leaves_no_file(files, tmp_path, output, flags, message):
    with pytest.raises(InputError, match=message):
        run([*files, "-o", str(tmp_path / output), *flags])
    assert not (tmp_path / output).exists()


def test_a_plan_that_breaks_a_rule_is_not_printed(files, tmp_path):
    (tmp_path / "plan.json").write_text('{"stopes": [{"id": "1-1", "start_h": 0, "units": {"crew": "Team 9"}}]}')
    with pytest.raises(InputError, match=r"plan\.json.*1-1"):
        run([*files, "-o", str(tmp_path / "out.pdf")])
    assert not (tmp_path / "out.pdf").exists()
