def remove(visitor, fill):
    return visitor.visit("stope", fill.pk).follow("Remove").press("Remove")


def test_it_is_deleted_unless_a_version_names_it(demo, as_planner):
    assert "Stope 1-1 is deleted." in remove(as_planner, demo.fill("1-1"))
    version = demo.version()
    assert "Stope 1-2 is withdrawn." in remove(as_planner, demo.fill("1-2"))
    assert as_planner.visit("schedule", version.pk).part("stopes").row("1-2")
