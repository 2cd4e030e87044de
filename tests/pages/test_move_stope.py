from scheduling import services
from scheduling.models import Schedule


def move_form(visitor, version, label):
    return visitor.visit("schedule", version.pk).part("stopes").row(label).follow("Move")


def test_the_form_saves_a_new_version_and_leaves_the_old(demo, as_planner):
    version = demo.version()
    form = move_form(as_planner, version, "1-1")
    (mixer,) = [select["name"] for select in form.all("select") if "PM-4" in select]
    page = form.press("Move and repair", start="2027-03-01T14:00", **{mixer: "PM-4"})
    assert "Saved as version 2." in page
    assert "2027-03-01 14:00" in page.part("stopes").row("1-1")
    assert "PM-4" in page.part("stopes").row("1-1")
    assert "Stope 1-1 was moved by hand to 2027-03-01 14:00." in page.part("history")
    assert "6 h later" in page.follow("Compare with version 1").part("moved").row("1-1")
    assert Schedule.objects.get(number=1).plan_data == version.plan_data


def test_a_conflict_is_named_and_the_dragged_time_is_shown_as_site_time(demo, as_planner):
    page = move_form(as_planner, demo.version(), "9-2").press("Move and repair", start="2027-03-02T00:00:00.000Z")
    assert "Stope 9-2 cannot be put there." in page
    assert "2027-03-07 08:00" in page
    assert page.values["start"] == "2027-03-02T08:00"
    assert Schedule.objects.count() == 1


def test_only_a_planner_moves_and_only_in_a_draft(demo, as_planner, as_viewer):
    version = demo.version()
    assert "Move" not in as_viewer.visit("schedule", version.pk).controls
    form = move_form(as_planner, version, "1-1")
    services.approve(version, None)
    assert "Move" not in as_planner.visit("schedule", version.pk).controls
    assert "Only a draft can be edited" in form.press("Move and repair")
    assert as_planner.get("move-stope", version.pk, stope="99-9").status_code == 404


def test_it_says_what_the_move_costs(small, as_planner):
    page = move_form(as_planner, small.version(), "D").press("Move and repair", start="2027-03-03T05:00")
    assert "besides D: 0. The total delay was 0 h, and is now 5 h." in page


def test_a_stope_that_has_started_since_offers_no_move(small, as_planner):
    version = small.version()
    services.record_fill(small.fill("A"), None, started=small.at(0), units=["Team", "M1"])
    assert "Move" not in as_planner.visit("schedule", version.pk).part("stopes").row("A").controls
