"""A CSV file reads the same however it was saved."""

import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.layout import ColumnsMissing, read_layout
from backfillplanner.tabular.questions import Undecided
from tests.tabular.files import COLUMNS, ROWS, TEXT, at, faults_of, rows_of, table_of

SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "Excel's Unicode text": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "GB18030": TEXT.replace("Stope,Ready,Fill (t)", "采场,就绪时间,充填量（吨）").encode("gb18030"),
    "Windows-1252": ("Förteckning – mars\n" + TEXT).encode("cp1252"),
    "semicolons and decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "a sep= line": "sep=|\n" + TEXT.replace(",", "|"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "thousands": TEXT.replace("1018.3", '"1,018.3"'),
    "a title": "Stopes for March,,\nExported 2027-03-01\n\n" + TEXT,
    "empty rows": TEXT.replace("\n", "\n,,\n\n"),
    "an empty first column": "".join(f",{line}\n" for line in TEXT.splitlines()),
    "spaces": TEXT.replace(",", " ,\xa0"),
    "loose headings": TEXT.replace("Stope,Ready,Fill (t)", " STOPE ,ready,fill_T"),
    "a row of units": TEXT.replace("Fill (t)\n", "Fill\n,,(t)\n"),
    "a totals row": TEXT + "Total,,1026.8\n",
    "the header again": TEXT.replace("007", "Stope,Ready,Fill (t)\n007"),
    "a code forced to text": TEXT.replace("007", '="007"'),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_rows_come_out(way):
    assert rows_of(SAVED[way]) == ROWS


def test_columns_may_come_in_any_order_and_unknown_ones_are_reported():
    table = table_of("Fill (t),Owner,Stope\n8,Wang,3-4\n")
    assert table.rows[0].values == {"stope": "3-4", "tonnes": 8}
    assert table.notes == ["Unknown columns, ignored: Owner."]


@pytest.mark.parametrize(
    ("code", "encoding"),
    [("三中段1号采场", "gb18030"), ("北部 采场", "gb18030"), ("Östra 2", "cp1252"), ("Chantier é", "cp1252")],
)
def test_a_single_name_tells_the_encoding(code, encoding):
    assert rows_of(f"Stope\n{code}\n".encode(encoding)) == [(code,)]


@pytest.mark.parametrize(
    ("code", "encoding"),
    [("Камера 3", "cp1251"), ("КС-1", "cp1251"), ("3а", "cp1251"), ("Głęboka", "cp1250"), ("란벡롑 꽃숀", "cp949")],
)
def test_another_encoding_is_asked_about(code, encoding):
    content = f"Stope\n{code}\n".encode(encoding)
    with pytest.raises(Undecided, match="--encoding"):
        rows_of(content)
    assert rows_of(content, encoding=encoding) == [(code,)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "list is empty"),
        (TEXT.partition("\n")[2], "list has no header: row 1 begins with “3-4”"),
        ("Stope,Fill (t),Fill (t)\n3-4,1,2\n", "columns B and C are both"),
        ('Stope,Note\n3-4,"open\n3-5,x\n3-6,y\n', "row 2: a quotation mark is not closed"),
        ('Stope,Note\n3-4,wet\n3-5,"\n3-6,"\n', "row 3: a quotation mark is not closed"),
        ("<html><table></table></html>", "a web page"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"%PDF-1.4\n%\x93\x8c\x8b\x9e\n1 0 obj\n", "not a text file"),
        ("Stope\n三中段一号采场\nx".encode() + b"\xff\n", "line 3: a character is not valid UTF-8"),
    ],
)
def test_what_cannot_be_read_says_why(content, cause):
    with pytest.raises(InputError, match=cause):
        rows_of(content)


def test_faults_name_the_row_as_the_spreadsheet_counts_it():
    assert faults_of("Title\n\nStope,Fill (t)\n3-4,lots\n\n,#REF!\n3-6,1,5\n") == [
        "row 4, column “Fill (t)”: “lots” is not a number.",
        "row 6, column “Stope”: The cell is empty.",
        "row 6, column “Fill (t)”: The cell holds the spreadsheet error #REF!.",
        "row 7: The row has more cells than the header. Put quotation marks round a value with “,” in it.",
    ]


