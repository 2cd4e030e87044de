"""A unit fails, or goes out of service, while a stope needs it."""

from random import Random

import pytest

from equipment.models import Member, Outage, Usage
from scheduling import services
from scheduling.models import Fill
from tests.services.looks import codes, starts, stope, texts, units
from tests.services.test_record import record, stock_and_age


def parts(mine, label="A"):
    """Of each: its start, its end and its tonnes, as recorded or else as planned."""
    return [
        (
            fill.started and mine.hour(fill.started),
            fill.finished and mine.hour(fill.finished),
            fill.total_tonnes if fill.tonnes_placed is None else fill.tonnes_placed,
        )
        for fill in mine.fill(label).parts
    ]


@pytest.fixture
def pouring(small):
    """At 8 h, A has been pouring 100 t an hour from M1 since 4 h."""
    small.set_clock(8)
    record(small, "A", 0)
    return small


def test_the_pour_stops_at_the_failure_and_the_rest_takes_a_working_unit(pouring):
    earlier = pouring.version()
    pouring.fail("M1", 7, mode="Gearbox")
    assert texts(services.review(earlier).broken)[0] == (
        "M1 broke down at 2027-03-01 15:00 (Gearbox). "
        "The pour of stope A is taken to have stopped at 2027-03-01 15:00, with 300 t of its 800 t placed."
    )
    version = pouring.published()
    assert parts(pouring) == [(0, 7, 300), (None, None, 500)]
    assert (stope(version, "A (2)").hours, units(version)["A (2)"]["mixer"]) == ((0, 5, 1), "M2")
    assert codes(version.warnings) == ["interrupted_by"]
    with pytest.raises(services.Conflict, match="M1 broke down"):
        services.approve(earlier, None)
    pouring.set_clock(30)
    assert stock_and_age("M1") == (700, 103)


def test_the_ledger_follows_the_failure_before_anybody_plans_again(pouring):
    failure = pouring.fail("M1", 7)
    pouring.set_clock(30)
    assert stock_and_age("M1") == (700, 103)
    failure.delete()
    assert stock_and_age("M1") == (200, 108)


def test_a_slow_pour_has_placed_less(pouring):
    record(pouring, "A", 0, expected_finish=pouring.at(21))
    pouring.fail("M1", 8)
    services.record_breakdown(pouring.fill("A"), None)
    assert stock_and_age("M1") == (800, 104)


def test_it_carried_on_with_another_unit(pouring):
    pouring.fail("M1", 7)
    version = pouring.version(breakdowns={"A": "M2"})
    assert parts(pouring) == [(0, 7, 300), (7, None, 500)]
    assert (version.entries.get(label="A (2)").end, codes(version.warnings)) == (pouring.at(13), ["interrupted_by"])
    pouring.set_clock(13)
    assert (stock_and_age("M1"), stock_and_age("M2")) == ((700, 103), (500, 105))


def test_it_carried_on_when_the_unit_was_back(pouring):
    pouring.fail("M1", 6, downtime_h=1)
    services.record_breakdown(pouring.fill("A"), None, "M1")
    assert parts(pouring) == [(0, 6, 200), (7, None, 600)]
    assert (stock_and_age("M1"), services.open_breakdowns()) == ((700, 103), [])


def test_the_unit_that_took_over_fails_too(pouring):
    pouring.fail("M1", 5)
    pouring.fail("M2", 7)
    assert starts(pouring.version(breakdowns={"A": "M2"}))["A (3)"] >= 41
    assert parts(pouring) == [(0, 5, 100), (5, 7, 200), (None, None, 500)]


@pytest.mark.parametrize("unit", ["M1", "M2", "Team", "M9"])
def test_only_a_working_unit_of_the_kind_can_have_taken_over(pouring, unit):
    pouring.fail("M1", 7)
    pouring.fail("M2", 6)
    with pytest.raises(services.Invalid, match="cannot have carried on"):
        services.request_run(None, breakdowns={"A": unit})
    assert parts(pouring) == [(0, None, 800)]


