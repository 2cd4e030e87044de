"""The same rules hold in every kind of workbook."""

from pathlib import Path

import pytest

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.questions import Undecided
from tests.tabular.files import faults_of, rows_of, table_of
from tests.tabular.formats import Look, html, ods, xlsb, xlsx, xml

HEADER = ("Stope", "Fill (t)", "Note")
in_every_format = pytest.mark.parametrize("write", [xlsx, xlsb, ods, xml, html])


@in_every_format
def test_number_formats_give_codes_and_units(write):
    rows = [
        ("Stope", "Fill (t)", "Cure (h)"),
        (Look(7, '"S-"000', "S-007"), Look(1.2, '0.0" kt"', "1.2 kt"), Look(3, "[h]:mm", "72:00")),
        (101, 1.2, 8),
    ]
    assert rows_of(write(rows)) == [("S-007", 1200, 72), ("101", 1.2, 8)]


@in_every_format
def test_a_merged_number_counts_once(write):
    content = write([HEADER, ("a", Look(1800, rows=2), "x"), ("b", None, "y")])
    with pytest.raises(Undecided, match="merged over rows 2, 3"):
        rows_of(content)
    for answer, tonnes in {"split": [900, 900], "each": [1800, 1800], "first": [1800, 0]}.items():
        assert [row[1] for row in rows_of(content, merged=answer)] == tonnes


@in_every_format
def test_a_record_two_rows_tall_is_one(write):
    content = write([HEADER, (Look("a", rows=2), Look(900, rows=2), "wet"), (None, None, "east"), ("Total", 900)])
    assert rows_of(content) == [("a", 900, "wet; east")]


@in_every_format
def test_an_error_is_not_an_empty_cell(write):
    (fault,) = faults_of(write([HEADER, ("a", "#REF!")]))
    assert "#REF!" in fault


@in_every_format
def test_struck_rows_are_listed(write):
    content = write([HEADER, ("a", 1), (Look("b", struck=True), 2)])
    assert table_of(content).notes == ["Some cells are struck out. Rows: 3. They were read like the others."]
    assert rows_of(content, struck="skip") == [("a", 1, None)]


@in_every_format
def test_the_limit_on_rows_holds(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    assert len(rows_of(write([HEADER, *[("a", 1)] * 10]))) == 10
    for count in (11, 100):
        with pytest.raises(InputError, match="more than 10 rows"):
            rows_of(write([HEADER, *[("a", 1)] * count]))


@in_every_format
def test_a_file_cut_short_is_refused(write):
    with pytest.raises(InputError, match=r"damaged|ends in the middle"):
        rows_of(write([HEADER, ("a", 1), ("b", 2)])[:-30])


@pytest.mark.parametrize(("rows", "columns", "cause"), [(10**6, 1, "100,000 rows"), (10**3, 10**4, "5,000,000 cells")])
def test_a_small_file_that_repeats_a_cell_past_the_limits_is_refused(rows, columns, cause):
    cell = f"<table:table-cell table:number-columns-repeated='{columns}' office:value-type='float' office:value='1'/>"
    with pytest.raises(InputError, match=cause):
        rows_of(ods([HEADER], f"<table:table-row table:number-rows-repeated='{rows}'>{cell}</table:table-row>"))


def test_the_same_in_the_old_xls_format():
    table = table_of(Path(__file__).with_name("marked97.xls").read_bytes(), struck="skip", hidden="skip")
    assert [tuple(row.values.values()) for row in table.rows] == [("S-007", 1200, "wet; east")]


def test_a_web_page_in_the_encoding_that_it_names_with_excels_exact_numbers():
    page = (
        '<meta charset="windows-1251"><table><tr><td><table><tr><th>Stope<th>Fill&nbsp;(t)'
        '<tr><td>К-1<td x:num="1018.3">1,018</table></table>'
    )
    assert rows_of(page.encode("cp1251")) == [("К-1", 1018.3)]


def test_a_single_file_web_page():
    head = b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    assert rows_of(head + html([HEADER, ("a", 1)]).replace(b"=", b"=3D")) == [("a", 1, None)]
