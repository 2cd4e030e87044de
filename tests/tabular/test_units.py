"""A unit is converted or asked about, never ignored."""

import pytest

from backfillplanner.tabular.questions import Undecided
from backfillplanner.tabular.table import Faulty
from tests.tabular.files import column_of, rows_of
from tests.tabular.formats import Look, xlsx


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("Fill (kt)", 2000),
        ("Fill [kg]", 0.002),
        ("Fill ('000 t)", 2000),
        ("fill_kt", 2000),
        ("充填量（万吨）", 20_000),
        ("充填量/万t", 20_000),
        ("Fill, тыс. т", 2000),
        ("Cure (días)", 48),
        ("Cure in days", 48),
        ("CureWeeks", 336),
        ("养护天数", 48),
        ("养护（天）", 48),
        ("养护/周", 336),
        ("Cure (min)", 2 / 60),
    ],
)
def test_a_known_heading_in_another_unit(heading, meant):
    assert column_of(heading, ["2"]) == [pytest.approx(meant)]


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("Days to wait", 48),
        ("Fraguado (d)", 48),
        ("等待天数", 48),
        ("Pump D time", 2),
        ("Wait (planned)", 2),
        ("当天等待时间", 2),
    ],
)
def test_a_matched_heading_in_another_unit(heading, meant):
    assert column_of(heading, ["2"], **{"column:cure": heading}) == [meant]


@pytest.mark.parametrize(
    ("heading", "cell", "word"),
    [("Sand (m³)", "10", "m3"), ("Sand (t/h)", "10", "t/h"), ("Sand (loads)", "10", "loads"), ("Sand", "10 m3", "m3")],
)
def test_a_unit_of_unknown_size_is_asked_about(heading, cell, word):
    column = {"column:tonnes": heading}
    for wrong in ({}, {f"factor:{word}": "-1"}, {f"factor:{word}": "1,000"}):
        with pytest.raises(Undecided, match=f"--factor {word}=N"):
            column_of(heading, [cell], **column, **wrong)
    assert column_of(heading, [cell], **column, **{f"factor:{word}": "1,8"}) == [18]


@pytest.mark.parametrize("heading", ["Hours per day", "Min wait"])
def test_a_heading_that_may_name_a_unit_is_asked_about(heading):
    with pytest.raises(Undecided, match="--factor"):
        column_of(heading, ["2"], **{"column:cure": heading})


@pytest.mark.parametrize("title", ["Stopes to fill in the next 30 days", "单位：天山矿业"])
def test_a_title_that_names_no_unit_converts_nothing(title):
    assert rows_of(f"{title}\nStope,Cure\na,2\n") == [("a", 2)]


def test_a_known_column_is_not_ignored_for_its_unknown_unit():
    with pytest.raises(Undecided, match=r"--column tonnes='Fill \(loads\)'"):
        column_of("Fill (loads)", ["2"])


def test_units_in_cells():
    assert column_of("Fill (t)", ["1.1 kt", "500kg", "0.2万吨", "8"]) == [1100, 0.5, 2000, 8]
    assert column_of("Fill (kt)", ["900 t", "1.5"]) == [900, 1500]
    cells = ["8h30", "8 h 30 min", "8小时30分", "510 min", "3 d", "1d 12h", "3天", "72:00", "PT27H", "1 day, 3:00:00"]
    assert column_of("Cure (h)", cells) == [8.5] * 4 + [72, 36, 72, 72, 27, 27]


@pytest.mark.parametrize(("heading", "cell"), [("Cure (h)", "8 t"), ("Cure (h)", "7 h 8 h"), ("Cure (min)", "8:30")])
def test_what_is_no_duration_is_a_fault(heading, cell):
    with pytest.raises(Faulty, match="is not a number"):
        column_of(heading, [cell])


def test_a_unit_in_a_title_or_a_row_of_its_own():
    assert rows_of("单位：万吨\n采场,充填量\na,0.1\n") == [("a", 1000)]
    assert rows_of("Stope,Ready,Fill\n,dd/mm/yyyy,kt\na,,0.1\n") == [("a", None, 100)]


def test_the_column_in_tonnes_wins_over_its_twin():
    assert rows_of("Stope,Fill (m3),Fill (t)\na,500,900\n") == [("a", 900)]


def test_a_format_that_only_shows_thousands_converts_nothing():
    assert rows_of(xlsx([("Stope", "Fill (t)"), ("a", Look(1200, '0.0,"kt"'))])) == [("a", 1200)]
