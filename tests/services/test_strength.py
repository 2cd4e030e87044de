import pytest
from django.core.exceptions import PermissionDenied

from scheduling import services
from scheduling.models import Recipe, StrengthDemand, StrengthRelease, StrengthTest
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.strength_demands import demand_test, drop_demand, evidence, revoke_release, sign_release
from scheduling.services.strength_tests import correct_test, delete_test
from scheduling.services.strength_verdicts import open_verdicts, strength_alerts
from tests.paste_mine import stope
from tests.strength import pour, result


def state():
    (verdict,) = open_verdicts()
    return verdict.state


def codes(notes):
    return [note.code for note in notes]


def start_of(version, label):
    return next((planned.start_h for planned in version.plan.stopes if planned.id == label), None)


def test_a_plan_assumes_a_pass_on_its_day_and_no_pin_or_move_comes_sooner(small, link):
    version = small.version()
    assert start_of(version, "D") == 13 + 48
    assert codes(version.warnings) == ["test_assumed"]
    with pytest.raises(services.Conflict):
        services.move_stope(version, None, "D", small.at(45))
    services.pin_fill(small.fill("D"), None, small.at(45))
    assert small.work_off(services.request_run(None, solver="dispatch")) is None


@pytest.mark.parametrize(
    ("now", "results", "expected"),
    [
        (60, [], "expected"),
        (61, [], "missing"),
        (61, [(1, 2)], "passed"),
        (61, [(1.5, 2), (1.5, 2), (0.99, 2)], "failed"),
        (60, [(0.2, 1)], "expected"),
        (61, [(3, 1)], "missing"),
        (61, [(0.2, 1), (1.1, 2)], "passed"),
        (99, [(0.9, 2), (1.4, 4)], "failed"),
        (99, [(1.4, 4)], "passed"),
    ],
)
def test_every_sample_of_the_age_must_pass_and_younger_ones_decide_nothing(small, link, now, results, expected):
    pour(small, now=now)
    for number, (mpa, age) in enumerate(results):
        result(small, mpa, age, f"S{number}")
    assert state() == expected
    assert services.held_back() == ({"D": "A"} if expected in ("failed", "missing") else {})


def test_a_failed_test_breaks_versions_and_holds_the_neighbour_with_its_followers(small, link):
    services.update_fill(small.fill("C"), {"after": [("D", 0)]}, None)
    published, draft = small.published(), small.version()
    small.set_clock(100)
    services.accept_as_planned(None)
    assert [label for label in "ABCD" if small.fill(label).started] == ["A", "B"]
    assert sorted(codes(services.review(published).broken)) == ["stope_held_back", "test_missing"]

    result(small, 0.4)
    with pytest.raises(services.Conflict, match=r"Sample S1 had 0\.4 MPa at 2 days, and 1 MPa is demanded"):
        services.approve(draft, None)
    services.pin_fill(small.fill("D"), None, small.at(120))
    services.create_fill({"code": "E", "level": "1", "ready": small.at(100), "tonnes": [0, 100, 0]}, None)
    again = small.version(unrecorded="not_done")
    assert [planned.id for planned in again.plan.stopes] == ["E"]
    assert {"test_failed", "held_back"} <= set(codes(again.warnings))


def test_a_demand_made_later_breaks_a_version_that_starts_too_soon(small):
    services.update_fill(small.fill("D"), {"after": [("A", 5)]}, None)
    version = small.version()
    demand_test(small.fill("D").cure_links.get(), None, 1, 2)
    assert services.review(version).broken


def test_a_planner_has_no_way_round_a_hold(small, link, planner):
    pour(small, now=70)
    result(small, 0.4)
    for attempt in (
        lambda: services.update_fill(small.fill("D"), {"after": []}, planner),
        lambda: services.update_fill(small.fill("D"), {"after": [("B", 5)]}, planner),
        lambda: demand_test(link, planner, 0.3, 2),
        lambda: demand_test(link, planner, 1, 28),
        lambda: drop_demand(link, planner),
    ):
        with pytest.raises(services.Refusal, match="signed a release"):
            attempt()
    with pytest.raises(PermissionDenied):
        sign_release(link, planner, "It looks fine")
    assert not planner.has_perm("scheduling.add_strengthtest")

    services.update_fill(small.fill("D"), {"after": [("A", 0), ("B", 1)]}, planner)
    assert not services.remove_fill(small.fill("D"), planner)
    services.create_fill({"code": "D", "level": "1", "ready": small.at(70)}, planner)
    services.split_fill(small.fill("D"), planner, 2, 0)
    services.clear_record(small.fill("A"), planner)
    assert services.held_back() == {"D": "A", "D/2": "D"}


