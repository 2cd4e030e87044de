"""Small files that were once misread or refused, each with its right reading."""

from pathlib import Path

import pytest

from backfillplanner.models import SiteSettings
from backfillplanner.tabular.questions import Undecided
from equipment.models import Failure
from equipment.reliability.files import read_life_data
from equipment.reliability.fitting import fit
from scheduling.engine import limits
from scheduling.models import Fill
from tests.imports.files import STOPE_HEADER, actions, faults, load

A1 = ("A1", "3", "2027-03-04T00:00", 900, 100)
MORNING = "2027-03-04T08:00"


def content(name):
    return (Path(__file__).with_name("faults") / name).read_bytes()


def stopes(preview):
    assert faults(preview) == []
    return [(row["stope"], row["level"], row["ready"], *row["tonnes"][2:4]) for row in preview.data]


def cures(demo):
    return [(link.after.label, link.cure_hours) for link in demo.fill("A1").cure_links.all()]


def at_eight(*codes, level="3"):
    return [(code, level, MORNING, 900, 100) for code in codes]


READ = {
    "cdata_body.xlsx": ([(code, *A1[1:]) for code in ("A1", "A2", "A3")], ""),
    "d1904.xlsx": ([A1, *at_eight("A2")], "days since 1904"),
    "time_zh.xlsx": ([("A1", "3", "2027-03-04T08:30", 900, 100)], ""),
    "strict.xlsx": ([("Z1", "3", "2027-04-01T08:30", 900, 100)], ""),
    "stope_tall.xlsx": (at_eight("A1"), "counts once. Rows: 2."),
    "subtot_merged.xlsx": (at_eight("A1", "A2", level="L3"), "ignored: 4."),
    "subtot_merged_ready.xlsx": (at_eight("A1", "A2", level="L3"), "ignored: 4."),
    "subtot_update.csv": ([A1], "ignored: 3."),
    "total_nocache.xlsx": (at_eight("A1"), "ignored: 3."),
    "total_slash.csv": ([A1], "ignored: 3."),
    "fw_min.csv": ([("1-1", "1", *A1[2:])], "１－１ → 1-1"),
    "fw_dash.csv": ([("1-1", "1", *A1[2:]), ("1-2", "1", *A1[2:])], "1–2 → 1-2"),
    "apos.csv": ([("1-1", "1", *A1[2:]), ("007", "1", *A1[2:])], ""),
    "kt_map.csv": ([(*A1[:3], 1200, 100)], "from “kt”: each is 1000 t"),
    "codefmt.xlsx": (at_eight("S-007", "N-012"), ""),
    "hidden_struck.xlsx": (at_eight("A1", "HID", "STRUCK"), "struck out. Rows: 4."),
    "unitsrow_m.csv": ([A1], ""),
    "date_es.csv": ([("A1", "3", "2027-04-04T00:00", 900, 100)], ""),
    "ampm_es.csv": ([("A1", "3", "2027-03-14T16:00", 900, 100)], ""),
    "na.csv": ([A1, ("A2", *A1[1:])], "empty cells: N/A, TBD."),
    "group_unmerged.xlsx": (at_eight("A1", "A2"), "the value above them. Rows: 3."),
    "valid.ods": ([*at_eight("A1"), ("007", "3", "2027-03-07T08:00", 450, 100)], "ignored: 4."),
    "html.xls": ([A1], ""),
    "sml.xls": ([A1], ""),
}
ASKED = {
    "merged_tonnes.xlsx": ("1800 .* rows 2, 3.*--merged split", {"merged": "split"}, at_eight("A1", "A2")),
    "es_thousand.csv": (
        "“1.200”.*--decimal comma",
        {"decimal": "comma"},
        [(*A1[:3], 1200, 100), ("A2", *A1[1:3], 950, 100)],
    ),
    "cp1251_K1.csv": ("--encoding.*cp1251", {"encoding": "cp1251"}, [("К-1", *A1[1:])]),
    "sheets2.xlsx": ("--sheet 'March 2027' ", {"sheet": "March 2027"}, at_eight("B1", level="4")),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_and_what_was_decided_is_said(demo, name):
    rows, note = READ[name]
    preview = load("stopes", content(name), dry_run=True)
    assert stopes(preview) == rows
    assert note in "\n".join(preview.notes)


@pytest.mark.parametrize("name", ASKED)
def test_it_is_asked_about(demo, name):
    question, answers, rows = ASKED[name]
    with pytest.raises(Undecided, match=question):
        load("stopes", content(name))
    assert stopes(load("stopes", content(name), answers)) == rows


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("cure_map.csv", [168]),
        ("cure_d.csv", [168]),
        ("cure_clock.csv", [72]),
        ("cure_time.xlsx", [72]),
        ("cure_nolink.csv", [72]),
        ("waits_comma.csv", [72, 48]),
    ],
)
def test_cure_times(demo, name, hours):
    load("stopes", content(name))
    assert cures(demo) == list(zip(["1-1", "1-2"], hours, strict=False))


def test_cure_times_with_a_comma_that_may_be_a_decimal_mark(demo):
    text = content("waits_comma.csv").replace(b"1-1, 1-2", b"1-1; 1-2")
    with pytest.raises(Undecided, match="one number or two"):
        load("stopes", text)
    load("stopes", text, {"decimal": "comma"})
    assert cures(demo) == [("1-1", 72.48), ("1-2", 72.48)]


