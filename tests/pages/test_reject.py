def test_it_takes_a_reason_which_stays_with_the_version(demo, as_planner):
    form = as_planner.visit("schedule", demo.version().pk).follow("Reject")
    assert "This field is required." in form.press("Reject")
    page = form.press("Reject", reason="Level 7 is closed on Friday")
    assert "Rejected by planner: Level 7 is closed on Friday" in page
    assert "Approve" not in page.controls
    assert "Nothing was changed" in form.press("Reject", reason="Again")
