from backfillplanner.models import SiteSettings


def test_it_is_moved_and_given_up(demo, as_planner):
    form = as_planner.visit("overview").follow("Change the date")
    assert "The planning date 2027-03-04 08:00 is used" in form.press("Save", planning_date="2027-03-04T08:00")
    assert as_planner.visit("generate").values["start"] == "2027-03-04T08:00"
    assert "in place of the present time" not in form.press("Use the real time")
    assert SiteSettings.load().planning_date is None