@pytest.mark.parametrize(("cell", "hours"), [("72,120", [72, 120]), ("3; 2 d", [72, 48]), ("072", [72, 72])])
def test_lists_of_cure_times(demo, cell, hours):
    load("stopes", content("waits_comma.csv").replace(b"72,48", cell.encode()))
    assert [cure for _stope, cure in cures(demo)] == hours


def test_a_subtotal_that_counts_its_stopes(demo):
    assert stopes(load("stopes", content("subtot_update.csv").replace(b"3,Subtotal", b"Subtotal,1"))) == [A1]


def test_totals_without_a_label(demo):
    text = "Stope,Level,Ready,Bottom fill (t)\n" + "A{},3,2027-03-04,900\nB{},3,2027-03-04,800.5\n,,,1700.5\n" * 2
    preview = load("stopes", text.format(1, 1, 2, 2) + ",,,3401\n", dry_run=True)
    assert (actions(preview), preview.notes[0][-17:]) == (["new"] * 4, "ignored: 4, 7, 8.")
    (fault,) = faults(load("stopes", text.format(1, 1, 2, 2) + ",,,3000\n"))
    assert "The cell is empty" in fault


def test_a_cure_time_is_not_dropped_for_a_strange_heading(demo):
    with pytest.raises(Undecided, match="--column after=Behind"):
        load("stopes", content("cure_nolink.csv").replace(b"Predecessors", b"Behind"))


def test_hours_and_minutes(demo):
    assert load("stopes", content("dur_8h30.csv")).data[0]["hours"][0] == 8.5


def test_a_matched_column_keeps_its_unit_when_it_is_remembered(demo):
    text = "Stope,Level,Ready,Sand (kt)\n{},3,2027-03-04,1.2\n"
    load("stopes", text.format("a"), {"column:Bottom fill (t)": "Sand (kt)"})
    load("stopes", text.format("b"))
    assert (demo.fill("a").total_tonnes, demo.fill("b").total_tonnes) == (1200, 1200)


def test_a_code_that_excel_made_a_spanish_date(demo):
    (fault,) = faults(load("stopes", content("code_4-abr.csv")))
    assert "Excel has turned this code into the date or time “4-abr”" in fault


def test_the_encoding_is_settled_by_the_site_or_by_its_codes(demo):
    SiteSettings.objects.update(legacy_encoding="cp1252")
    assert stopes(load("stopes", content("cp1251_K1.csv"), dry_run=True))[0][0] == "Ê-1"
    load("stopes", content("cp1251_K1.csv"), {"encoding": "cp1251"})
    assert actions(load("stopes", content("cp1251_K1.csv"))) == ["unchanged"]


def test_struck_and_hidden_rows_can_be_left_out(demo):
    preview = load("stopes", content("hidden_struck.xlsx"), {"struck": "skip", "hidden": "skip"})
    assert stopes(preview) == at_eight("A1")


def test_a_stored_stope_keeps_its_level_below_another_group(demo):
    load("stopes", "Level,Stope,Priority\n3,3-1,2\n,1-1,2\n")
    assert demo.fill("1-1").stope.level.name == "1"


def test_two_spellings_of_a_new_code_are_one_stope(demo):
    (fault,) = faults(load("stopes", STOPE_HEADER + "A-1,3,2027-03-04,9,900\nＡ–1,3,2027-03-04,9,900\n"))
    assert "A-1 appears more than once" in fault


def test_more_waiting_stopes_than_a_run_takes_are_pointed_out(demo, monkeypatch):
    monkeypatch.setattr(limits, "STOPES", Fill.objects.open().count())
    text = "Stope,Level,Ready,Bottom fill (t),On hold\nA1,3,2027-03-04,900,{}\n"
    assert "a run can take" not in "".join(load("stopes", text.format("yes")).notes)
    for dry_run in (True, False):
        notes = load("stopes", text.format("no"), dry_run=dry_run).notes
        assert "28 stopes are waiting, but a run can take at most 27." in notes[-1]


def test_a_failure_two_rows_tall_is_one(demo):
    load("records", content("rec_merge.xlsx"), {"hours-per-day": "0"})
    assert list(Failure.objects.values_list("downtime_h", "note")) == [(3, "Seal; Gland")]


def lives(data, **answers):
    return [(each.exit_h, each.failed) for each in read_life_data(data, "lives", answers).intervals]


def test_a_life_two_rows_tall_is_one():
    assert lives(content("life_merge.xlsx")) == [(100, True), (250, True), (400, True)]


def test_lives_with_a_count():
    estimate = fit(read_life_data(content("life_count.csv"), "lives").intervals, 0, 0.8)
    assert (round(estimate.beta, 4), round(estimate.eta, 2)) == (1.2155, 71.83)


@pytest.mark.parametrize("answers", [{}, {"column:event": "censored"}])
def test_censored_is_a_suspension(answers):
    assert [failed for _hours, failed in lives(content("life_cens2.csv"), **answers)] == [True] * 3 + [False] * 2


def test_a_flag_under_a_doubtful_heading_is_asked_about():
    data, column = b"days,cens\n10,0\n20,1\n", {"column:event": "cens"}
    with pytest.raises(Undecided, match="--ones failure"):
        lives(data, **column)
    assert lives(data, ones="suspension", **column) == [(240, True), (480, False)]
