from scheduling import services


def test_a_stope_too_large_for_any_silo_is_split_into_lifts(demo, as_planner):
    services.update_fill(demo.fill("1-1"), {"tonnes": [0, 0, 3000, 600, 0]}, None)
    row = as_planner.visit("stopes").row("1-1")
    assert "Too large for one pour" in row
    assert "1-1, 1-1/2, 1-1/3" in row.follow("Split").follow("Split into lifts").press("Split", cure_hours="36")

    stopes = as_planner.visit("stopes")
    assert "Too large" not in stopes
    assert "1,200 1 1-1/2 + 36 h" in stopes.row("1-1/3")
    assert demo.version().stope_count == 29
