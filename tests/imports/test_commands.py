import json
import re
import shlex
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command

from backfillplanner.errors import InputError
from equipment.models import Failure
from scheduling.models import Fill
from tests.imports.files import STOPE_HEADER, actions, load
from tests.imports.test_records import LOG
from tests.tabular.formats import Look, xlsx


def run(*arguments):
    call_command(*map(str, arguments), stdout=(out := StringIO()), stderr=StringIO())
    return out.getvalue()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "list.csv"


def test_json_gives_the_rows_as_understood(demo, file):
    file.write_text(STOPE_HEADER + "007,2,4/3/2027 08:00,11,1018.3\n")
    with pytest.raises(InputError, match="--dates day-first"):
        run("import", "stopes", file)
    row = {"stope": "007", "level": "2", "ready": "2027-03-04T08:00"}
    row |= {"hours": [8, 0.5, 11, 0, 0.5], "tonnes": [0, 0, 1018.3, 0, 0]}
    assert json.loads(run("import", "stopes", file, "--dry-run", "--json", "--dates", "day-first")) == {"rows": [row]}
    assert Fill.objects.count() == 27


def test_flags_answer_the_questions_of_a_log(demo, file):
    file.write_text(LOG)
    flags = "--column date=Begun --column unit=FuncLoc --column type=OrdType --unit MIX0004=PM-1 --unit TRUCK7=skip"
    flags += " --type PM01=failure --type PM02=routine --type PM09=skip --hours-per-day 12 --repeats each"
    assert "New: 5. Changed: 0. Unchanged: 0. Skipped: 2." in run("import", "records", file, *flags.split())
    assert Failure.objects.count() == 4


def test_flags_answer_the_questions_of_a_workbook(demo, file):
    header, day = ("Stope", "Level", "Ready", "Bottom fill (m³)"), "2027-03-04"
    rows = [header, ("a", 3, day, Look(1000, rows=2)), ("b", 3, day), (Look("c", struck=True), 3, day, 5)]
    file.write_bytes(xlsx(rows))
    said = run("import", "stopes", file, "--json", "--factor", "m³=1.8", "--merged", "split", "--struck", "skip")
    assert [(row["stope"], sum(row["tonnes"])) for row in json.loads(said)["rows"]] == [("a", 900), ("b", 900)]


def test_an_export_is_edited_and_imported(demo, file):
    run("export", "units", file)
    file.write_bytes(file.read_bytes().replace(b"Team 1,crew,2", b"Team 1,crew,3"))
    assert "Row 2 (Team 1): Stopes at once: 2 → 3" in run("import", "units", file)


def test_an_export_needs_a_known_ending(demo, tmp_path):
    with pytest.raises(InputError, match=r"must end in one of: \.xlsx, \.csv"):
        run("export", "stopes", tmp_path / "list.pdf")
    assert not list(tmp_path.iterdir())


def test_bad_input_exits_with_2_and_one_message(site, demo, file):
    file.write_text(STOPE_HEADER + "a,2,2027-03-04,11,900\nb,2,2027-03-04,x,900\n")
    done = site.run("import", "stopes", str(file), "--json", expect=2)
    assert (done.stdout, done.stderr) == ("", f"{file}, row 3, column “Bottom fill (h)”: “x” is not a number.\n")
    assert Fill.objects.count() == 27


def test_changed_times_are_printed_in_site_time(demo, file):
    file.write_text("Stope,Ready\n1-1,2027-03-02 09:30\n")
    assert "Ready: 2027-03-01 08:00 → 2027-03-02 09:30" in run("import", "stopes", file)


def test_the_examples_of_the_guide(demo, tmp_path, monkeypatch):
    guide = (Path(__file__).parents[2] / "docs/import.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", guide, re.DOTALL))
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text(LOG)
    assert actions(load("stopes", blocks["csv"])) == ["new", "new"]
    said = [run(*shlex.split(line)[1:]) for line in blocks["sh"].replace("\\\n", "").splitlines()]
    assert "Unchanged: 29." in said[1]
    assert Failure.objects.count() == 4
