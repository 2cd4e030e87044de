from datetime import UTC, datetime

import pytest

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from backfillplanner.tabular.layout import ColumnsMissing
from scheduling import services
from scheduling.models import Fill, Level
from tests.imports.files import STOPE_HEADER, actions, faults, load, row_counts
from tests.tabular.files import workbook

LIST = STOPE_HEADER + "007,2,2027-03-10 08:00,11,1018.3\n101,12,2027-03-07 16:00,,950\n"


def test_new_stopes_are_saved_in_site_time_with_their_author(demo, planner):
    preview = load("stopes", LIST, user=planner)
    assert actions(preview) == ["new", "new"]
    fill = demo.fill("007")
    assert (fill.ready, fill.total_tonnes) == (datetime(2027, 3, 10, 0, tzinfo=UTC), 1018.3)
    assert fill.history.get().history_user == planner
    assert preview.data[1]["hours"] == [8, 0.5, 10, 0, 0.5]
    assert "New levels: 12." in preview.notes[0]
    assert "Missing hours" in preview.notes[1]


def test_a_second_import_changes_nothing(demo):
    load("stopes", LIST)
    before = row_counts()
    assert actions(load("stopes", LIST)) == ["unchanged", "unchanged"]
    assert row_counts() == before


def test_a_dry_run_saves_nothing(demo):
    before = row_counts()
    assert actions(load("stopes", LIST, dry_run=True)) == ["new", "new"]
    assert row_counts() == before


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("a,2,soon,11,900", "row 4, column “Ready”: “soon” is not a date. Write it like 2027-03-04 08:00."),
        ("a,2,2027-03-10,-1,900", "row 4, column “Bottom fill (h)”: Enter a number from 0 to 10,000."),
        ("a,,2027-03-10,11,900", "row 4, column “Level”: A value is needed here."),
        ("007,2,2027-03-10,11,900", "row 4, column “Stope”: 007 appears more than once."),
    ],
)
def test_one_faulty_row_keeps_all_out(demo, row, fault):
    before = row_counts()
    preview = load("stopes", LIST + row)
    assert (actions(preview), faults(preview), preview.saved) == (["new", "new", "faulty"], [fault], False)
    assert row_counts() == before


def test_a_few_columns_change_only_what_they_give(demo):
    hours = demo.fill("1-1").hours
    (line,) = load("stopes", "Stope,Ready\n1-1,2027-03-02 09:30\n").lines
    assert [str(change) for change in line.changes] == ["Ready: 2027-03-01 08:00 → 2027-03-02 09:30"]
    assert demo.fill("1-1").hours == hours


def test_chinese_headers_on_a_site_set_up_in_english(demo):
    text = (
        "采场编号;中段;就绪时间;底部充填（小时）;底部充填量;备注\n三中段1号采场;3;2027年3月4日 8:00;7,5;1.018,3;东侧\n"
    )
    preview = load("stopes", text.encode("gb18030"))
    assert (preview.data[0]["hours"][2], preview.data[0]["tonnes"][2]) == (7.5, 1018.3)
    assert demo.fill("三中段1号采场").note == "东侧"


def test_own_headers_are_matched_once(demo):
    text = "Room,Horizon,Free from,Sand\n{},3,2027-03-04,950\n"
    with pytest.raises(ColumnsMissing, match="--column stope=Room"):
        load("stopes", text.format("a"))
    with pytest.raises(ColumnsMissing, match="--column level=Horizon"):
        load("stopes", text.format("a"), {"column:stope": "Room"})
    columns = {"stope": "Room", "level": "Horizon", "ready": "Free from", "Bottom fill (t)": "Sand"}
    load("stopes", text.format("a"), {f"column:{field}": heading for field, heading in columns.items()})
    assert load("stopes", text.format("b")).saved
    assert demo.fill("b").total_tonnes == 950


@pytest.mark.parametrize("heading", ["Botom fill (h)", "Bottom fill (x)", "Bottom fill"])
def test_hours_under_a_doubtful_heading_are_not_replaced_by_proposed_ones(demo, heading):
    with pytest.raises(ColumnsMissing, match=r"Bottom fill \(h\)"):
        load("stopes", LIST.replace("Bottom fill (h)", heading))


def test_a_finished_fill_is_never_overwritten_but_gets_a_new_lift(demo):
    demo.set_clock(48)
    services.record_fill(demo.fill("1-1"), None, started=demo.at(0), finished=demo.at(13), units=["PM-2", "SC-1"])
    assert actions(load("stopes", STOPE_HEADER + "1-1,1,2027-03-01 08:00,9,900")) == ["skipped"]
    (line,) = load("stopes", STOPE_HEADER + "1-1,1,2027-04-01 08:00,9,900").lines
    assert line.remark == "It becomes 1-1/2, a new lift."
    assert (demo.fill("1-1").total_tonnes, demo.fill("1-1/2").total_tonnes) == (337.3, 900)


