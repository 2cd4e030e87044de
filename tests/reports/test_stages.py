"""Charts and documents of a mine with stages, calendars and a fed silo. The figures are worked out by hand."""

from datetime import datetime

import pytest

from scheduling.engine.files import parse_case
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.reports.agenda import agendas
from scheduling.reports.charts import palette
from scheduling.reports.charts.gantt import LANE
from scheduling.reports.charts.screen import View, stock_chart, stope_gantt, unit_gantt
from scheduling.reports.shifts import shift_times
from scheduling.reports.timetable import Timetable
from tests.engine.random_cases import planned_case
from tests.reports.reading import book, boxes, flat, groups, in_stages, one_stope, pdf, records, texts, tooltip

VIEW = View(px_per_hour=10, width=100)


def hours(svg, css_class):
    return [[(left / 10, right / 10) for left, right, _top in boxes(group)] for group in groups(svg, css_class)]


def test_a_stope_has_one_row_with_its_stages_cure_wait_and_pauses():
    chart = stope_gantt(in_stages(), VIEW)
    assert texts(chart.labels) == ["401", "Level 4"]
    assert f'height="{LANE}" role="group"' in chart.body
    assert hours(chart.body, "gantt-stope") == [[(0, 30), (10, 24)], [(56, 100), (66, 90)]]
    assert (hours(chart.body, "gantt-cure"), hours(chart.body, "gantt-wait")) == ([[(30, 54)]], [[(54, 56)]])
    assert "+40 h" in texts(chart.body)
    movable = [(bar.get("data-stope"), float(bar.get("data-start-h"))) for bar in groups(chart.body, "gantt-stope")]
    assert movable == [("401 wall", 0), ("401 pour", 56)]


def test_stages_that_run_at_once_do_not_hide_each_other():
    entry = {"stope": "S", "level": "1", "ready_h": 0, "hours": [1, 1], "tonnes": [0, 5]}
    chart = stope_gantt(one_stope(stopes=[entry | {"id": "east"}, entry | {"id": "west"}]), VIEW)
    assert texts(chart.labels) == ["S", "Level 1"]
    assert len({boxes(bar)[0][2] for bar in groups(chart.body, "gantt-stope")}) == 2


def test_a_stage_is_named_by_what_its_id_adds_to_that_of_its_stope():
    entry = {"level": "1", "hours": [1, 1], "tonnes": [0, 5]}
    later = entry | {"id": "7/pour", "follows": {"stope": "7/wall", "cure_h": 1}}
    case = one_stope().case.to_data() | {"stopes": [entry | {"id": "7/wall", "ready_h": 0}, later]}
    timetable = Timetable(case := parse_case(case), solve(case, Options(solver="traditional")))
    assert [(stope.name, stope.stage_list) for stope in timetable.whole_stopes] == [("7", "wall · pour")]


def test_breaks_are_shaded_and_a_levels_own_only_in_its_stopes():
    nights, blasts = {"off_h": [10, 24], "every_h": 48}, {"off_h": [40, 41], "every_h": 100, "levels": ["4"]}
    timetable = in_stages(
        calendars={"Days": [nights, blasts, blasts | {"off_h": [44, 45], "levels": ["5"]}], "Mill": []}
    )
    shaded = [span for (span,) in hours(stope_gantt(timetable, VIEW).body, "gantt-break")]
    assert shaded == [(10, 24), (58, 72), (40, 41)]


def test_a_units_own_breaks_are_shaded_in_its_lane():
    crew = {"id": "Team 1", "kind": "crew", "calendar": "Late"}
    body = unit_gantt(one_stope(2, units=[crew], calendars={"Late": [{"off_h": [0, 2]}]}), VIEW).body
    assert hours(body, "gantt-break") == [[(0, 2)]]


@pytest.mark.parametrize(("px_per_hour", "label"), [(10, "2027-03-02 Tue"), (2, "Tue 2"), (1.5, "Tue"), (0.5, "Mon 1")])
def test_the_axis_names_weekdays(px_per_hour, label):
    timetable = one_stope(300, origin="2027-03-01T00:00Z")
    assert label in texts(stope_gantt(timetable, View(px_per_hour=px_per_hour, width=100)).header)


def test_one_colour_means_one_thing():
    others = [paint for paint in vars(palette).values() if isinstance(paint, palette.Paint)]
    others.remove(palette.WHISKER_END)  # It is a part of the whisker.
    paints = [*palette.step_paints(8), *others, *palette.STOPS.values(), *palette.BOOKED_STOPS.values()]
    assert len({paint.fill for paint in paints}) == len(paints)


