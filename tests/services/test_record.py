"""Recording what happened, and what the ledger makes of it."""

import pytest

from equipment.models import Failure, Maintenance, Refill, Usage
from scheduling import services
from scheduling.engine.figures import unit_use
from scheduling.models import Fill
from tests.services.looks import codes, state, texts, units


def record(mine, label, start, end=None, mixer="M1", user=None, **more):
    finished = None if end is None else mine.at(end)
    return services.record_fill(
        mine.fill(label), user, started=mine.at(start), finished=finished, units=[mixer] if mixer else [], **more
    )


def stock_and_age(code):
    return state(code).stock_t, state(code).ages_h[0]


def test_a_finished_pour_charges_its_true_hours_and_tonnes(small, planner):
    small.set_clock(20)
    fill = record(small, "A", 1, 16, tonnes_placed=850, user=planner)
    assert (fill.status, [unit.code for unit in fill.units_used.all()]) == ("finished", ["Team", "M1"])
    assert stock_and_age("M1") == (150, 110)
    assert {row.history_user for row in Usage.history.all()} == {planner}


def test_a_pour_under_way_is_charged_as_time_passes(small):
    record(small, "A", 0)
    for hour, expected in ((4, (1000, 100)), (6, (800, 102)), (30, (200, 108))):
        small.set_clock(hour)
        assert stock_and_age("M1") == expected


def test_a_corrected_record_replaces_the_old_one_and_a_cleared_one_leaves_nothing(small):
    small.set_clock(20)
    record(small, "A", 0, 13)
    record(small, "A", 0, 13, mixer="M2")
    assert (stock_and_age("M1"), stock_and_age("M2")) == ((1000, 100), (200, 108))
    assert services.clear_record(small.fill("A"), None).status == "waiting"
    assert not Usage.objects.exists()


def test_new_tonnes_for_a_stope_under_way_reach_the_ledger(small):
    services.update_fill(record(small, "A", 0), {"tonnes": [0, 400, 0]}, None)
    small.set_clock(12)
    assert stock_and_age("M1") == (600, 108)


def test_a_wait_before_the_pour_is_not_charged_to_the_mixer(small):
    small.set_clock(30)
    record(small, "A", 0, awaiting_pour=True)
    assert stock_and_age("M1") == (1000, 100)
    record(small, "A", 0, 29, pour_started=small.at(20))
    assert stock_and_age("M1") == (200, 108)


def test_the_mixer_must_be_named_once_the_pour_has_begun(small):
    assert record(small, "A", 0, mixer=None).awaiting_pour
    small.set_clock(5)
    with pytest.raises(services.Invalid, match="Say which mixer"):
        record(small, "B", 0, mixer=None)


@pytest.mark.parametrize(
    ("field", "hours", "more"),
    [
        ("started", {"started": 21}, {}),
        ("finished", {"finished": 21}, {}),
        ("finished", {"finished": 1}, {}),
        ("finished", {"started": -20_000, "finished": 1}, {}),
        ("finished", {"pour_started": 9, "finished": 8}, {}),
        ("pour_started", {"pour_started": 0}, {}),
        ("pour_started", {"pour_started": 5}, {"awaiting_pour": True}),
        ("expected_finish", {"expected_finish": 0}, {}),
        ("expected_finish", {"expected_finish": 15}, {"awaiting_pour": True}),
        ("tonnes_placed", {}, {"tonnes_placed": 5}),
        ("tonnes_placed", {"finished": 14}, {"tonnes_placed": -5}),
        ("units", {}, {"units": ["M1", "M2"]}),
        ("units", {}, {"units": ["M9"]}),
    ],
)
def test_a_record_that_cannot_be_true_names_its_field(small, field, hours, more):
    small.set_clock(20)
    times = {key: small.at(hour) for key, hour in ({"started": 1} | hours).items()}
    with pytest.raises(services.Invalid) as refusal:
        services.record_fill(small.fill("A"), None, **times, **{"units": ["M1"]} | more)
    assert list(refusal.value.errors) == [field]
    assert small.fill("A").status == "waiting"


def test_a_record_that_broke_rules_is_kept_and_warned_of(small):
    services.update_fill(small.fill("C"), {"after": [("A", 24)]}, None)
    small.set_clock(30)
    assert services.broken_facts([record(small, "A", 0, 13)]) == []
    assert texts(services.broken_facts([record(small, "C", 15, 28)])) == [
        "What was recorded breaks a rule. " + text
        for text in (
            "Stope C starts at 2027-03-01 23:00, but may not start before 2027-03-02 21:00.",
            "The silo of M1 is 600 t short for stope C.",
        )
    ]


