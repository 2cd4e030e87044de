from datetime import datetime

from django.template.loader import render_to_string

from scheduling.reports.binder import binder_plan
from tests.reports.reading import book, flat, in_stages, one_stope, pdf, records

POUR = {"id": "1-1", "level": "1", "ready_h": 0, "hours": [0, 10], "tonnes": [0, 1000], "recipe": "Rich"}
RICH = {"binder_share": 0.1, "binder_price": 100}
SUNDAY_EVENING = "2027-03-07T20:00+08:00"


def figures(uses):
    return [(use.day.key, use.placed_t, use.binder_t, use.cost) for use in uses]


def test_binder_follows_the_tonnes_of_each_day_in_page_pdf_and_workbook():
    timetable = in_stages()
    binder = binder_plan(timetable)
    assert figures(binder.days) == [("2027-03-03", 2000, 100, 15_000), ("2027-03-05", 2000, 100, 15_000)]
    assert figures(binder.weeks) == [("2027-03-01", 4000, 200, 30_000)]
    assert "2027-03-03 Wed 2,000.0 100.0 15,000" in " ".join(flat(pdf(timetable)))
    assert ">15,000<" in render_to_string("scheduling/schedules/binder.html", {"binder": binder})
    monday = datetime.fromisoformat("2027-03-01")
    week = {"Week from": monday, "Tonnes": 4000, "Binder (t)": 200, "Binder cost": 30_000}
    assert records(book(timetable)["Binder by week"]) == [week]


def test_a_week_begins_on_monday_in_site_time():
    binder = binder_plan(one_stope(stopes=[POUR], recipes={"Rich": RICH}, origin=SUNDAY_EVENING))
    assert figures(binder.weeks) == [("2027-03-01", 400, 40, 4000), ("2027-03-08", 600, 60, 6000)]


def test_only_what_is_still_to_be_poured_counts():
    under_way = POUR | {"ready_h": -4, "pin": {"start_h": -4}}
    timetable = one_stope(-4, stopes=[under_way], recipes={"Rich": RICH})
    assert figures(binder_plan(timetable).days) == [("1", 600, 60, 6000)]
    assert "Tonnes 1,000 Tonnes still to place 600 Binder (t) 60" in flat(pdf(timetable))[0]


def test_without_a_share_nothing_is_shown():
    timetable = in_stages(recipes={"Main": {"binder_price": 150}})
    assert binder_plan(timetable) is None
    assert "Binder" not in "".join(pdf(timetable))


def test_a_missing_share_or_price_is_never_taken_for_zero_in_silence():
    stopes = [POUR, POUR | {"id": "1-2", "recipe": "Lean"}]
    binder = binder_plan(one_stope(stopes=stopes, recipes={"Rich": RICH, "Lean": {"binder_share": 0.02}}))
    assert figures(binder.days) == [("1", 2000, 120, None)]
    assert binder.gaps == ["These recipes have no price, so no cost is shown where they are used: Lean."]
    binder = binder_plan(one_stope(stopes=stopes, recipes={"Rich": RICH, "Lean": {}}))
    assert figures(binder.days) == [("1", 2000, 100, 10_000)]
    assert binder.gaps == ["No recipe gives the binder of these pours, so it is not counted: 1-2."]
