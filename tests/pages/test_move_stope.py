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


def test_a_hand_move_is_not_called_a_pin(small, as_planner):
    page = as_planner.visit("schedule", services.move_stope(small.version(), None, "D", small.at(50)).pk)
    assert "Waited 10 h because it was moved by hand." in page
    assert "Moved by hand 10 h" in page.part("delay")
    assert "Pinned" not in page


def test_publishing_offers_to_pin_the_hand_moves(small, as_planner):
    services.pin_fill(small.fill("D"), None, None, ["Team"])
    moved = services.move_stope(small.version(), None, "D", small.at(50), {"mixer": "M1"})
    moved = services.move_stope(moved, None, "D", units={"mixer": "M2"})
    form = as_planner.visit("publish", services.approve(moved, None).pk)
    assert "D · 2027-03-03 10:00 · M2" in form.part("hand-moves")
    assert "may undo" not in form.press("Publish", pin="on")
    (planned,) = [stope for stope in small.version().plan.stopes if stope.id == "D"]
    assert (planned.start_h, planned.units["mixer"], small.fill("D").pinned_units.count()) == (50, "M2", 2)


def test_the_offer_stays_on_the_published_version(small, as_planner, as_viewer):
    moved = services.approve(services.move_stope(small.version(), None, "D", small.at(50)), None)
    page = as_planner.visit("publish", moved.pk).press("Publish")
    assert small.fill("D").pinned_start is None
    assert "may undo" not in as_viewer.visit("schedule", moved.pk)
    assert "Stope D is pinned." in page.press("Pin them, so that every run keeps them")
    assert small.fill("D").pinned_start == small.at(50)
