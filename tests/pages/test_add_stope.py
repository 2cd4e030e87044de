from scheduling import services
from scheduling.engine.files import parse_case
from scheduling.models import Fill
from tests.mine import SMALL


def test_hours_are_proposed_from_the_tonnes(demo, as_planner):
    page = as_planner.visit("new-stope").press("Save", code="12-1", level="12", tonnes_2="950", tonnes_3="190")
    assert "Stope 12-1 is added." in page
    assert [page.values[f"hours_{step}"] for step in range(5)] == ["8", "0.5", "10", "2", "0.5"]
    assert demo.fill("12-1").ready == demo.at(0)


def test_the_proposal_follows_what_is_typed(demo, as_planner):
    assert as_planner.get("proposed-hours", tonnes_2="475", tonnes_3="many").json() == {"hours_2": 5}


def test_a_stope_that_exists_is_not_overwritten(demo, as_planner):
    page = as_planner.visit("new-stope").press("Save", code="1-1", level="1", tonnes_2="5")
    assert "1-1 exists already" in page
    assert page.values["tonnes_2"] == "5"
    assert (Fill.objects.count(), demo.fill("1-1").total_tonnes) == (27, 337.3)


def test_the_next_lift_starts_from_the_stope(demo, as_planner):
    page = as_planner.visit("stope", demo.fill("1-1").pk).follow("Add the next lift")
    assert "Stope 1-1/2 is added." in page.press("Save", tonnes_2="300")


def test_a_stope_needs_tonnes_and_cannot_be_due_before_it_is_ready(demo, as_planner):
    page = as_planner.visit("new-stope").press("Save", code="12-1", level="12", due="2027-02-28T08:00")
    assert "Give the tonnes that this stope takes." in page
    assert "It cannot be due before it is ready, at 2027-03-01 08:00." in page
    assert Fill.objects.count() == 27


def test_a_stope_that_slips_past_its_due_time_is_warned_of_and_stays_editable(small, as_planner):
    page = as_planner.visit("stope", small.fill("A").pk).press("Save", due="2027-03-02T08:00")
    page = page.press("Save", ready="2027-03-03T08:00").press("Save", priority="2")
    assert "Stope A is due before it is ready" in page
    assert "Give the tonnes" in page.press("Save", tonnes_1="")
    assert [lift.priority for lift in services.split_fill(small.fill("A"), None, 2, 24)] == [2, 2]


def test_a_case_may_hold_what_a_form_refuses(small, as_planner):
    odd = {"id": "E", "level": "1", "ready_h": 9, "due_h": 1, "hours": [1, 0, 0], "tonnes": [0, 0, 0]}
    services.load_case(parse_case(SMALL | {"stopes": [odd]}), None)
    page = as_planner.visit("stope", small.fill("E").pk).press("Save", note="Barricade only")
    assert "Stope E is saved." in page
    assert "Stope E has no tonnes" in page
