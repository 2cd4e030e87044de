"""A record that is short of its tonnes, and the rest that it leaves."""

import pytest

from equipment.models import Usage
from scheduling import services
from scheduling.models import Fill
from tests.services.looks import codes, starts, stope, texts
from tests.services.test_record import record, stock_and_age


def interrupt(mine, label="A", start=0, end=8, placed=300, **more):
    return record(mine, label, start, end, tonnes_placed=placed, **{"full": False} | more)


def amounts(fill):
    return fill.total_hours, fill.total_tonnes


def test_the_rest_has_its_own_line_steps_no_preparation_and_waits_from_the_interruption(demo):
    demo.set_clock(40)
    times = {"started": demo.at(24), "finished": demo.at(37.5)}
    fill = services.record_fill(demo.fill("5-1"), None, **times, tonnes_placed=415, units=["PM-2", "SC-1"], full=False)
    assert services.broken_facts([fill]) == []
    assert stock_and_age("PM-2") == (1009, 214.5)
    version = demo.version()
    rest = stope(version, "5-1 (2)")
    assert (rest.hours, rest.tonnes, rest.ready_h) == ((0, 0.5, 7.5, 2, 0.5), (0, 0, 691.3, 134.7, 0), -2.5)
    assert texts(version.warnings) == [
        "Stope 5-1 was interrupted at 2027-03-02 21:30, with 415 t placed. The other 826 t are poured as 5-1 (2)."
    ]


@pytest.mark.parametrize(
    ("placed", "full", "warned"), [(719, None, ["record_short"]), (720, None, []), (300, True, [])]
)
def test_a_short_record_that_does_not_say_is_stored_with_a_warning(small, placed, full, warned):
    small.set_clock(20)
    assert codes(services.broken_facts([interrupt(small, end=13, placed=placed, full=full)])) == warned
    assert Fill.objects.count() == 4


@pytest.mark.parametrize(
    ("field", "end", "placed"), [("finished", None, None), ("tonnes_placed", 8, None), ("tonnes_placed", 8, 900)]
)
def test_not_full_needs_an_end_and_something_left(small, field, end, placed):
    small.set_clock(20)
    with pytest.raises(services.Invalid) as refusal:
        interrupt(small, end=end, placed=placed)
    assert (list(refusal.value.errors), small.fill("A").status, Usage.objects.count()) == ([field], "waiting", 0)


def test_a_shortened_record_keeps_its_preparation(small):
    """The mixer is being refilled until 4 h, when the pour begins."""
    small.set_clock(20)
    services.record_stop(small.unit("M1"), "refill", None, start=small.at(0), end=small.at(4))
    assert services.broken_facts([interrupt(small, end=7, placed=200, full=True)]) == []
    assert Usage.objects.get(unit__code="M1").start == small.at(4)


def test_a_record_shorter_than_its_preparation_is_asked_for_its_pour_and_accused_of_nothing(small):
    small.set_clock(20)
    services.record_stop(small.unit("M1"), "refill", None, start=small.at(0), end=small.at(2))
    assert codes(services.broken_facts([record(small, "A", 0, 3)])) == ["pour_start_unknown"]
    assert services.broken_facts([record(small, "A", 0, 3, pour_started=small.at(2))]) == []


def test_cure_links_and_the_next_lift_wait_for_the_last_part(small):
    services.update_fill(small.fill("C"), {"after": [("A", 24)]}, None)
    services.create_fill({"code": "A", "lift": 2, "ready": small.at(0), "tonnes": [0, 100, 0]}, None)
    small.set_clock(10)
    interrupt(small)
    assert [[link.stope for link in stope(small.version(), id).after] for id in ("C", "A/2")] == [["A (2)"]] * 2
    services.hold_fill(small.fill("A (2)"), None)
    assert services.held_back() == {"C": "A (2)", "A/2": "A (2)"}
    with pytest.raises(services.Invalid, match="would wait for each other"):
        services.update_fill(small.fill("A (2)"), {"after": [("C", 0)]}, None)

    small.set_clock(30)
    interrupt(small, "A (2)", 10, 13, 200)
    assert amounts(small.fill("A (3)")) == (4, 300)
    record(small, "A (3)", 20, 24)
    assert starts(small.version())["C"] == 48