def test_a_quick_refill_between_two_pours_breaks_no_rule(small):
    small.set_clock(30)
    first = record(small, "A", 0, 13)
    services.record_stop(small.unit("M1"), "refill", None, start=small.at(12), end=small.at(14))
    assert services.broken_facts([first, record(small, "B", 10, 23)]) == []


def test_stops_restore_the_unit_and_a_second_click_adds_none(small):
    small.set_clock(40)
    record(small, "A", 0, 13)
    for _click in range(2):
        services.record_stop(small.unit("M1"), "refill", None, start=small.at(13))
        services.record_stop(small.unit("M1"), "maintenance", None, start=small.at(23))
    assert stock_and_age("M1") == (1000, 80)
    assert Refill.objects.count() == Maintenance.objects.count() == 1


@pytest.mark.parametrize(
    ("field", "code", "type", "start", "end"),
    [
        ("unit", "Team", "refill", 0, None),
        ("type", "M1", "lunch", 0, None),
        ("start", "M1", "refill", 1, None),
        ("end", "M1", "refill", 0, -1),
    ],
)
def test_a_stop_that_cannot_be_true_names_its_field(small, field, code, type, start, end):
    with pytest.raises(services.Invalid) as refusal:
        services.record_stop(small.unit(code), type, None, start=small.at(start), end=end and small.at(end))
    assert list(refusal.value.errors) == [field]


def test_as_planned_leaves_the_ledger_as_the_plan_foresaw(demo):
    version = demo.published()
    assert services.unrecorded_work() == []
    for hour in (30, 200):
        demo.set_clock(hour)
        assert services.accept_as_planned(None)
        assert services.unrecorded_work() == services.accept_as_planned(None) == []
    assert not Fill.objects.open().exists()
    for use in unit_use(version.case, version.plan):
        assert state(use.unit.id).stock_t == pytest.approx(use.stock_t)
        assert state(use.unit.id).reliability == pytest.approx(use.reliability)
    assert services.broken_facts(Fill.objects.all()) == []


def test_one_piece_of_work_can_be_accepted_alone(small):
    version = small.published()
    small.set_clock(6)
    first, second = services.unrecorded_work()
    services.accept_as_planned(None, [first.key])
    assert [due.key for due in services.unrecorded_work()] == [second.key]
    assert services.actuals_of(version) == {"A": (small.at(0), None, ["Team", units(version)["A"]["mixer"]])}


def test_a_late_start_is_expected_to_finish_late(small):
    version = small.published()
    small.set_clock(3)
    assert services.proposed_record(small.fill("A"))["started"] == small.at(0)
    fill = services.record_fill(small.fill("A"), None, started=small.at(2))
    assert fill.units_used.get(kind__name="mixer").code == units(version)["A"]["mixer"]
    small.set_clock(15)
    assert [(due.type, due.end) for due in services.unrecorded_work() if due.fill == fill] == [("finish", small.at(15))]


def test_a_stop_that_the_engineer_entered_is_not_asked_about_again(small):
    small.published()
    small.set_clock(60)
    first, second = (due for due in services.unrecorded_work() if due.type == "refill")
    Refill.objects.create(unit=first.unit, start=small.at(small.hour(first.start) + 2))
    assert [due.key for due in services.unrecorded_work() if due.type == "refill"] == [second.key]
    services.record_stop(second.unit, "refill", None, start=small.at(59), key=second.key)
    assert all(due.fill for due in services.unrecorded_work())


def test_a_booking_that_has_passed_is_asked_about_and_confirmed(small):
    booking = Maintenance.objects.create(unit=small.unit("M1"), start=small.at(2), effect="complete")
    small.set_clock(20)
    assert codes(due.note for due in services.accept_as_planned(None)) == ["maintenance_unrecorded"]
    assert (Maintenance.objects.get(status="done").pk, state("M1").ages_h) == (booking.pk, (0,))


def test_a_failure_in_mid_pour_is_warned_of(small):
    small.set_clock(8)
    fill = record(small, "A", 0)
    Failure.objects.create(unit=small.unit("M1"), at=small.at(7), downtime_h=48)
    assert "M1 serves stope A at 2027-03-01 15:00, during an outage." in services.broken_facts([fill])[0].text