def test_own_headings_are_asked_about_and_can_be_remembered():
    content = b"Room,Note\n3-4,x\n"
    with pytest.raises(ColumnsMissing, match="--column stope=Room"):
        rows_of(content)
    lessons = read_layout(content, "list", COLUMNS, {"column:Stope": "room", "column:note": ""}, "gb18030").lessons()
    assert lessons == {"Room": "stope", "Note": ""}
    assert read_layout(content, "list", COLUMNS, {}, "gb18030", lessons).found == {"stope": "Room"}


@pytest.mark.parametrize(
    "footer",
    ["制表人：张三,,审核：李四", "Prepared by:,J. Lee,\nPrinted on:,2027-03-01,", "注：单位为吨", "Note: all wet"],
)
def test_remarks_and_signatures_below_the_table_are_no_rows(footer):
    assert rows_of(TEXT + footer) == ROWS
    assert "ignored: 5" in table_of(TEXT + footer).notes[0]


@pytest.mark.parametrize(
    "total",
    [
        "Total L3,2027-03-04,9",
        "3中段小计,,9",
        "合 计：,/,9",
        "Итого по горизонту,,9",
        "Level 3 total,,9 t",
        ",Summe,9",
    ],
)
def test_totals_in_many_words_are_no_rows(total):
    assert rows_of(TEXT.replace("007", f"{total}\n007")) == ROWS


def test_a_record_that_only_mentions_a_total_is_kept():
    text = "Note,Stope,Ready,Cause\nTotal,a,,Total\n,b,,Total loss\n,'Total,,\n"
    assert [row[0] for row in rows_of(text)] == ["a", "b", "Total"]


def test_a_last_row_that_only_begins_like_a_remark_is_kept():
    assert rows_of("Note,Stope,Ready\nNote: wet,a,2027-03-04\n") == [("a", at("2027-03-04"), "Note: wet")]


@pytest.mark.parametrize("header", ["Stope,Ready,Time", "Stope,Ready date,Ready time", "采场,就绪日期,就绪时间"])
def test_a_time_of_day_in_a_column_of_its_own_joins_its_date(header):
    text = f"{header}\na,2027-03-04,8:30\nb,2027-03-04,4:00 PM\nc,2027-03-04,\nd,2027-03-04,24:00\n"
    times = ["2027-03-04 08:30", "2027-03-04 16:00", "2027-03-04", "2027-03-05"]
    assert [ready for _stope, ready in rows_of(text)] == [*map(at, times)]
    assert "“night” is not a time of day" in faults_of(text + "e,2027-03-04,night\n")[0]


def test_a_duration_beside_a_date_is_not_its_time_of_day():
    assert rows_of("Stope,Ready,Repair time\na,2027-03-04,2:30\n") == [("a", at("2027-03-04"))]


def test_one_column_cannot_hold_two_fields():
    with pytest.raises(InputError, match="more than one field"):
        rows_of("Room,Size\n3-4,8\n", **{"column:stope": "Room", "column:note": "Room"})


def test_the_limits_are_exact():
    rows = "Stope\n" + "a\n" * limits.MAX_ROWS
    assert len(table_of(rows).rows) == 100_000
    with pytest.raises(InputError, match="more than 100,000 rows"):
        table_of(rows + "a\n")
    with pytest.raises(InputError, match="larger than 20 MB"):
        table_of(b" " * (20 * 2**20 + 1))


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    st.integers(0, len(TEXT)), st.binary(max_size=6) | st.text('0123456789,;."\n:-/ 年#=', max_size=12).map(str.encode)
)
def test_damage_gives_rows_or_a_message_but_never_a_crash(place, damage):
    content = TEXT.encode()
    try:
        said = table_of(content[:place] + damage + content[place:]).found
    except InputError as refusal:
        said = str(refusal)
    assert said
