"""Work-order logs as other systems export them."""

import pytest

from backfillplanner.tabular.questions import Undecided
from equipment.models import Failure, Maintenance, MeterReading, Outage, Refill, Usage
from tests.imports.files import actions, faults, load, row_counts

LOG = """Begun,FuncLoc,OrdType,Txt,Cost
1/07/2020,MIX0004,PM01,Seal leaks ,120
21/07/2020,MIX0004,PM01,Blocked,80
21/07/2020,MIX0004,PM01,Blocked,80
21/07/2020,MIX0004,PM01,Blocked,455
11/07/2020,MIX0004,PM02,Oil change,0
12/07/2020,MIX0004,PM09,Paint,-5
13/07/2020,TRUCK7,PM01,Flat tyre,300
"""
COLUMNS = {"column:date": "Begun", "column:unit": "FuncLoc", "column:type": "OrdType", "column:note": "Txt"}
CODES = {
    "type:PM01": "failure",
    "type:PM02": "routine",
    "type:PM09": "skip",
    "unit:MIX0004": "PM-1",
    "unit:TRUCK7": "skip",
}
ANSWERS = COLUMNS | CODES | {"hours-per-day": "12"}


def asked(text, answers=None):
    with pytest.raises(Undecided) as undecided:
        load("records", text, answers)
    return {question.key for question in undecided.value.questions}


def estimated_hours():
    return sum(Usage.objects.filter(source="estimated").values_list("hours", flat=True))


def test_a_log_loads_through_its_mappings(demo):
    before = row_counts()
    assert asked(LOG) == {"column:date"}
    assert asked(LOG, COLUMNS) == set(CODES)
    assert asked(LOG, COLUMNS | CODES) == {"hours-per-day"}
    assert row_counts() == before
    preview = load("records", LOG, ANSWERS)
    assert actions(preview) == ["new", "new", "skipped", "new", "new", "skipped", "skipped"]
    assert preview.lines[2].remark == "It repeats row 3."
    assert [failure.note for failure in Failure.objects.order_by("at")] == ["Seal leaks", "Blocked", "Blocked"]
    assert Maintenance.objects.get().effect == "minimal"
    assert estimated_hours() == 20 * 12


def test_the_second_time_nothing_is_asked_and_nothing_changes(demo):
    load("records", LOG, ANSWERS)
    before = row_counts()
    again = load("records", LOG)
    assert not again.has_news
    assert "Codes in column “FuncLoc”: MIX0004 → PM-1 · TRUCK7 → None of them: skip these rows." in again.notes
    assert not load("records", LOG, ANSWERS).has_news
    assert row_counts() == before


def test_the_next_log_carries_the_estimate_on(demo):
    load("records", LOG, ANSWERS)
    august = LOG.partition("\n")[0] + "\n20/08/2020,MIX0004,PM01,Bearing,9\n"
    assert asked(august) == {"hours-per-day"}
    load("records", august, {"hours-per-day": "7,5"})
    assert estimated_hours() == 20 * 12 + 30 * 7.5


@pytest.mark.parametrize("hours", ["25", "-1", "many", "nan"])
def test_hours_per_day_must_fit_in_a_day(demo, hours):
    with pytest.raises(Undecided, match="from 0 to 24"):
        load("records", LOG, ANSWERS | {"hours-per-day": hours})


def test_repeats_can_count_each(demo):
    load("records", LOG, ANSWERS | {"repeats": "each", "hours-per-day": "0"})
    assert (Failure.objects.count(), estimated_hours()) == (4, 0)


def test_what_an_engineer_corrected_stays_corrected(demo):
    load("records", LOG, ANSWERS)
    Failure.objects.filter(note="Seal leaks").update(note="Shaft seal", at=demo.at(-100))
    line = load("records", LOG).lines[0]
    assert (line.action, Failure.objects.count()) == ("unchanged", 3)
    assert "corrected since" in line.remark


def test_another_order_of_the_same_day_is_new_but_the_same_order_is_corrected(demo):
    header = "Unit,Date,Type,Work order,Downtime,Note\n"
    load("records", header + "PM-1,2020-07-01,failure,0012,2,Seal\nPM-2,2020-07-01,failure,,2,Seal")
    rows = "PM-1,2020-07-01,failure,13,2,Seal\nPM-1,2020-07-01,failure,0012,5,Lip seal\nPM-2,2020-07-01,failure,,2,Belt"
    assert actions(load("records", header + rows)) == ["new", "changed", "new"]
    assert Failure.objects.get(reference="0012").downtime_h == 5


def test_a_log_of_one_machine_is_asked_which(demo):
    text = "Date,Work Order Description,Work Order Type\n23/12/2020,Replace fan,Corrective\n"
    assert asked(text) == {"unit", "type:Corrective"}
    load("records", text, {"unit": "PM-3", "type:Corrective": "replacement"})
    assert (Failure.objects.get().unit.code, Failure.objects.get().repair) == ("PM-3", "complete")
    assert asked(text) == {"unit"}


def test_a_log_with_meter_hours_needs_no_estimate(demo):
    text = "Unit,Date,Type,Hour meter\nPM-1,2020-07-01,failure,100\nPM-1,2020-08-01,故障,420\n"
    assert load("records", text).saved
    assert [reading.meter_h for reading in MeterReading.objects.exclude(meter_h=None).order_by("at")] == [100, 420]


def test_each_type_takes_its_time_from_the_end_or_the_downtime(demo):
    text = """Unit,Date,Type,End,Downtime
PM-1,2027-02-01 08:00,failure,2027-02-01 11:30,
PM-2,2027-03-02 08:00,overhaul,,48
PM-3,2027-02-28 08:00,refill,,
PM-4,2027-03-02 08:00,outage,,
"""
    assert load("records", text).saved
    overhaul = Maintenance.objects.get()
    assert (overhaul.end, overhaul.effect, overhaul.status) == (demo.at(72), "complete", "booked")
    assert (Failure.objects.get().downtime_h, Refill.objects.get().end, Outage.objects.get().end) == (
        3.5,
        demo.at(-14),
        None,
    )


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("PM-1,2020-07-01,,,", "row 2, column “Type”: The cell is empty."),
        (",2020-07-01,failure,,", "row 2, column “Unit”: The cell is empty."),
        ("SC-1,2020-07-01,refill,,", "row 2, column “Unit”: SC-1 has no silo."),
        ("PM-1,2020-07-01,outage,1e11,", "row 2, column “Downtime”: Enter a number from 0 to 8,760."),
        ("PM-1,2020-07-01,failure,,good", "row 2, column “Effect”: “good” is not one of: complete, partial, minimal."),
    ],
)
def test_faults(demo, row, fault):
    assert faults(load("records", "Unit,Date,Type,Downtime,Effect\n" + row)) == [fault]
