"""Adding, changing, holding, splitting and removing stopes."""

import pytest

from scheduling import services
from scheduling.models import Fill, Level, Stope
from tests.services.looks import starts, texts
from tests.services.test_record import record


def test_a_new_stope_takes_its_hours_from_its_tonnes(small, planner):
    fill = services.create_fill({"code": "E", "level": "1", "ready": small.at(0), "tonnes": [0, 480, 0]}, planner)
    assert list(fill.hours.values()) == [4, 5, 1]
    assert fill.history.get().history_user == planner
    with pytest.raises(services.Invalid, match="exists already"):
        services.create_fill({"code": "E", "priority": 2}, planner)
    assert small.fill("E").priority == 1


@pytest.mark.parametrize(
    ("field", "row"),
    [
        ("priority", {"priority": float("inf")}),
        ("hours", {"hours": [1]}),
        ("hours", {"hours": [0, 0, 0], "tonnes": [0, 0, 0]}),
        ("hours_1", {"hours": [1, 0, 1]}),
        ("tonnes_1", {"tonnes": [0, -1, 0]}),
        ("level", {"level": "7"}),
        ("ready", {"ready": None}),
        ("after", {"after": [("A", 1)]}),
        ("after", {"after": [("Z", 1)]}),
        ("after", {"after": [("B", 1)]}),
        ("pinned_units", {"pinned_units": ["M1", "M2"]}),
        ("pinned_units", {"pinned_units": ["M9"]}),
        ("code", {"code": "B"}),
        ("note", {"note": "\x00"}),
    ],
)
def test_a_bad_value_names_its_field(small, field, row):
    services.update_fill(small.fill("B"), {"after": [("A", 1)]}, None)
    with pytest.raises(services.Invalid) as refusal:
        services.update_fill(small.fill("A"), row, None)
    assert list(refusal.value.errors) == [field]
    assert small.fill("A").revision == 1


def test_a_batch_is_saved_whole_or_not_at_all(small):
    rows = [{"code": "E", "level": "2", "ready": small.at(0), "hours": [1, 1, 1]}, {"code": "A", "priority": -1}]
    assert [each.action for each in services.upsert_fills(rows, None, create_levels=True)] == ["new", "faulty"]
    assert (Stope.objects.count(), Level.objects.count()) == (4, 1)


def test_a_finished_stope_is_never_overwritten_but_can_be_filled_again(small):
    small.set_clock(20)
    record(small, "A", 0, 13)
    old, new = ({"code": "A", "ready": small.at(hour), "hours": [1, 2, 3]} for hour in (0, 50))
    assert [services.upsert_fills([row], None)[0].action for row in (old, new, new, old)] == [
        "finished",
        "new",
        "unchanged",
        "finished",
    ]
    assert (small.fill("A").total_hours, small.fill("A/2").total_hours) == (13, 6)


def test_an_edit_of_what_somebody_else_has_changed_is_refused(small):
    fill = small.fill("A")
    services.update_fill(fill, {"priority": 2, "revision": 1}, None)
    for late in (
        lambda: services.update_fill(fill, {"priority": 3, "revision": 1}, None),
        lambda: services.hold_fill(fill, None, revision=1),
        lambda: services.pin_fill(fill, None, small.at(1), revision=1),
        lambda: services.split_fill(fill, None, 2, 1, revision=1),
        lambda: services.remove_fill(fill, None, revision=1),
        lambda: services.record_fill(fill, None, started=small.at(0), revision=1),
    ):
        with pytest.raises(services.StaleEdit):
            late()
    assert small.fill("A").priority == 2


def test_a_hold_keeps_out_the_stope_and_all_that_wait_for_it(small):
    services.upsert_fills([{"code": "B", "after": [("A", 1)]}, {"code": "C", "after": [("B", 1)]}], None)
    services.hold_fill(small.fill("A"), None, "Barricade")
    version = small.version()
    assert list(starts(version)) == ["D"]
    assert texts(version.warnings) == [
        "Stope A is on hold, and is left out: Barricade",
        "Stope B is left out, because it waits for A, which is on hold.",
        "Stope C is left out, because it waits for A, which is on hold.",
    ]
    services.release_fill(small.fill("A"), None)
    assert len(starts(small.version())) == 4


def test_a_stope_too_large_for_any_silo_is_split_in_one_action(small):
    fill = services.update_fill(
        small.fill("A"), {"tonnes": [0, 2500, 0], "hours": [4, 25, 1], "due": small.at(300)}, None
    )
    services.update_fill(small.fill("D"), {"after": [("A", 5)]}, None)
    assert services.lifts_needed(Fill.objects.all(), services.largest_pours()) == {fill.pk: 3}
    lifts = services.split_fill(fill, None, 3, 24)
    assert [(lift.label, lift.due) for lift in lifts] == [("A", None), ("A/2", None), ("A/3", small.at(300))]
    assert sum(lift.total_tonnes for lift in lifts) == pytest.approx(2500)
    entries = {entry.label: entry for entry in small.version().entries.all()}
    for lower, upper, cure in (("A", "A/2", 24), ("A/2", "A/3", 24), ("A/3", "D", 5)):
        assert small.hour(entries[upper].start) - small.hour(entries[lower].end) >= cure - 0.001


def test_a_lift_waits_for_the_one_below_without_being_told(small):
    services.create_fill({"code": "A", "lift": 2, "ready": small.at(0), "hours": [1, 1, 1]}, None)
    assert starts(small.version())["A/2"] >= 13
    with pytest.raises(services.Invalid, match="wait for each other"):
        services.update_fill(small.fill("A"), {"after": [("A/2", 1)]}, None)


def test_a_stope_that_a_version_names_is_withdrawn_and_can_come_back(small):
    small.version()
    assert not services.remove_fill(small.fill("D"), None)
    assert "D" not in starts(small.version())
    with pytest.raises(services.Invalid, match="withdrawn"):
        services.update_fill(small.fill("C"), {"after": [("D", 1)]}, None)
    assert services.create_fill({"code": "D", "ready": small.at(70)}, None).status == "waiting"


def test_a_stope_that_others_wait_for_cannot_be_removed(small):
    services.update_fill(small.fill("B"), {"after": [("A", 1)]}, None)
    with pytest.raises(services.WrongState, match="These stopes wait for A: B"):
        services.remove_fill(small.fill("A"), None)