def test_the_stock_falls_while_it_pours_and_rests_in_the_pause():
    timetable = in_stages()
    course = {0: 3000, 56: 3000, 66: 2000, 90: 2000, 100: 1000}
    (silo,) = timetable.silos
    assert {minute / 60: round(tonnes) for minute, tonnes in silo.between(0, 9999)} == course
    assert [round(tonnes) for _minute, tonnes in silo.between(57 * 60, 58 * 60)] == [2900, 2800]
    (drawn,) = groups(stock_chart(timetable, VIEW).body, "gantt-stock")
    assert tooltip(drawn).splitlines() == ["Thickener", "Lowest 1,000 t", "Reserve 300 t"]
    assert stock_chart(timetable, View(unit="Wall crew")).is_empty
    assert any("Silo stock ·" in page and "Lowest 1,000 t" in page for page in pdf(timetable))
    rows = records(book(timetable)["Silo stock"])
    assert [row["Stock (t)"] for row in rows] == list(course.values())
    assert (rows[-1]["Time"], rows[-1]["Reserve (t)"]) == (datetime.fromisoformat("2027-03-05T10:00"), 300)


def test_the_signature_page_counts_stopes_and_shows_tonnes_binder_and_late_stopes():
    first = flat(pdf(in_stages(currency="EUR")))[0]
    assert "Stopes 1 Total delay 40 h" in first
    assert "Tonnes 4,000 Binder (t) 200 Binder cost (EUR) 30,000" in first
    assert "401 2027-03-05 07:30 2 h 30 min" in first


def test_the_workbook_has_stages_and_whole_stopes_and_keeps_its_released_names():
    workbook = book(in_stages())
    summary = dict(workbook["Summary"].values)
    assert (summary["Stopes"], summary["Length of the plan (h)"], summary["Makespan (h)"]) == (1, 100, 100)
    names = ("Stope", "Whole stope", "Stage", "Hours", "Paused (h)", "Delay (h)", "Binder (t)", "Task id")
    assert [[row[name] for name in names] for row in records(workbook["Stopes"])] == [
        ["401 wall", "401", "wall", 30, 14, 14, None, None],
        ["401 pour", "401", "pour", 44, 24, 26, 200, "T-9"],
    ]
    (whole,) = records(workbook["Whole stopes"])
    assert (whole["Stope"], whole["Hours"], whole["Delay (h)"], whole["Overdue (h)"]) == ("401", 100, 40, 2.5)


def test_paused_time_draws_no_tonnes_on_a_day_sheet():
    *_barricade, wednesday, thursday, friday = flat(pdf(in_stages(), "day"))
    assert all("2,000 t to place" in day for day in (wednesday, friday))
    assert "Stopes: 0 t to place" in thursday
    assert "0.0 24 h Thickener" in thursday
    assert "Wall crew 2027-03-03 16:00 2027-03-03 20:00" in wednesday


def test_a_pour_sheet_has_the_recipe_and_a_barricade_sign_off():
    wall, pour = flat(pdf(in_stages(), "pour", "401"))
    assert "Recipe Main Binder share 5% Binder (t) 200.0 Design strength 1 MPa at 28 days" in pour
    assert "Barricade sign-off" in pour
    assert "Barricade sign-off" not in wall


@pytest.mark.parametrize("document", ["pour", "day", "shift", "crew"])
def test_a_breakdown_is_told_on_the_sheets_of_its_stope(document):
    first, *later = pdf(in_stages(), document, breakdowns={"401 wall": "The pump failed."})
    assert "The pump failed." in first
    assert not later or "The pump failed." not in later[-1]


@pytest.mark.parametrize("seed", range(3))
def test_days_and_shifts_share_out_every_tonne_of_any_plan(seed):
    timetable = Timetable(*planned_case(seed, working=True))
    to_come = sum(stope.tonnes_between(0, stope.end.minute + 1) for stope in timetable.stopes)
    assert to_come >= sum(stope.tonnes for stope in timetable.stopes if not stope.under_way) - 1e-6
    for periods in (timetable.days, shift_times(None, timetable.clock, 0, timetable.span[1] + 1)):
        assert sum(agenda.tonnes for agenda in agendas(timetable, periods)) == pytest.approx(to_come)
    assert "Page 1 of" in pdf(timetable)[0]


def test_the_workbook_names_the_solver_as_the_release_did():
    given = in_stages()
    timetable = Timetable(given.case, given.plan.model_copy(update={"solver": "ga"}))
    assert dict(book(timetable)["Summary"].values)["Solver"] == "Genetic algorithm"
