from equipment.models import Outage
from scheduling import services


def test_it_shows_waiting_stopes_by_level_and_each_mixer(demo, as_planner):
    page = as_planner.visit("overview")
    assert "Stopes waiting 27" in page
    assert page.part("waiting").row("Level 1").text == "Level 1 1-1 ready 1-2 March 3 438"
    assert page.part("mixers").row("PM-2").text == "PM-2 1,424 t 95.4% 247.7 h"
    assert "Overdue for maintenance 2 PM-1, PM-5" in page
    assert "None yet" in page.part("published")
    assert "Generate" in page.controls


def test_a_viewer_reads_the_published_schedule_and_cannot_generate(demo, as_viewer):
    version = demo.published(name="March")
    page = as_viewer.visit("overview")
    assert "Version 1: March" in page.part("published")
    assert page.part("published").row("1-1").text == "1-1 2027-03-01 08:00 2027-03-01 21:00"
    assert "Generate" not in page.controls
    assert as_viewer.visit("published").path == f"/schedules/{version.pk}/"


def test_the_bookmark_explains_itself_while_nothing_is_published(demo, as_viewer):
    assert "No schedule is published yet." in as_viewer.visit("published")


def test_drafts_await_a_decision_but_what_ifs_do_not(demo, as_planner):
    demo.version(name="Real")
    demo.version(name="Supposed", what_if=[services.ExtraUnit("Team 1")])
    card = as_planner.visit("overview").part("published")
    assert "Real" in card
    assert "Supposed" not in card


def test_it_warns_of_unrecorded_work_and_of_a_schedule_that_no_longer_holds(demo, as_planner):
    version = demo.published()
    assert as_planner.visit("alerts").text == ""
    demo.set_clock(1)
    mixer = version.plan.stopes[-1].units["mixer"]
    Outage.objects.create(unit=demo.unit(mixer), start=demo.at(30), end=demo.at(300))
    alerts = as_planner.visit("alerts")
    assert "The published schedule no longer holds" in alerts
    assert mixer in alerts
    assert "Record them" in alerts.controls


def test_a_new_site_gets_the_checklist(as_administrator):
    page = as_administrator.visit("overview")
    assert "The way to the first schedule" in page
    assert "Stopes waiting" not in page


def test_each_list_of_a_new_site_says_what_to_do(as_planner):
    assert "There are no stopes yet" in as_planner.visit("stopes")
    assert "There is no schedule yet" in as_planner.visit("schedules")
    assert "It takes two versions" in as_planner.visit("compare")
    assert "Nothing is waiting to be recorded" in as_planner.visit("record")
    assert "Choose a fill method" in as_planner.visit("new-stope")
    assert "The run failed" in as_planner.visit("generate").press("Generate")


def test_it_names_waiting_stopes_that_the_published_schedule_lacks(demo, as_viewer):
    demo.published()
    services.split_fill(demo.fill("9-2"), None, 2, 24)
    assert "are not in the published schedule: 9-2/2" in as_viewer.visit("alerts")


def test_now_and_next_keeps_an_overrunning_stope_and_marks_one_on_hold(demo, as_viewer):
    demo.published()
    demo.set_clock(14)
    services.record_fill(demo.fill("1-1"), None, started=demo.at(0))
    services.hold_fill(demo.fill("2-3"), None)
    card = as_viewer.visit("overview").part("published")
    assert "Under way" in card.row("1-1")
    assert "On hold" in card.row("2-3")


def test_publishing_a_draft_settles_its_hand_edits_too(small, as_planner):
    draft = small.version()
    services.move_stope(draft, None, "D", small.at(50))
    services.publish(services.approve(draft, None), None)
    assert "Awaiting a decision" not in as_planner.visit("overview")
    small.version()
    assert "Awaiting a decision Version 3" in as_planner.visit("overview")
