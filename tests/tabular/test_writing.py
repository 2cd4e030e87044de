import io
from datetime import datetime
from functools import partial

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from backfillplanner.tabular.cells import tidy
from backfillplanner.tabular.codes import as_code
from backfillplanner.tabular.writing import write_csv, write_xlsx
from tests.tabular.files import COLUMNS, at, rows_of

AWKWARD = ["=1+1", "-3", "@x", "'=x", "#REF!", "04-Mar", "2027-03-04", "007", "1.23E+15", "_x0041_", "a\x07b", "<b>"]
AWKWARD += ["-", "/", "Total", "N/A", "同上", "'1-1", "4-abr"]
texts = st.sampled_from(AWKWARD) | st.text("ab1 ,;\"'=-.\n\t采", max_size=12)
rows = st.tuples(
    texts.map(as_code).filter(bool),
    st.datetimes(at("1971-01-01"), at("2199-01-01")).map(lambda moment: moment.replace(microsecond=0)),
    st.floats(0, 1e7),
    texts.map(lambda text: tidy(text) or None),
)


@pytest.mark.parametrize("write", [write_csv, partial(write_xlsx, title="List")], ids=["csv", "xlsx"])
@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(written=st.lists(rows, max_size=4))
@example(written=[(text, at("2027-03-04"), 0.1 + 0.2, text) for text in AWKWARD])
@example(written=[("3-4", at("2027-03-04"), 1.234, "seal, hose, pump, valve\nseal, hose, pump, valve")])
def test_what_is_written_reads_back_the_same(write, written):
    keys = [column.key for column in COLUMNS]
    assert rows_of(write(COLUMNS, [dict(zip(keys, row, strict=True)) for row in written])) == written


def test_no_text_becomes_a_formula():
    row = {"stope": "=1+1", "ready": at("2027-03-04 08:00"), "tonnes": 8.5}
    assert "'=1+1,2027-03-04 08:00,8.5" in write_csv(COLUMNS, [row]).decode()
    sheet = openpyxl.load_workbook(io.BytesIO(write_xlsx(COLUMNS, [row], "Week 3/4"))).active
    assert [(cell.data_type, type(cell.value)) for cell in sheet[2][:3]] == [("s", str), ("d", datetime), ("n", float)]


def test_a_template_keeps_excel_off_newly_typed_codes():
    sheet = openpyxl.load_workbook(io.BytesIO(write_xlsx(COLUMNS, [], "List"))).active
    assert sheet.column_dimensions["A"].number_format == "@"
