from scheduling.models import Fill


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
