import re

import pytest

from backfillplanner.models import SiteSettings
from equipment.models import MeterReading, Outage
from scheduling import services
from scheduling.models import Fill, Schedule
from scheduling.views.verdict import verdict_on


def test_each_delayed_stope_says_why_and_the_causes_add_up(demo, as_viewer):
    version = demo.version()
    page = as_viewer.visit("schedule", version.pk)
    remarks = page.part("stopes").all("tr", "remark")
    assert len(remarks) == len({reason.stope for reason in version.plan.reasons}) > 0
    assert all(remark.text.startswith("Waited ") for remark in remarks)
    causes, kinds = page.part("delay").all("table")
    assert [row.all("td")[1].text for row in causes.all("tr")] == ["3 h 30 min", "48 h"]
    assert version.total_delay_h == 3.5 + 48
    assert "Pipeline" in kinds


@pytest.mark.parametrize(
    ("columns", "sentence"),
    [
        (
            {"lower_bound": None},
            "It is not known how close this is to the best possible plan. To find out, choose the exact search "
            "under “Details of the search” when you generate.",
        ),
        ({"lower_bound": 50}, "It is proved to be the best possible: no plan can have less delay than 50 h."),
        (
            {"lower_bound": 40},
            "No plan can have less delay than 40 h, so it is within 10 h (20%) of the best possible.",
        ),
        (
            {"lower_bound": 15},
            "How close it is to the best possible plan could not be proved. That does not mean that it is poor.",
        ),
        ({"traditional": 200}, "It saves 150 h (75%) against the traditional mode, which gives 200 h."),
        ({"traditional": 45}, "It has 5 h more delay than the traditional mode, which gives 45 h."),
    ],
)
def test_the_bound_and_the_saving_in_words(demo, columns, sentence):
    version = demo.version()
    version.objective = version.total_delay_h = 50
    version.lower_bound = columns.get("lower_bound")
    version.traditional_data["total_delay_h"] = columns.get("traditional", 50)
    assert sentence in verdict_on(version).sentences


def test_it_names_the_units_that_it_leaves_overdue(demo, as_viewer):
    Fill.objects.exclude(stope__code="1-1").update(on_hold=True)
    verdict = as_viewer.visit("schedule", demo.version().pk).part("verdict")
    assert "It leaves these units overdue for maintenance: PM-1, PM-5." in verdict


def test_the_charts_filter_by_level_and_unit(demo, as_viewer):
    version = demo.version()

    def stopes(**asked):
        charts = as_viewer.visit("schedule-charts", version.pk, **asked)
        return {bar["data-stope"] for bar in charts.all(css_class="gantt-stope")}

    assert stopes(level="7") == {"7-1", "7-2", "7-3", "7-4"}
    assert stopes(unit="PM-2") == {stope.id for stope in version.plan.stopes if "PM-2" in stope.units.values()}
    assert stopes(level="7", unit="SC-1") == set()
    assert len(stopes(px_per_hour="nan", width="-3")) == 27


def test_a_version_keeps_its_zone_when_the_sites_changes(demo, as_viewer):
    version = demo.version()
    SiteSettings.objects.update(time_zone="UTC")
    page = as_viewer.visit("schedule", version.pk)
    assert "Asia/Shanghai" in page.all(css_class="lead")[0]
    assert "2027-03-01 21:00" in page.part("stopes").row("1-1")


def test_names_stay_text(demo, as_planner):
    code = '<b id="x">三中段&</b>'
    services.update_fill(demo.fill("1-1"), {"code": code, "level": "<i>"}, None, create_levels=True)
    services.publish(services.approve(demo.version(name="<u>"), None), None)
    draft = demo.version()
    demo.set_clock(40)
    pages = [as_planner.visit(page) for page in ("overview", "stopes", "record", "generate")]
    pages += [version := as_planner.visit("schedule", draft.pk), version.part("stopes").row(code).follow("Move")]
    for page in pages:
        assert code in page
        assert not page.all("b") + page.all("i") + page.all("u")


def test_the_list_filters_by_status(demo, as_viewer):
    demo.published()
    demo.version()
    page = as_viewer.visit("schedules").press("Filter", status=Schedule.Status.PUBLISHED)
    assert [row.all("th")[0].text for row in page.all("tr")[1:]] == ["Version 1"]


def test_whoever_reads_a_version_learns_that_it_no_longer_holds(demo, as_viewer):
    published, draft = demo.published(), demo.version()
    address = as_viewer.visit("published").part("alerts")["hx-get"]
    assert as_viewer.client.get(address).text.strip() == ""
    Outage.objects.create(unit=demo.unit("SC-3"), start=demo.at(0), end=demo.at(100))
    assert "The published schedule no longer holds" in as_viewer.visit("schedule-alerts", published.pk)
    assert "can no longer be carried out" in as_viewer.visit("schedule-alerts", draft.pk)


def test_a_stope_leads_to_its_page_even_when_renamed(demo, as_viewer):
    version = demo.version()
    services.update_fill(demo.fill("1-1"), {"code": "1-1a"}, None)
    assert "Stope 1-1a" in as_viewer.visit("schedule", version.pk).follow("1-1")


def test_a_unit_that_is_only_nearly_due_is_not_called_overdue(small, as_viewer):
    Fill.objects.exclude(stope__code="A").update(on_hold=True)
    services.pin_fill(small.fill("A"), None, None, ["M1"])
    MeterReading.objects.create(unit=small.unit("M1"), at=small.at(0), age_h=445)  # Due at 457.7 h, and A takes 8.
    page = as_viewer.visit("schedule", small.version().pk)
    assert "no unit overdue for maintenance. These units then need maintenance before another stope: M1." in page
    assert "overdue" not in page.part("units")


def test_a_wait_for_a_freeze_is_not_blamed_on_a_cure_or_a_pin(small, as_viewer):
    services.publish(services.approve(services.move_stope(small.version(), None, "C", small.at(22)), None), None)
    services.update_fill(small.fill("D"), {"ready": small.at(30)}, None)
    version = small.version(freeze_hours=36)
    page = as_viewer.visit("schedule", version.pk)
    assert "Waited 6 h for the frozen hours to end." in page
    assert "Waited 2 h for its published start, which is frozen." in page
    assert "Frozen hours 6 h" in page.part("delay")
    assert not re.search("cure|pinned", page.part("stopes").text + page.part("delay").text, re.IGNORECASE)


def test_a_wait_for_a_later_start_says_so(small, as_viewer):
    services.pin_fill(small.fill("A"), None, small.at(1))
    page = as_viewer.visit("schedule", small.version(start=small.at(5)).pk)
    assert "Waited 5 h because this plan was asked to start later." in page
    assert "Waited 1 h for its pinned start." in page
