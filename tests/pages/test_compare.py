from backfillplanner.words import duration
from scheduling import services


def test_it_lists_what_moved_was_added_dropped_or_changed_units(demo, as_viewer):
    before = demo.published()
    mixer = next(stope.units["mixer"] for stope in before.plan.stopes if stope.id == "9-2")
    other = "PM-2" if mixer != "PM-2" else "PM-4"
    services.hold_fill(demo.fill("1-2"), None)
    services.pin_fill(demo.fill("9-2"), None, demo.at(200), [other])
    services.create_fill({"code": "1-9", "level": "1", "ready": demo.at(300), "hours": [8, 0, 0, 0, 0]}, None)
    demo.version()

    page = as_viewer.visit("schedules").follow("Compare versions")
    assert page.part("figures").row("Length of the plan").text.endswith(f"308 h +{duration(308 - before.makespan_h)}")
    assert "2027-03-09 16:00" in page.part("moved").row("9-2")
    assert f"{mixer} → {other}" in page.part("changed-units").row("9-2")
    assert page.part("added").text == "Added 1-9 2027-03-13 20:00 – 2027-03-14 04:00"
    assert "1-2 Was to start at" in page.part("dropped")
    assert "do not cover the same work" in page

    reverse = page.press("Compare", before=page.values["after"], after=page.values["before"])
    assert "sooner" in reverse.part("moved").row("9-2")
    assert "Unchanged 27" in page.press("Compare", after=before.pk)
    assert "Select a valid choice" in as_viewer.visit("compare", before="x")


def test_a_revision_is_compared_on_the_stopes_that_both_versions_have(small, as_viewer):
    services.pin_fill(small.fill("A"), None, small.at(2))
    small.published()
    small.set_clock(19)
    services.pin_fill(small.fill("D"), None, small.at(45))
    small.version(unrecorded="as_planned")
    figures = as_viewer.visit("compare").part("figures")
    assert figures.row("Total delay").text.endswith(" 2 h 5 h +3 h")
    assert figures.row("Delay of the stopes in both").text.endswith(" 0 h 5 h +5 h")


def test_a_what_if_is_set_against_a_real_version_with_the_same_beginning(small, as_viewer):
    small.published()
    small.set_clock(15)
    supposed = small.version(unrecorded="as_planned", what_if=[services.ExtraUnit("M1")])
    assert "Compare with version 1" in as_viewer.visit("schedule", supposed.pk).controls
    small.version()
    assert "Compare with version 3" in as_viewer.visit("schedule", supposed.pk).controls


def test_a_hand_edit_is_set_against_its_draft_and_once_published_against_what_it_replaced(small, as_viewer):
    small.published()
    edited = services.move_stope(small.version(), None, "D", small.at(50))
    assert "Compare with version 2" in as_viewer.visit("schedule", edited.pk).controls
    services.publish(services.approve(edited, None), None)
    assert "Compare with version 1" in as_viewer.visit("schedule", edited.pk).controls


def test_finished_stopes_are_neither_dropped_nor_added(small, as_viewer):
    first = small.published()
    small.set_clock(19)
    services.hold_fill(small.fill("D"), None)
    second = small.version(unrecorded="as_planned")
    small.set_clock(60)
    services.record_fill(small.fill("D"), None, started=small.at(40), finished=small.at(53))
    page = as_viewer.visit("compare")
    assert "Added 0 Dropped 1 Finished 2" in page
    assert page.part("finished").text == "Finished A B"
    assert "Added 1 Dropped 0 Finished 2" in as_viewer.visit("compare", before=second.pk, after=first.pk)