def test_what_does_not_stop_a_pour(pouring):
    """A failure of no downtime, one that was over in time, one of two members, an outage still to come."""
    pouring.fail("M1", 6, downtime_h=0)
    pouring.fail("M1", 1, downtime_h=3)
    first, _second = (Member.objects.create(unit=pouring.unit("M1"), name=name) for name in "12")
    pouring.fail("M1", 7, member=first)
    Outage.objects.create(unit=pouring.unit("Team"), start=pouring.at(9), end=pouring.at(10))
    assert services.open_breakdowns() == []
    assert texts(services.open_interruptions()) == [
        "Stope A will have to stop at 2027-03-01 17:00, because Team is then out of service. "
        "Plan again when it has stopped."
    ]


def test_a_failure_of_unknown_downtime_is_warned_of(pouring):
    pouring.fail("M1", 2, downtime_h=None)  # The preparation needs no mixer.
    pouring.fail("M1", 6, downtime_h=None)
    assert texts(pouring.version().warnings) == [
        "M1 broke down at 2027-03-01 14:00. No downtime is entered, so work in stope A is taken to have carried on. "
        "If it stopped, have the downtime entered."
    ]


def test_maintenance_in_mid_pour_stops_it(pouring):
    services.record_stop(pouring.unit("M1"), "maintenance", None, start=pouring.at(7))
    assert stock_and_age("M1") == (700, 103)
    assert pouring.version().warnings[0].text.startswith("M1 was stopped for maintenance at 2027-03-01 15:00.")
    assert parts(pouring) == [(0, 7, 300), (None, None, 500)]


def test_maintenance_that_ran_into_the_pour_is_only_warned_of(pouring):
    services.record_stop(pouring.unit("M1"), "maintenance", None, start=pouring.at(-7))
    assert (codes(pouring.version().warnings), parts(pouring)) == (["broken_fact"], [(0, None, 800)])


def test_a_retirement_in_mid_pour_is_warned_of(pouring):
    mixer = pouring.unit("M1")
    mixer.retired_at = pouring.at(7)
    mixer.save()
    (warning,) = texts(pouring.version().warnings)
    assert "M1 serves stope A at 2027-03-01 15:00, during an outage" in warning


def test_frozen_hours_do_not_keep_the_rest_out(small):
    small.published()
    small.set_clock(8)
    small.fail("M1", 7, downtime_h=1)
    small.fail("M2", 7, downtime_h=1)
    assert stope(small.version(unrecorded="as_planned", freeze_hours=24), "A (2)").not_before_h is None


def test_a_rest_whose_mixer_fails_while_the_line_is_wetted_stops_at_once(demo):
    demo.set_clock(13)
    services.record_fill(demo.fill("5-1"), None, started=demo.at(0), units=["PM-2", "SC-1"])
    demo.fail("SC-1", 12)
    services.record_breakdown(demo.fill("5-1"), None)
    services.record_fill(demo.fill("5-1 (2)"), None, started=demo.at(12.75), units=["PM-2", "SC-2"])
    demo.fail("PM-2", 13)
    assert stope(demo.version(), "5-1 (3)").hours == (0, 0.5, 8.5, 2, 0.5)
    assert parts(demo, "5-1") == [(0, 12, 322.7), (12.75, 13, 0), (None, None, 918.3)]


def test_a_stope_that_has_all_its_tonnes_is_full(pouring):
    pouring.set_clock(12.75)
    Outage.objects.create(unit=pouring.unit("Team"), start=pouring.at(12.5))
    assert services.open_breakdowns() == []


