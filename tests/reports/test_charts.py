from datetime import UTC, datetime, timedelta
from itertools import combinations

import pytest

from scheduling.reports.charts.gantt import LANE
from scheduling.reports.charts.palette import step_paints
from scheduling.reports.charts.screen import View, convergence_chart, stope_gantt, unit_gantt
from tests.reports.reading import SHANGHAI, boxes, groups, one_stope, solved, texts, tooltip

HOUR_0 = datetime(2027, 3, 4, tzinfo=UTC)


def hour(number):
    return HOUR_0 + timedelta(hours=number)


def legend(chart):
    return [texts(entry)[0] for entry in chart.legend]


@pytest.mark.parametrize(("ready_h", "first_hour"), [(0, 0), (40, 0), (330, 328)])
def test_a_chart_skips_idle_days_before_the_first_stope_is_ready(ready_h, first_hour):
    stope = {"id": "1-1", "level": "1", "ready_h": ready_h, "hours": [8, 5], "tonnes": [0, 600]}
    assert stope_gantt(one_stope(340, stopes=[stope], **SHANGHAI), View()).scale.start == first_hour * 60


@pytest.mark.parametrize("scale", [10, 40])
def test_bars_lie_at_their_hours_at_any_zoom(scale):
    chart = stope_gantt(one_stope(2, **SHANGHAI), View(px_per_hour=scale, width=100))
    (stope,), (wait,) = groups(chart.body, "gantt-stope"), groups(chart.body, "gantt-wait")
    hours = [(left / scale, right / scale) for left, right, _top in boxes(wait) + boxes(stope)]
    assert hours == [(0, 2), (2, 10), (10, 15)]
    assert (stope.get("data-stope"), float(stope.get("data-start-h"))) == ("1-1", 2)
    assert legend(chart) == ["Preparation", "Fill", "Waiting"]


@pytest.mark.parametrize("scale", [float("nan"), float("inf"), -1, 0, 1e-9])
def test_any_zoom_gives_a_chart_of_a_sane_width(scale):
    assert 999 < stope_gantt(one_stope(90_000, **SHANGHAI), View(px_per_hour=scale)).scale.width < 60_001


def test_a_crew_of_two_tasks_has_two_lanes_and_no_bar_hides_another():
    timetable = solved("shandong")
    for unit, lanes in (("Team 1", 2), ("PM-1", 1)):
        assert f'height="{lanes * LANE}" role="group"' in unit_gantt(timetable, View(unit=unit)).body
    body = unit_gantt(timetable, View()).body
    bars = [boxes(group)[0] for name in ("gantt-hold", "gantt-stop") for group in groups(body, name)]
    assert len(bars) == 27 * 5 + len(timetable.plan.stops)
    for a, b in combinations(bars, 2):
        assert a[2] != b[2] or min(a[1], b[1]) - max(a[0], b[0]) < 0.2


def test_filters_by_level_and_unit():
    timetable = solved("shandong")

    def stopes(**filters):
        return {bar.get("data-stope") for bar in groups(stope_gantt(timetable, View(**filters)).body, "gantt-stope")}

    assert stopes(level="7") == {"7-1", "7-2", "7-3", "7-4"}
    assert stopes(unit="SC-3") == {each.id for each in timetable.plan.stopes if each.units["pipeline"] == "SC-3"}
    assert stope_gantt(timetable, View(level="nowhere")).is_empty


@pytest.mark.parametrize(("finished", "end"), [(hour(12), 12), (None, 14)])
def test_actual_against_planned_and_a_line_for_now(finished, end):
    view = View(px_per_hour=10, width=100, actuals={"1-1": (hour(1), finished)}, now=hour(14))
    chart = stope_gantt(one_stope(**SHANGHAI), view)
    (actual,), (now,) = groups(chart.body, "gantt-actual"), groups(chart.body, "gantt-now")
    assert boxes(actual)[0][:2] == (10, end * 10)
    assert "2027-03-04 09:00" in tooltip(actual)
    assert now[0].get("d").startswith("M140.0 ")
    assert legend(chart)[-2:] == ["Actual", "Now"]


def test_now_is_left_out_when_it_is_off_the_chart():
    assert not groups(stope_gantt(one_stope(**SHANGHAI), View(now=hour(500))).body, "gantt-now")


def test_a_replan_shows_its_facts():
    timetable = solved("shandong-day4")
    fixed = {
        bar.get("data-stope")
        for bar in groups(stope_gantt(timetable, View()).body, "gantt-stope")
        if bar.get("data-fixed")
    }
    assert fixed == {stope.id for stope in timetable.case.stopes if stope.under_way}
    assert legend(unit_gantt(timetable, View()))[-2:] == ["Booked maintenance", "Outage"]


def test_the_convergence_chart_ends_at_the_best_plan():
    plan = solved("shandong").plan
    assert f"Best: {plan.figures.objective:,g}" in texts(convergence_chart(plan))
    assert convergence_chart(one_stope().plan) is None
    flat = plan.model_copy(update={"history": plan.history[:1], "lower_bound": 1000})
    assert "No plan can go below 1,000" in texts(convergence_chart(flat))


@pytest.mark.parametrize("steps", [1, 5, 8, 9, 50])
def test_each_step_has_a_colour_of_its_own(steps):
    assert len(set(step_paints(steps))) == steps
