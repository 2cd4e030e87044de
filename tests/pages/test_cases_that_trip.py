"""Cases that trip other planning tools. A browser in another zone is among the browser tests."""

from datetime import UTC, datetime

import pytest

from backfillplanner.models import SiteSettings
from scheduling import services
from scheduling.models import Fill, Run
from tests.pages.documents import pdf_pages, sheet_rows


def generated(demo, visitor, **typed):
    visitor.visit("generate").press("Generate", **{"seconds": "0.1"} | typed)
    run = Run.objects.first()
    demo.work_off(run)
    return visitor.visit("run", run.pk)


def only(demo, label):
    Fill.objects.exclude(pk=demo.fill(label).pk).update(on_hold=True)


@pytest.fixture
def stockholm(demo):
    SiteSettings.objects.update(time_zone="Europe/Stockholm", planning_date=datetime(2026, 10, 24, 6, tzinfo=UTC))
    only(demo, "1-1")
    return demo.fill("1-1")


def test_every_stope_pinned(demo, as_planner):
    first = demo.version()
    for stope in first.plan.stopes:
        services.pin_fill(demo.fill(stope.id), None, first.at(stope.start_h), list(stope.units.values()))
    page = generated(demo, as_planner)
    assert page.part("stopes").text.count("Pinned") == 27
    assert "Unchanged 27" in as_planner.visit("compare")


def test_no_stope_waiting(demo, as_planner):
    demo.published()
    demo.set_clock(400)
    as_planner.visit("record").press("Accept the ticked as planned")
    overview = as_planner.visit("overview")
    assert "No stope is waiting" in overview
    assert "schedule has no work left" in overview
    assert "there is nothing to plan" in as_planner.visit("generate")
    assert "The run failed" in generated(demo, as_planner)


def test_replanning_in_the_middle_of_a_pour(demo, as_planner):
    before = as_planner.visit("schedule", demo.published().pk).part("stopes").row("1-1").all("td")
    demo.set_clock(10)
    page = generated(demo, as_planner, unrecorded="as_planned")
    row = page.part("stopes").row("1-1")
    assert "Under way" in row
    assert "Move" not in row.controls
    assert [cell.text for cell in row.all("td")[:7]] == [cell.text for cell in before[:7]]
    assert "Version 2 is published." in page.follow("Approve").press("Approve").follow("Publish").press("Publish")


def test_a_pour_across_midnight(demo, as_planner):
    only(demo, "1-1")
    as_planner.visit("quick-edit", demo.fill("1-1").pk).press("Save", ready="2027-03-01T14:00")
    page = generated(demo, as_planner)
    assert "2027-03-01 14:00 2027-03-01 22:30 2027-03-02 03:00" in page.part("stopes").row("1-1")
    days = [sheet for sheet in pdf_pages(page.open("Day sheets (PDF)")) if " 1-1 " in sheet]
    assert [("Day sheet: 2027-03-01" in day, "Day sheet: 2027-03-02" in day) for day in days] == [(1, 0), (0, 1)]


def test_13_hours_across_the_end_of_summer_time(demo, stockholm, as_planner):
    as_planner.visit("quick-edit", stockholm.pk).press("Save", ready="2026-10-24T22:00")
    page = generated(demo, as_planner)
    start, pour, end = (cell.text for cell in page.part("stopes").row("1-1").all("td")[2:5])
    assert (start, end) == ("2026-10-24 22:00", "2026-10-25 10:00")
    assert f"{start} {pour} {end}" in " ".join(pdf_pages(page.open("Schedule (PDF)")))
    (row,) = [row for row in sheet_rows(page.open("Workbook (Excel)"), "Stopes") if row[0] == "1-1"]
    assert end in [str(cell)[:16] for cell in row]


def test_typing_an_hour_that_comes_twice_or_never(demo, stockholm, as_planner):
    as_planner.visit("quick-edit", stockholm.pk).press("Save", ready="2026-10-25T02:30").press(
        "Save", ready_which="2026-10-25T02:30+02:00"
    )
    assert demo.fill("1-1").ready == datetime(2026, 10, 25, 0, 30, tzinfo=UTC)
    assert "skip this time" in as_planner.visit("quick-edit", stockholm.pk).press("Save", ready="2027-03-28T02:30")


def test_a_schedule_named_week_3_4(demo, as_planner):
    page = generated(demo, as_planner, name="Week 3/4")
    assert "Version 1: Week 3/4" in page.all("h1")[0]
    for link, extension in (
        ("Schedule (PDF)", "pdf"),
        ("Workbook (Excel)", "xlsx"),
        ("The starts and units that were chosen (plan file)", "json"),
    ):
        assert page.open(link)["Content-Disposition"].endswith(f'v1 Week 3-4.{extension}"')
    assert "Week 3/4" in pdf_pages(page.open("Schedule (PDF)"))[0]