def test_a_crew_that_goes_out_in_the_preparation_leaves_the_rest_of_it(pouring):
    Outage.objects.create(unit=pouring.unit("Team"), start=pouring.at(3), end=pouring.at(10))
    version = pouring.version()
    assert (stope(version, "A (2)").hours, stope(version, "A (2)").tonnes) == ((1, 8, 1), (0, 800, 0))
    assert stock_and_age("M1") == (1000, 100)
    assert version.warnings[0].text.startswith("Team went out of service at 2027-03-01 11:00.")


@pytest.mark.parametrize(("answers", "hours", "stock"), [({}, (8, 8, 1), 1000), ({"A": "M2"}, (4, 8, 1), 600)])
def test_a_mixer_that_failed_in_the_preparation_never_poured(pouring, answers, hours, stock):
    pouring.fail("M1", 2)
    version = pouring.version(breakdowns=answers)
    assert (stope(version, "A").hours, units(version)["A"]["mixer"]) == (hours, "M2")
    assert codes(version.breakdowns) == ([] if answers else ["pour_prevented"])
    assert (stock_and_age("M1"), stock_and_age("M2")[0]) == ((1000, 100), stock)


def test_a_late_failure_leaves_a_finished_record_alone_until_the_planner_says(small):
    small.published()
    small.set_clock(15)
    services.accept_as_planned(None)
    mixer = small.fill("A").units_used.get(kind__name="mixer").code
    small.fail(mixer, 7)
    assert "broken_fact" in codes(small.version().warnings)
    assert codes(each.note for each in services.open_breakdowns()) == ["finished_over_breakdown"]
    services.record_breakdown(small.fill("A"), None, {"M1": "M2", "M2": "M1"}[mixer])
    assert (parts(small), stock_and_age(mixer)) == ([(0, 7, 300), (7, 13, 500)], (700, 103))


def test_as_planned_goes_only_as_far_as_a_breakdown_let_it(small):
    services.update_fill(small.fill("C"), {"after": [("A", 1)]}, None)
    mixer = units(small.published())["A"]["mixer"]
    small.set_clock(36)
    small.fail(mixer, 7)
    for _click in range(2):
        services.accept_as_planned(None)
    assert (parts(small), parts(small, "B")) == ([(0, 7, 300), (None, None, 500)], [(0, 13, 800)])
    assert [due.fill.label for due in services.unrecorded_work()] == ["C"]


def test_a_start_without_its_crew_is_not_accepted(small):
    small.published()
    small.set_clock(3)
    Outage.objects.create(unit=small.unit("Team"), start=small.at(-1), end=small.at(5))
    assert services.accept_as_planned(None) == []
    assert not Fill.objects.filter(started__isnull=False).exists()


def test_a_pour_that_stopped_is_not_asked_for_its_finish(pouring):
    pouring.fail("M1", 7)
    pouring.set_clock(30)
    assert services.request_run(None).active


@pytest.mark.parametrize("seed", range(3))
def test_no_tonne_is_lost_or_drawn_from_a_broken_mixer(small, seed):
    random, hour, failures = Random(seed), 0, []
    small.published()
    for _day in range(4):
        hour += (passed := random.choice([5, 7.25, 11]))
        small.set_clock(hour)
        failures.append(small.fail(random.choice(["M1", "M2"]), hour - random.uniform(0, passed - 1), downtime_h=6))
        found = [due.breakdown for due in services.unrecorded_work() if due.breakdown] + services.open_breakdowns()
        answers = {each.fill.label: random.choice(["", *map(str, each.stand_ins())]) for each in found}
        small.published(unrecorded="as_planned", breakdowns=answers)
    small.set_clock(300)
    services.accept_as_planned(None)
    assert not Fill.objects.open().exists()
    assert sum(Fill.objects.values_list("tonnes_placed", flat=True)) == pytest.approx(3200)
    assert sum(Usage.objects.values_list("tonnes", flat=True)) == pytest.approx(3200)
    for failure in failures:
        down = small.at(small.hour(failure.at) + 6)
        assert not Usage.objects.filter(unit=failure.unit, start__lt=down, end__gt=failure.at).exists()