def test_a_dash_is_no_hours_no_tonnes_and_no_date(demo):
    load("stopes", "Stope,Top fill (h),Top fill (t),Due,Waits for,Note\n1-1, - ,—,/,-,-\n")
    fill = demo.fill("1-1")
    assert (sum(fill.hours.values()), fill.total_tonnes, fill.due, fill.note) == (12, 289.5, None, "-")


def test_a_code_that_is_the_serial_number_of_a_date_is_pointed_out(demo):
    preview = load("stopes", STOPE_HEADER + "46450,3,2027-03-04,9,900\n10101,3,2027-03-04,9,900\n")
    assert "look like Excel’s numbers for dates: 46450. Were" in preview.notes[-1]


def test_hours_follow_new_tonnes_unless_somebody_chose_them(demo):
    load("stopes", STOPE_HEADER + "a,3,2027-03-04,,950\nb,3,2027-03-04,7,950\n")
    preview = load("stopes", "Stope,Bottom fill (t)\na,1900\nb,1900\n")
    assert [row["hours"][2] for row in preview.data] == [20, 7]
    assert preview.notes == ["The tonnes change, but the stope keeps its hours. Check them. Rows: 3."]


def test_new_tonnes_beside_the_exported_hours_are_pointed_out(demo):
    load("stopes", STOPE_HEADER + "a,3,2027-03-04,,950\nb,3,2027-03-04,,950\n")
    preview = load("stopes", STOPE_HEADER + "a,3,2027-03-04,10,1400\nb,3,2027-03-04,15,1400\n")
    assert [row["hours"][2] for row in preview.data] == [10, 15]
    assert preview.notes == ["The tonnes change, but the stope keeps its hours. Check them. Rows: 2."]


def test_a_chinese_plan_with_a_title_two_tiers_of_headings_and_signatures(demo):
    def merge(sheet):
        for area in ("A1:H1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "G2:H2", "B4:B5"):
            sheet.merge_cells(area)

    rows = [
        ["三月充填计划表"],
        ["序号", "中段", "采场", "就绪日期", "底部充填", None, "顶部充填"],
        [None, None, None, None, "时间(h)", "充填量(t)", "时间(h)", "充填量(t)"],
        [1, 3, 301, "2027年3月4日", 9, 850, 2, 100],
        [2, None, 302, "2027年3月5日", 7, 600, "/", "/"],
        ["合计", None, None, None, 16, 1450, 2, 100],
        ["制表：张三", None, None, "审核：李四"],
    ]
    read = [
        (r["stope"], r["level"], r["hours"][2:4], r["tonnes"][2:4]) for r in load("stopes", workbook(rows, merge)).data
    ]
    assert read == [("301", "3", [9, 2], [850, 100]), ("302", "3", [7, 0], [600, 0])]


def test_steps_under_hours_and_tonnes(demo):
    text = (
        "Stope,Level,Ready,Hours,,Tonnes,\n,,,Bottom fill,Top fill,Bottom fill,Top fill\na,3,2027-03-04,9,2,850,100\n"
    )
    (row,) = load("stopes", text).data
    assert (row["hours"][2:4], row["tonnes"][2:4]) == ([9, 2], [850, 100])


def test_cure_links(demo):
    def links():
        return [(link.after.label, link.cure_hours) for link in demo.fill("1-1").cure_links.all()]

    header = "Stope,Waits for,Cure (h)\n"
    load("stopes", header + "1-1,1-2; 2-1,72")
    assert links() == [("1-2", 72), ("2-1", 72)]
    load("stopes", header + '1-1,"1-2, 2-1","72; 1,5"')
    assert links() == [("1-2", 72), ("2-1", 1.5)]
    assert "Give one cure time" in faults(load("stopes", header + "1-1,1-2,"))[0]
    assert "wait for each other" in faults(load("stopes", header + "1-2,1-1,8"))[0]
    load("stopes", header + "1-1,,")
    assert links() == []


def test_a_time_that_the_clocks_skip_is_a_fault(demo):
    SiteSettings.objects.update(time_zone="Europe/Stockholm")
    (fault,) = faults(load("stopes", "Stope,Ready\n1-1,2027-03-28 02:30"))
    assert fault.startswith("row 2, column “Ready”: The site’s clocks skip this time")


def test_a_time_that_the_clocks_show_twice_is_pointed_out(demo):
    SiteSettings.objects.update(time_zone="Europe/Stockholm")
    (note,) = load("stopes", "Stope,Ready\n1-1,2027-10-31 02:30\n1-2,2027-10-31 02:30+01:00").notes
    assert "show twice" in note
    assert note.endswith("Rows: 2.")


def test_a_level_written_as_a_decimal_is_no_new_level(demo):
    load("stopes", STOPE_HEADER + "a,3.0,2027-03-10,11,900")
    assert (demo.fill("a").stope.level.name, Level.objects.count()) == ("3", 11)


def test_dropped_zeros_are_pointed_out(demo):
    load("stopes", LIST)
    assert "Has Excel dropped its zeros?" in load("stopes", LIST.replace("007", "7"), dry_run=True).notes[-1]


def test_a_site_without_steps_is_told_so(db):
    with pytest.raises(InputError, match="no steps yet"):
        load("stopes", LIST)
    assert not Fill.objects.exists()