def test_a_release_lifts_the_hold_until_a_further_sample_fails(small, link, engineer):
    pour(small, now=50)
    result(small, 0.9)
    seen = evidence(open_verdicts()[0])
    with pytest.raises(services.Invalid):
        sign_release(link, engineer, " ")
    sign_release(link, engineer, "Cores gave 1.2 MPa", seen=seen)
    snapshot = read_snapshot(small.at(50))
    assert snapshot.jobs["D"].not_before is None
    assert snapshot.warnings[0].text.endswith("without a passed strength test of A: Cores gave 1.2 MPa")

    result(small, 0.5, sample="S2")
    assert state() == "failed"
    with pytest.raises(services.StaleEdit):
        sign_release(link, engineer, "As before", seen=seen)
    sign_release(link, engineer, "The face is not exposed")
    revoke_release(link, engineer)
    assert state() == "failed"

    sign_release(link, engineer, "The link was a mistake")
    services.update_fill(small.fill("D"), {"after": []}, None)
    assert (StrengthDemand.objects.count(), StrengthRelease.objects.count()) == (0, 3)


def test_a_corrected_or_deleted_result_needs_a_reason_and_counts_at_once(small, link, engineer):
    pour(small, now=70)
    test = result(small, 0.12)
    for attempt in (lambda: correct_test(test, engineer, "", mpa=1.2), lambda: delete_test(test, engineer, "")):
        with pytest.raises(services.Invalid) as refusal:
            attempt()
        assert list(refusal.value.errors) == ["reason"]
    test = correct_test(test, engineer, "Mistyped", mpa=1.2)
    assert state() == "passed"
    delete_test(test, engineer, "Of another mine")
    assert state() == "missing"
    assert list(StrengthTest.history.values_list("mpa", "history_change_reason")) == [
        (1.2, "Of another mine"),
        (1.2, "Mistyped"),
        (0.12, None),
    ]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"mpa": 850}, "mpa"),
        ({"mpa": float("nan")}, "mpa"),
        ({"age": 28}, "age_days"),
        ({"age": 0}, "age_days"),
        ({"sample": "S1"}, "sample"),
        ({"label": "B"}, "fill"),
    ],
)
def test_an_impossible_result_is_refused_by_its_field(small, given, field):
    pour(small, now=70)
    result(small, 1)
    with pytest.raises(services.Invalid) as refusal:
        result(small, **{"mpa": 1, "sample": "S2"} | given)
    assert (list(refusal.value.errors), StrengthTest.objects.count()) == ([field], 1)


def test_of_an_interrupted_pour_the_last_part_must_pass_and_any_part_can_fail(small, link):
    pour(small, end=8, now=9, tonnes_placed=400, full=False)
    pour(small, "A (2)", 20, 26, now=73)
    result(small, 1.5)
    assert (state(), open_verdicts()[0].due) == ("expected", small.at(26 + 48))
    result(small, 1.5, label="A (2)")
    assert state() == "passed"
    result(small, 0.5, sample="S2")
    assert state() == "failed"


def test_a_neighbour_that_has_begun_is_reported_and_its_later_stages_are_held(paste):
    Recipe.objects.update(strength_mpa=0.8, strength_age_days=28)
    stope("801", volume_m3=2000)
    stope("802", volume_m3=2000, after=[("801", 24)])
    link = paste.fill("802 barricade").cure_links.get()
    demand = demand_test(link, None)
    assert (demand.mpa, demand.age_days) == (0.8, 28)
    paste.set_clock(1000)
    for label, start in (("801 barricade", 0), ("801 plug", 50), ("801 main pour", 150), ("802 barricade", 400)):
        fill = services.record_fill(paste.fill(label), None, started=paste.at(start), finished=paste.at(start + 20))
    assert "begun_without_test" in codes(services.broken_facts([fill]))

    result(paste, 9, 28, label="801 plug")
    assert state() == "missing"
    result(paste, 0.01, 28, label="801 main pour")
    assert codes(strength_alerts()) == ["test_failed", "begun_after_failed_test"]
    assert services.held_back() == {"802 plug": "801 main pour", "802 main pour": "802 plug"}
