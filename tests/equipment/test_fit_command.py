"""`backfillplanner fit`."""

import json
import subprocess
import sys
from random import Random

import pytest

from backfillplanner.cli.fit import run
from backfillplanner.errors import InputError
from equipment.reliability.files import write_intervals
from equipment.reliability.fitting import fit
from tests.equipment.lives import entered_used, lives, repaired

LIVES = [each._replace(exit_h=round(each.exit_h, 1)) for each in lives(Random(1), 40, 1200)]
LIFE_DATA = "hours,event\n" + "".join(f"{age},{'failure' if failed else 'suspension'}\n" for _, age, failed in LIVES)


@pytest.fixture
def command(tmp_path, capsys):
    def fit_file(content, *flags):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        assert run([str(path), *flags]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else out

    return fit_file


@pytest.mark.parametrize(
    "content",
    [
        LIFE_DATA,
        LIFE_DATA.upper().encode("utf-16"),
        "Bearing lives\n\n" + LIFE_DATA.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        LIFE_DATA.replace("hours,event", "运行小时,事件").replace("failure", "故障").encode("gb18030"),
        LIFE_DATA.replace("hours,event", "Life,Event_type").replace("failure", "1").replace("suspension", "0"),
    ],
    ids=["plain", "utf-16", "semicolons", "chinese", "ones and zeros"],
)
def test_life_data_read_the_same_however_they_were_saved(command, content):
    found, expected = command(content, "--json"), fit(LIVES)
    assert (found["model"], found["machines"], found["verdict"]) == ("weibull", 40, "wears")
    assert (found["beta"], found["eta"]) == pytest.approx((expected.beta, expected.eta))
    assert found["eta_interval"] == pytest.approx(expected.eta_interval)


def test_repair_data_keep_ties_and_units_that_never_failed(command):
    units = {f"U{number}": repaired(Random(number), 1, 0, 2000) for number in range(4)}
    units |= {"never": [(0, 900, False)], "tied": [(0, 700, True), (700, 700, True), (700, 700, False)]}
    rows = [f"{unit},{age},{'failure' if failed else 'end'}\n" for unit in units for _, age, failed in units[unit]]
    Random(0).shuffle(rows)
    found = command("unit,hours,event\n" + "".join(rows), "--json")
    expected = fit([interval for intervals in units.values() for interval in intervals])
    assert (found["model"], found["machines"], found["failures"]) == ("power-law", 6, expected.failures)
    assert (found["beta"], found["eta"]) == pytest.approx((expected.beta, expected.eta))


def test_entry_ages_are_read(command):
    intervals = entered_used(Random(1), 60)
    found = command(write_intervals((f"U{number}", each) for number, each in enumerate(intervals)), "--json")
    assert (found["model"], found["beta"]) == ("weibull", pytest.approx(fit(intervals).beta))


def test_the_location_and_threshold_are_the_users(command):
    found = command(LIFE_DATA, "--json", "--location", "20", "--threshold", "0.9")
    assert found["due_age"] == pytest.approx(fit(LIVES, 20, 0.9).due_age)
    assert "age at which R falls to 0.8 (h) = " in command(LIFE_DATA)


def test_too_few_failures_give_only_intervals(command):
    few = "hours,event\n100,failure\n150,failure\n170,failure\n"
    assert command(few, "--json")["due_age"] is None
    assert "Too few failures: 3" in command(few)
    assert "shape β: from " in command(few)
    assert "=" not in command(few)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("hours,event\n5,failure\n7,broke\n", r"(?s)row 3.*“broke” is not an event"),
        ("hours,event\n5,failure\n-7,failure\n", r"(?s)row 3.*cannot be negative"),
        ("hours,event\n0,failure\n", "A failure at 0 hours"),
        ("hours,event\n5,suspension\n", "Too few failures to fit: 0"),
        ("unit,hours,event\nA,5,failure\nA,9,failure\n", "A has no “end” row"),
        ("unit,hours,event\nA,5,end\nA,9,failure\n", "after the end of A in row 2"),
        ("unit,hours,event\nA,5,end\nA,9,end\n", "A already ends in row 2"),
        ("entry age,hours,event\n9,5,failure\n", "between 0 and the hours"),
    ],
)
def test_bad_data_name_the_file_the_place_and_the_cause(command, content, reason):
    with pytest.raises(InputError, match=reason) as caught:
        command(content)
    assert "data.csv" in str(caught.value)


def test_it_starts_without_django_and_exits_2_on_a_missing_file(tmp_path):
    arguments = [sys.executable, "-X", "importtime", "-m", "backfillplanner", "fit", str(tmp_path / "none.csv")]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert "none.csv" in done.stderr.splitlines()[-1]
    assert " django" not in done.stderr
