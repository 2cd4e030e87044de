import io
import zipfile
from pathlib import Path

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from backfillplanner.errors import InputError
from backfillplanner.tabular.questions import Undecided
from tests.tabular.files import ROWS, at, faults_of, rows_of, table_of, workbook

HEADER = ("Stope", "Ready", "Fill (t)")


def with_sheet_changed(content, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name.endswith("sheet1.xml") else source.read(name))
    return out.getvalue()


def test_codes_stored_as_numbers_read_as_they_show():
    def pad(sheet):
        sheet["A4"].number_format = "000"

    rows = [HEADER, ROWS[0], (101, *ROWS[1][1:]), (7, *ROWS[2][1:])]
    assert rows_of(workbook(rows, pad)) == ROWS


def test_dates_of_the_1904_calendar():
    assert rows_of(workbook([HEADER, *ROWS], lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904))) == ROWS


def test_the_old_xls_format():
    table = table_of(Path(__file__).with_name("excel97.xls").read_bytes())
    assert [tuple(row.values.values()) for row in table.rows[:3]] == ROWS
    code, tonnes = table.rows[3].faults
    assert (code.row, code.column) == (7, "采场")
    assert "it may have been 3-4" in code.cause
    assert "#REF!" in tonnes.cause


def test_a_stope_that_excel_made_a_date_of():
    (fault,) = faults_of(workbook([HEADER, (at("2027-03-04"), *ROWS[0][1:])]))
    assert fault.startswith("row 2, column “Stope”: Excel has turned this code into the date 2027-03-04")


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    (fault,) = faults_of(workbook([HEADER, ("3-4", None, "=1+1")]))
    assert "never calculated" in fault


def test_a_merged_cell_counts_for_each_of_its_rows():
    rows = [("Stope", "Note"), ("3-4", "east"), ("3-5", None)]
    assert rows_of(workbook(rows, lambda sheet: sheet.merge_cells("B2:B3"))) == [("3-4", "east"), ("3-5", "east")]


def test_dates_that_excel_half_converted_are_asked_about():
    content = workbook([HEADER[:2], ("3-4", at("2027-04-03")), ("3-5", "17/3/2027")])
    with pytest.raises(Undecided, match="swapped"):
        rows_of(content)
    assert rows_of(content, swapped="yes") == [("3-4", at("2027-03-04")), ("3-5", at("2027-03-17"))]


def test_the_sheet_with_the_table_is_found_behind_a_cover():
    def add_cover(sheet):
        sheet.parent.create_sheet("Cover", 0).append(["Backfill list", "March"])

    assert rows_of(workbook([HEADER, *ROWS], add_cover)) == ROWS


def test_of_two_likely_sheets_the_user_chooses():
    def add_april(sheet):
        april = sheet.parent.create_sheet("April")
        april.append(HEADER)
        april.append(ROWS[0])

    content = workbook([HEADER, *ROWS], add_april)
    with pytest.raises(Undecided, match="--sheet April"):
        rows_of(content)
    assert rows_of(content, sheet="april") == ROWS[:1]


def test_formatting_down_to_the_last_row_is_no_data():
    empty = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (row, row) for row in range(5, 1_048_577))
    content = workbook([HEADER, *ROWS])
    assert (
        rows_of(with_sheet_changed(content, lambda xml: xml.replace(b"</sheetData>", empty + b"</sheetData>"))) == ROWS
    )


def test_too_many_rows_are_refused():
    rows = b"".join(b'<row r="%d"><c><v>1</v></c></row>' % row for row in range(2, 100_100))
    content = with_sheet_changed(workbook([HEADER]), lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))
    with pytest.raises(InputError, match="more than 100,000 rows"):
        rows_of(content)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: with_sheet_changed(content, lambda xml: xml[:-60]),
        lambda content: b"\xd0\xcf\x11\xe0" + content,
    ],
)
def test_a_damaged_workbook_is_refused_whole(damage):
    with pytest.raises(InputError, match="list is damaged"):
        rows_of(damage(workbook([HEADER, *ROWS])))
