from scheduling import services


def test_it_stays_out_of_plans_visibly_with_those_that_wait_for_it(demo, as_planner):
    services.update_fill(demo.fill("2-1"), {"after": [("1-1", 24)]}, None)
    form = as_planner.visit("stope", demo.fill("1-1").pk).follow("Put on hold")
    stope = form.press("Put on hold", hold_reason="Barricade")

    stopes = as_planner.visit("stopes")
    assert "On hold Barricade" in stopes.row("1-1")
    assert "Held back by 1-1" in stopes.row("2-1")
    assert "On hold 2" in as_planner.visit("overview")
    assert "Stopes to plan: 25." in as_planner.visit("generate")
    version = as_planner.visit("schedule", demo.version().pk)
    assert "Stopes 25" in version
    assert "Stope 2-1 is left out, because it waits for 1-1" in version.part("warnings")

    stope.press("Release the hold")
    assert demo.version().stope_count == 27