def test_the_rest_follows_a_corrected_record(small):
    small.set_clock(20)
    interrupt(small)
    assert amounts(small.fill("A (2)")) == (6, 500)
    interrupt(small, end=7, placed=200, full=None)
    assert (amounts(small.fill("A (2)")), small.fill("A (2)").ready) == ((7, 600), small.at(7))
    services.update_fill(small.fill("A (2)"), {"tonnes": [0, 650, 0]}, None)
    interrupt(small, end=7.5, placed=200, mixer="M2")
    assert (small.fill("A (2)").total_tonnes, small.fill("A (2)").ready) == (650, small.at(7.5))
    interrupt(small, full=True)
    assert Fill.objects.count() == 4


def test_a_rest_that_a_version_names_is_withdrawn_and_comes_back(small):
    small.set_clock(20)
    interrupt(small)
    version = small.version()
    services.clear_record(small.fill("A"), None)
    assert "stope_gone" in codes(services.review(version).broken)
    with pytest.raises(services.Invalid, match="This rest is withdrawn"):
        services.update_fill(small.fill("A (2)"), {"priority": 2}, None)
    interrupt(small, placed=100)
    assert (small.fill("A (2)").status, amounts(small.fill("A (2)"))) == ("waiting", (8, 700))


def test_a_rest_that_has_started_takes_corrected_tonnes_but_is_never_removed(small):
    small.set_clock(20)
    interrupt(small)
    record(small, "A (2)", 10, mixer="M2")
    interrupt(small, placed=200)
    assert stock_and_age("M2") == (400, 106)
    for take_back in (lambda: services.clear_record(small.fill("A"), None), lambda: interrupt(small, full=True)):
        with pytest.raises(services.WrongState, match=r"A \(2\), has started"):
            take_back()
    assert small.fill("A").interrupted


def test_a_failure_that_was_over_before_the_pour_is_not_blamed(small):
    small.set_clock(20)
    small.fail("M1", 1, downtime_h=2)
    interrupt(small)
    assert codes(services.open_interruptions()) == ["interrupted"]


def test_to_remove_the_rest_is_to_say_that_the_stope_is_full(small):
    small.set_clock(20)
    interrupt(small)
    services.remove_fill(small.fill("A (2)"), None)
    assert (small.fill("A").full, services.open_interruptions()) == (True, [])


def test_the_rest_is_moved_split_and_compared_like_any_fill(small):
    published = small.published()
    small.set_clock(10)
    interrupt(small)
    assert "interrupted" in codes(services.review(published).broken)
    moved = services.move_stope(small.version(unrecorded="not_done"), None, "A (2)", small.at(70))
    assert (starts(moved)["A (2)"], codes(moved.breakdowns)) == (70, ["interrupted"])
    comparison = services.compare(published, moved)
    assert [(each.label, each.interrupted) for each in comparison.finished] == [("A", True)]
    assert [each.label for each in comparison.added] == ["A (2)"]
    lifts = services.split_fill(small.fill("A (2)"), None, 2, 12)
    assert [(fill.label, fill.total_tonnes) for fill in lifts] == [("A (2)", 250), ("A/2", 250)]


def test_an_old_list_and_an_exported_case_leave_the_rest_alone(small):
    small.set_clock(20)
    interrupt(small)
    row = {"code": "A", "ready": small.at(15), "tonnes": [0, 800, 0]}
    assert [each.action for each in services.upsert_fills([row], None)] == ["finished"]
    assert {each.action for each in services.load_case(services.export_case(), None)} == {"unchanged"}
    assert services.upsert_fills([row | {"part": 3}], None)[0].errors.keys() == {"lift"}
    assert (Fill.objects.count(), small.fill("A (2)").total_tonnes) == (5, 500)


def test_no_stope_shares_its_name_with_a_rest(small):
    small.set_clock(20)
    services.update_fill(small.fill("D"), {"code": "A (2)"}, None)
    assert interrupt(small).rest.label == "A (3)"
    with pytest.raises(services.Invalid, match="the same name"):
        services.update_fill(small.fill("C"), {"code": "A (3)"}, None)
