from datetime import datetime

import pytest

from tests.reports.reading import SHANGHAI, book, one_stope, records, solved

TABLES = ["Stopes", "Steps", "Stops", "Unit use"]


@pytest.fixture(scope="module")
def workbook():
    return book(solved("shandong"), version=3, status="draft")


def test_each_sheet_is_frozen_and_set_up_for_print(workbook):
    assert workbook.sheetnames == ["Summary", *TABLES, "Gantt", "Resource Gantt", "Silo stock"]
    for sheet in workbook:
        assert sheet.freeze_panes
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert "DRAFT: NOT APPROVED" in sheet.oddHeader.right.text
    for name in TABLES:
        assert workbook[name].auto_filter.ref == workbook[name].dimensions
        assert workbook[name].print_title_rows == "$1:$1"


def test_the_numbers_add_up_to_the_plans_figures(workbook):
    timetable = solved("shandong")
    figures, summary = timetable.plan.figures, dict(workbook["Summary"].values)
    stopes, steps, stops, units = (records(workbook[name]) for name in TABLES)
    assert sum(row["Delay (h)"] for row in stopes) == summary["Total delay (h)"] == figures.total_delay_h
    assert sum(row["Tonnes"] for row in steps) == pytest.approx(sum(sum(s.tonnes) for s in timetable.case.stopes))
    assert sum(row["Stop"] == "Refill" for row in stops) == sum(row["Refills"] for row in units) == figures.refills
    assert all(isinstance(row[name], datetime) for row in stopes + steps + stops for name in ("Start", "End"))


def test_each_step_names_the_units_that_it_needs_and_no_others(workbook):
    timetable = solved("shandong")
    units = {planned.id: planned.units for planned in timetable.plan.stopes}
    rows = records(workbook["Steps"])
    assert len(rows) == sum(hours > 0 for stope in timetable.case.stopes for hours in stope.hours)
    for row in rows:
        named = {kind: row[kind.capitalize()] for kind in timetable.case.kinds if row[kind.capitalize()]}
        assert named == {kind: units[row["Stope"]][kind] for kind in timetable.case.steps[row["No."] - 1].needs}


def test_the_gantt_colours_a_cell_for_each_half_hour_of_a_step():
    sheet = book(one_stope(hours=[8, 5], **SHANGHAI))["Gantt"]
    colours = [cell.fill.fgColor.rgb for cell in sheet[4][2:] if cell.fill.patternType]
    assert colours == ["FF56B4E9"] * 16 + ["FF332288"] * 10


def test_a_long_name_gets_a_row_tall_enough_and_numbers_stand_under_their_heading(workbook):
    summary = book(one_stope(), name="a long name " * 9)["Summary"]
    (row,) = [cell.row for cell in summary["A"] if cell.value == "Name"]
    assert summary.row_dimensions[row].height == 30
    for heading, cell in zip(workbook["Unit use"][1], workbook["Unit use"][2], strict=True):
        side = "right" if isinstance(cell.value, int | float) else "left"
        assert heading.alignment.horizontal == cell.alignment.horizontal == side


def test_no_stope_waiting():
    assert records(book(one_stope(stopes=[]))["Stopes"]) == []
