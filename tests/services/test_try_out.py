"""Hand edits, what-if runs and comparing versions."""

import re

import pytest

from equipment.models import Outage
from scheduling import notes, services
from scheduling.engine.faults import TEXTS as FAULT_TEXTS
from scheduling.models import Run, Schedule
from scheduling.services import hand_edit
from tests.services.looks import codes, starts, texts, unit, units
from tests.services.test_record import record


@pytest.fixture(autouse=True)
def _quick_repairs(monkeypatch):
    monkeypatch.setattr("scheduling.services.hand_edit.REPAIR_SECONDS", 0.1)


def test_a_stope_moved_into_a_gap_moves_no_other(small, planner):
    draft = small.version()
    edited = services.move_stope(draft, planner, "D", small.at(50))
    assert starts(edited) == {"A": 0, "B": 0, "C": 20, "D": 50}
    assert (edited.number, edited.based_on, edited.created_by, edited.total_delay_h) == (2, draft, planner, 10)
    assert texts(edited.edits) == ["Stope D was moved by hand to 2027-03-03 10:00."]
    assert starts(Schedule.objects.get(number=1))["D"] == 40
    assert services.publish(services.approve(edited, None), None).status == "published"


def test_the_rest_is_repaired_and_earlier_edits_stay(small):
    first = services.move_stope(small.version(), None, "A", small.at(3), {"mixer": "M1"})
    second = services.move_stope(first, None, "B", units={"mixer": "M1"})
    assert (starts(second)["A"], starts(second)["B"], units(second)["C"]["mixer"]) == (3, 21, "M2")
    assert len(second.edits) == 3


def test_a_conflict_is_named_and_nothing_is_saved(small):
    first = services.move_stope(small.version(), None, "A", small.at(0), {"mixer": "M1"})
    with pytest.raises(services.Conflict, match="A, B would all need M1 at 2027-03-01 13:00") as refusal:
        services.move_stope(first, None, "B", small.at(1), {"mixer": "M1"})
    assert "Stope A cannot give way, because it was placed by hand." in str(refusal.value)
    assert "pin" not in str(refusal.value)
    with pytest.raises(services.Conflict, match="may not start before 2027-03-02 04:00"):
        services.move_stope(first, None, "C", small.at(5))
    assert Schedule.objects.count() == 2


def test_what_cannot_be_edited_by_hand(small):
    small.set_clock(6)
    record(small, "A", 0)
    services.pin_fill(small.fill("D"), None, small.at(60))
    draft = small.version()
    for error, arguments in (
        (services.WrongState, ("A", small.at(9))),
        (services.WrongState, ("D", small.at(70))),
        (services.Invalid, ("Z", small.at(9))),
        (services.Invalid, ("B",)),
        (services.Invalid, ("B", small.at(5))),
        (services.Invalid, ("B", small.at(500_000))),
        (services.Invalid, ("B", None, {"mixer": "Team"})),
    ):
        with pytest.raises(error):
            services.move_stope(draft, None, *arguments)
    with pytest.raises(services.WrongState, match="Only a draft"):
        services.move_stope(services.approve(draft, None), None, "B", small.at(9))


def test_a_hand_edit_may_go_into_frozen_hours(small):
    small.published()
    services.update_fill(small.fill("D"), {"ready": small.at(0)}, None)
    draft = small.version("ga", seconds=0.1, freeze_hours=36)
    assert starts(services.move_stope(draft, None, "D", small.at(25)))["D"] == 25


def test_a_hand_edit_of_a_stale_draft_is_as_stale(small):
    draft = small.version()
    services.update_fill(small.fill("C"), {"ready": small.at(25)}, None)
    assert codes(services.review(services.move_stope(draft, None, "D", small.at(50))).broken) == ["starts_early"]


def test_a_what_if_touches_no_real_data_and_is_never_published(small):
    before = services.export_case()
    changes = [
        services.UnitOut("M1", small.at(0), small.at(72)),
        services.ExtraUnit("Team"),
        services.OtherThreshold(["M1", "M2"], 0.9),
    ]
    version = small.version(what_if=changes)
    assert texts(version.what_if_changes) == [
        "M1 is out of service from 2027-03-01 08:00 to 2027-03-04 08:00.",
        "There is one more unit like Team, called Team +1.",
        "The reliability threshold of M1, M2 is 90%.",
    ]
    assert {each["mixer"] for each in units(version).values()} == {"M2"}
    assert (unit(version, "Team +1").capacity, unit(version, "M2").wear.threshold) == (3, 0.9)
    assert services.export_case() == before
    for marked in (version, services.move_stope(version, None, "D", small.at(100))):
        for step in (services.approve, services.publish):
            with pytest.raises(services.WrongState, match="what-if"):
                step(marked, None)


def test_one_more_mixer_is_new_and_free(small):
    for code in ("M1", "M2"):
        Outage.objects.create(unit=small.unit(code), start=small.at(0), end=small.at(72))
    version = small.version(what_if=[services.ExtraUnit("M1")])
    assert (units(version)["A"]["mixer"], unit(version, "M1 +1").wear.ages_h) == ("M1 +1", (0,))


def test_a_what_if_that_makes_no_sense_is_refused_before_anything_is_recorded(small):
    small.published()
    small.set_clock(5)
    for change in (
        services.UnitOut("M9", small.at(6), small.at(9)),
        services.UnitOut("M1", small.at(9), small.at(6)),
        services.UnitOut("M1", small.at(1), small.at(2)),
        services.OtherThreshold(["Team"], 0.5),
        services.OtherThreshold(["M1"], 80),
        services.OtherThreshold([], 0.5),
    ):
        with pytest.raises(services.Invalid) as refusal:
            services.request_run(None, what_if=[change], unrecorded="as_planned")
        assert list(refusal.value.errors) == ["what_if"]
    assert (Run.objects.count(), small.fill("A").status) == (1, "waiting")


def test_versions_with_different_hours_0_are_compared_on_the_calendar(small):
    first = small.published()
    small.set_clock(13)
    services.accept_as_planned(None)
    other = "M2" if units(first)["D"]["mixer"] == "M1" else "M1"
    services.pin_fill(small.fill("D"), None, small.at(47), [other])
    services.create_fill({"code": "E", "level": "1", "ready": small.at(99), "hours": [1, 1, 1]}, None)
    comparison = services.compare(first, small.version("ga", seconds=0.1))
    assert [(each.label, each.finished) for each in comparison.dropped] == [("A", True), ("B", True)]
    assert [each.label for each in comparison.added] == ["E"]
    assert [(each.after.label, each.shift_h) for each in comparison.moved] == [("D", 7)]
    assert comparison.changed_units[-1].changed_units == [("mixer", units(first)["D"]["mixer"], other)]


def test_no_refusal_of_a_move_speaks_of_a_pin():
    about_pins = {code for code, text in FAULT_TEXTS.items() if re.search(r"\bpin", text)}
    assert about_pins - hand_edit._AS_A_MOVE.keys() == {"pin_unknown_unit", "off_pinned_start", "off_pinned_unit"}
    for fault, note in hand_edit._AS_A_MOVE.items():
        assert set(re.findall(r"%\(\w+", notes.TEXTS[note])) <= set(re.findall(r"%\(\w+", FAULT_TEXTS[fault]))
        assert "pin" not in notes.TEXTS[note]
