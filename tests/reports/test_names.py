"""Whatever a name holds, it breaks no document and stays text."""

import pytest

from scheduling.reports.charts.screen import View, stope_gantt, unit_gantt
from scheduling.reports.documents import DOCUMENTS
from scheduling.reports.text import file_name
from tests.reports.reading import SHANGHAI, book, groups, one_stope, pdf, records, texts, tooltip

NAMES = ["三中段1号采场", "=1+1", "<b>", '"><script>&amp;', "<r>x</r>", "{=A1}", "http://a.b", "007", "R&G %(x)s"]


def named(name):
    return one_stope(3, stope=name, level=name, crew=name, step=name, kind=name, site=name, **SHANGHAI)


@pytest.mark.parametrize(("name", "read"), [*zip(NAMES, NAMES, strict=True), ("a\x07b\nc\u202ed", "a b c d")])
def test_a_name_reads_as_it_was_typed(name, read):
    timetable = named(name)
    heading = {"name": name, "version": 1, "status": "draft", "author": name}
    for document in DOCUMENTS.keys() - {"xlsx"}:
        assert all(read in page for page in pdf(timetable, document, **heading))
    assert f"Pour sheet: {read}" in pdf(timetable, "pour")[0]

    workbook = book(timetable, **heading)
    (row,) = records(workbook["Stopes"])
    assert (row["Stope"], row["Level"]) == (read, read)
    cells = [cell for sheet in workbook for cells in sheet.iter_rows() for cell in cells]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert all("NOT APPROVED" in sheet.oddHeader.right.text for sheet in workbook)

    for chart in (stope_gantt(timetable, View()), unit_gantt(timetable, View())):
        assert read in texts(chart.labels)
        assert "<script" not in chart.labels + chart.body
    assert tooltip(groups(stope_gantt(timetable, View()).body, "gantt-stope")[0]).startswith(read)


@pytest.mark.parametrize("name", ["采" * 200, "W" * 200, "a " * 100])
def test_the_longest_names_fit(name):
    timetable = named(name)
    for document in DOCUMENTS.keys() - {"xlsx"}:
        pages = pdf(timetable, document, name=name, notes=(name,), rejection_reason=name * 5)
        assert f"Page {len(pages)} of {len(pages)}" in pages[-1]
    assert records(book(timetable)["Stopes"])[0]["Stope"] == name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Week 3/4", "Week 3-4.pdf"),
        ("三月/上旬", "三月-上旬.pdf"),
        ('..\\a"b\r\nc', "a-b c.pdf"),
        ("///", "schedule.pdf"),
        ("采" * 200, "采" * 60 + ".pdf"),
    ],
)
def test_file_names(name, expected):
    assert file_name(name, extension="pdf") == expected
