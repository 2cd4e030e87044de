from equipment.ledger import states
from equipment.models import MeterReading, Unit
from tests.imports.files import actions, faults, load, row_counts

READINGS = "Unit,Date,Service age (h),Stock (t)\nPM-2,2027-03-01 12:00,300,900\npm-3,2027-03-01 12:00,,0\n"


def state_of(demo, code):
    (state,) = states(demo.at(24), Unit.objects.filter(code=code))
    return list(state.ages_h), state.stock_t


def test_readings_give_the_state_of_the_plant_and_count_once(demo):
    demo.set_clock(24)
    assert actions(load("readings", READINGS)) == ["new", "new"]
    assert (state_of(demo, "PM-2"), state_of(demo, "PM-3")) == (([300], 900), ([430], 0))
    before = row_counts()
    assert actions(load("readings", READINGS)) == ["unchanged", "unchanged"]
    assert row_counts() == before


def test_another_value_for_the_same_moment_corrects_the_reading(demo):
    demo.set_clock(24)
    load("readings", READINGS)
    count = MeterReading.objects.count()
    for age in (310, 300):
        assert actions(load("readings", READINGS.replace("300", str(age)))) == ["changed", "unchanged"]
        assert state_of(demo, "PM-2") == ([age], 900)
    assert MeterReading.objects.count() == count


def test_the_ledger_checks_rows_against_each_other(demo):
    before = row_counts()
    text = """Unit,Date,Hour meter,Stock
PM-1,2027-02-02,90,
PM-1,2027-02-01,100,
PM-2,2027-02-01,,5000
Water,2027-02-01,10,
PM-3,2199-02-01,10,
PM-4,2027-02-01,,
"""
    expected = [
        "row 2, column “Hour meter”: A meter cannot run backwards",
        "row 4, column “Stock”: That is above capacity",
        "row 5, column “Member”: Each member of Water has its own age",
        "row 6, column “Date”: That is in the future",
        "row 7, column “Hour meter”: Give the hour meter, the service age or the stock",
    ]
    found = faults(load("readings", text))
    assert [fault[: len(start)] for fault, start in zip(found, expected, strict=True)] == expected
    assert row_counts() == before


def test_a_column_of_codes_that_name_no_unit_is_no_list_of_questions(demo):
    rows = "".join(f"order {n},2027-02-01,5\n" for n in range(100))
    assert "one of 100 unknown codes" in faults(load("readings", "Unit,Date,Stock\n" + rows))[0]
