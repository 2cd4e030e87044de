"""Numbers, dates and codes: what is plain is read, and what is not is asked about."""

import pytest

from backfillplanner.tabular.questions import Undecided
from backfillplanner.tabular.table import Faulty
from tests.tabular.files import at, column_of, faults_of, rows_of


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.018,3", "1.200"], [1018.3, 1200]),
        (["1,018.3", "1,200"], [1018.3, 1200]),
        (["0,5", "1,200"], [0.5, 1.2]),
        (["1 018,3", "1'018"], [1018.3, 1018]),
        (["１２．５", "8 t", "1.5E+03"], [12.5, 8, 1500]),
    ],
)
def test_a_column_decides_its_decimal_mark(cells, numbers):
    assert column_of("Fill (t)", cells) == numbers


def test_a_number_that_could_be_two_is_asked_about():
    with pytest.raises(Undecided, match=r"“1,200”.*--decimal point \| --decimal comma"):
        column_of("Fill (t)", ["1,200", "8"])
    assert column_of("Fill (t)", ["1,200"], decimal="point") == [1200]
    assert column_of("Fill (t)", ["1,200"], decimal="comma") == [1.2]


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e999", "1_000", "1,2,3", "8 pumps", "about 8"])
def test_what_is_no_number_is_a_fault(cell):
    with pytest.raises(Faulty, match=r"row 2, column “Fill \(t\)”"):
        column_of("Fill (t)", [cell])


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("2027/3/4", "2027-03-04"),
        ("4.3.2027", "2027-03-04"),
        ("2027年3月4日", "2027-03-04"),
        ("2027年3月4日 下午4:30", "2027-03-04 16:30"),
        ("20270304", "2027-03-04"),
        ("4 Mar 2027 8:00", "2027-03-04 08:00"),
        ("March 4, 2027 12:15 AM", "2027-03-04 00:15"),
        ("2027-03-04 24:00", "2027-03-05"),
        ("2027-03-04T08:00:00Z", "2027-03-04 08:00+00:00"),
        ("46450", "2027-03-04"),
        ("46450,3333333", "2027-03-04 08:00"),
        ("3/3/2027", "2027-03-03"),
        ("'2027-03-04 08:29:59.9999", "2027-03-04 08:30"),
        ("jueves, 4 de marzo de 2027 a las 4:00 p. m.", "2027-03-04 16:00"),
        ("4/out/2027", "2027-10-04"),
        ("1er août 2027 8h30", "2027-08-01 08:30"),
        ("4. Mär 2027 16:00 Uhr", "2027-03-04 16:00"),
        ("4 мая 2027 г.", "2027-05-04"),
        ("4 Agustus 2027", "2027-08-04"),
        ("Mar 4 2027", "2027-03-04"),
        ("04MAR2027", "2027-03-04"),
    ],
)
def test_dates_as_people_write_them(cell, meant):
    assert column_of("Ready", [cell]) == [at(meant)]


def test_one_date_decides_the_order_for_its_column():
    assert column_of("Ready", ["4/3/2027", "17/3/2027"])[0] == at("2027-03-04")
    assert column_of("Ready", ["4/3/2027", "3/17/2027"])[0] == at("2027-04-03")


def test_with_nothing_to_decide_the_order_is_asked_for():
    with pytest.raises(Undecided, match=r"“4/3/2027”.*--dates day-first \| --dates month-first"):
        column_of("Ready", ["4/3/2027", "5/3/2027"])
    assert column_of("Ready", ["4/3/2027"], dates="month-first") == [at("2027-04-03")]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2027-02-30"], "does not exist"),
        (["2027-03-04 25:00"], "does not exist"),
        (["17/3/2027", "18/3/2027", "3/19/2027"], "row 4.*another order"),
        (["12"], "not a date"),
        (["1900-01-01"], "not between the years"),
    ],
)
def test_a_bad_date_is_a_fault(cells, cause):
    with pytest.raises(Faulty, match=cause):
        column_of("Ready", cells)


@pytest.mark.parametrize(
    "code", ["101", "007", "3.10", "3-4", "1E3", "MAR-12", "2-OUT", "NA", "Sump 2", "三中段1号采场"]
)
def test_codes_stay_as_typed(code):
    assert rows_of(f"Stope,Note\n{code},x\n") == [(code, "x")]


@pytest.mark.parametrize(
    "damaged", ["04-Mar", "4-abr", "04.апр", "dic-27", "3月4日", "2027/3/4", "04.03.2027", "1.23E+15"]
)
def test_a_code_that_excel_has_changed_is_named(damaged):
    (fault,) = faults_of(f"Stope,Note\n{damaged},x\n")
    assert "Excel has turned this code into" in fault


def test_a_point_that_may_part_thousands_is_asked_about_though_commas_part_the_cells():
    with pytest.raises(Undecided, match="--decimal"):
        rows_of("Stope,Fill (t)\na,1.234\n")
    assert rows_of("Stope,Cure (h)\na,8.125\nb,8\n") == [("a", 8.125), ("b", 8)]


def test_a_ditto_mark_is_the_cell_above():
    assert column_of("Fill (t)", ["8", "同上", "〃", "n/a"]) == [8, 8, 8, None]
