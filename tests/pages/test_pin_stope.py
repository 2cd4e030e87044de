def test_the_next_version_keeps_the_pin(demo, as_planner):
    form = as_planner.visit("stope", demo.fill("7-1").pk).follow("Pin")
    selects = {select["name"]: select.text for select in form.all("select")}
    (pipeline,) = [name for name, choices in selects.items() if choices == "Any SC-3 SC-4"]
    stope = form.press("Save the pin", pinned_start="2027-03-02T10:00", **{pipeline: "SC-4"})

    row = as_planner.visit("schedule", demo.version().pk).part("stopes").row("7-1")
    assert "Pinned 7 2027-03-01 08:00 2027-03-02 10:00" in row
    assert "SC-4" in row

    assert "has no pin now" in stope.follow("Pin").press("Remove the pin")
    assert (demo.fill("7-1").pinned_start, demo.fill("7-1").pinned_units.count()) == (None, 0)


def test_a_pin_before_the_stope_is_ready_is_warned_of_at_once(small, as_planner):
    warning = "Stope D is pinned to a time before it may start"
    page = as_planner.visit("pin-stope", small.fill("D").pk)
    assert warning in page.press("Save the pin", pinned_start="2027-03-02T08:00")
    page = as_planner.visit("pin-stope", small.fill("D").pk)
    assert warning not in page.press("Save the pin", pinned_start="2027-03-03T00:00")
