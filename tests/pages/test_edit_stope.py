from datetime import UTC, datetime

import pytest

from backfillplanner.models import SiteSettings


def test_a_quick_edit_changes_the_row(demo, as_planner):
    form = as_planner.visit("quick-edit", demo.fill("2-1").pk)
    typed = {"ready": "2027-03-03T06:30", "due": "2027-03-09T00:00", "priority": "2", "after_0": "1-1", "cure_0": "48"}
    row = form.press("Save", hours_0="9", tonnes_2="400", tonnes_3="50", **typed)
    assert "2027-03-03 06:30 15 450 2 2027-03-09 00:00 1-1 + 48 h" in row
    assert demo.fill("2-1").ready == demo.at(46.5)


def test_saving_an_untouched_form_changes_nothing(demo, as_planner):
    before = demo.fill("3-2")
    as_planner.visit("stope", before.pk).press("Save")
    assert demo.fill("3-2").revision == before.revision


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"after_0": "99-9", "cure_0": "1"}, "99-9"),
        ({"after_0": "1-1"}, "Give the hours of cure"),
        ({"hours_2": "-1"}, "greater than or equal to 0"),
        ({"ready": "1027-03-01T08:00"}, "year"),
    ],
)
def test_a_faulty_value_is_named_and_nothing_is_saved(demo, as_planner, typed, message):
    page = as_planner.visit("stope", demo.fill("2-1").pk).press("Save", note="Kept", **typed)
    assert any(message in error for error in page.all(css_class="errorlist") + page.all(css_class="error"))
    assert page.values["note"] == "Kept"
    assert demo.fill("2-1").note == ""


def test_two_people_do_not_silently_overwrite_each_other(demo, as_planner, as_administrator):
    pk = demo.fill("2-1").pk
    mine, theirs = as_planner.visit("stope", pk), as_administrator.visit("quick-edit", pk)
    theirs.press("Save", priority="3")
    refused = mine.press("Save", note="Mine")
    assert "Your changes are not saved" in refused
    assert "Priority: 3" in refused
    assert (demo.fill("2-1").priority, demo.fill("2-1").note) == (3, "")
    assert "Your changes are not saved" in refused.press("Save")
    refused.press("Replace their values with mine")
    assert (demo.fill("2-1").priority, demo.fill("2-1").note) == (1, "Mine")


def test_a_time_that_comes_twice_is_asked_about_and_then_kept(small, as_planner):
    SiteSettings.objects.update(time_zone="Europe/Stockholm")
    page = as_planner.visit("stope", small.fill("A").pk).press("Save", ready="2027-10-31T02:30")
    assert "show this time twice" in page
    assert small.fill("A").ready == small.at(0)
    (second,) = [option["value"] for option in page.all("option") if "After the clocks go back (CET)" in option]
    page = page.press("Save", ready_which=second).press("Save", priority="2")
    assert (small.fill("A").ready, small.fill("A").priority) == (datetime(2027, 10, 31, 1, 30, tzinfo=UTC), 2)
    assert "2027-10-31 02:30 CET" in as_planner.visit("stopes").row("A")
    assert "show this time twice" in page.press("Save", ready="2027-10-31T02:45")
    assert "clocks skip this time" in page.press("Save", ready="2027-03-28T02:30")
