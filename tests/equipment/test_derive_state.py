"""Service age and stock, from the last reading or reset and the pours since."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from equipment import ledger
from equipment.models import Failure, Maintenance, MeterReading, Outage, Refill, SiloReading, Unit, Usage
from tests.equipment.plant import add_mixer, at, enter, pour, set_clock, state


def test_the_papers_plant_has_two_mixers_overdue(paper_plant):
    plant = {each.unit.code: each for each in ledger.states()}
    assert [code for code, each in plant.items() if each.overdue] == ["PM-1", "PM-5"]
    assert plant["PM-2"].hours_left == pytest.approx(457.737 - 210, abs=0.01)
    assert plant["PM-2"].reliability == pytest.approx(0.954119, abs=1e-6)
    assert plant["Water"].reliability == pytest.approx(1 - 0.078782 * 0.046725, abs=1e-6)
    assert (plant["Team 1"].reliability, plant["Team 1"].stock_t, plant["Team 1"].stale) == (None, None, False)


def test_a_pour_counts_in_proportion_while_it_is_under_way(mixer):
    ledger.set_state(mixer, at(-50), [200], 1000)
    pour(mixer, -10, 10, tonnes=800)
    assert [(state(mixer, hour).ages_h, state(mixer, hour).stock_t) for hour in (-10, 0, 10, 99)] == [
        ((200,), 1000),
        ((210,), 600),
        ((220,), 200),
        ((220,), 200),
    ]


@pytest.mark.parametrize(("effect", "age"), [("complete", 5), ("partial", 85), ("minimal", 405)])
@pytest.mark.parametrize(("model", "time", "how"), [(Maintenance, "start", "effect"), (Failure, "at", "repair")])
def test_work_resets_the_age_by_its_effect(mixer, model, time, how, effect, age):
    ledger.set_state(mixer, at(-90), [400])
    enter(model, mixer, **{time: -50, how: effect})
    pour(mixer, -20, -15)
    assert state(mixer).ages_h == (age,)


def test_a_meter_reading_replaces_the_pours_that_it_covers(mixer):
    enter(MeterReading, mixer, at=-90, meter_h=5000, age_h=100)
    pour(mixer, -80, -70)
    enter(MeterReading, mixer, at=-60, meter_h=5014)
    pour(mixer, -50, -47)
    assert state(mixer).ages_h == (117,)


def test_hours_that_no_pour_explains_are_put_after_a_reset(mixer):
    enter(MeterReading, mixer, at=-200, meter_h=5000, age_h=400)
    pour(mixer, -190, -180)
    enter(Maintenance, mixer, start=-150)
    enter(MeterReading, mixer, at=-10, meter_h=5040)
    assert state(mixer).ages_h == (80 + 30,)


def test_a_new_meter_leaves_the_age_alone(mixer):
    enter(MeterReading, mixer, at=-90, meter_h=300)
    enter(MeterReading, mixer, at=-60, meter_h=0, new_meter=True)
    enter(MeterReading, mixer, at=-30, meter_h=20)
    assert state(mixer).ages_h == (320,)


def test_a_refill_fills_the_silo_when_it_ends(mixer):
    enter(SiloReading, mixer, at=-20, stock_t=100)
    refill = enter(Refill, mixer, start=-4)
    assert (state(mixer).stock_t, state(mixer).stop_under_way) == (100, refill)
    assert state(mixer, 6).stock_t == 1424


def test_a_booking_restores_nothing_until_it_is_confirmed(mixer):
    ledger.set_state(mixer, at(0), [490])
    booking = enter(Maintenance, mixer, start=24)
    assert state(mixer).stops == [booking]
    set_clock(48)
    assert (state(mixer, 48).ages_h, state(mixer, 48).unconfirmed) == ((490,), [booking])
    booking.confirm()
    assert (state(mixer, 48).ages_h, state(mixer, 48).unconfirmed) == ((80,), [])


def test_downtime_a_minimal_repair_and_retirement_keep_a_unit_out_of_plans(mixer):
    enter(Failure, mixer, at=-2, downtime_h=6)
    enter(Maintenance, mixer, start=10, effect="minimal")
    mixer.retire(at(100))
    assert state(mixer).outages == [(at(-2), at(4)), (at(10), at(22)), (at(100), None)]
    assert state(mixer).stops == []
    assert ledger.states(at(100)) == []


def test_each_member_has_its_own_age(tanks):
    first, second = tanks.members.all()
    enter(Maintenance, tanks, member=first, start=-90, effect="complete")
    enter(Outage, tanks, member=second, start=-55, end=-40)
    pour(tanks, -60, -50)
    assert state(tanks).ages_h == (10, 425)
    assert state(tanks, -45).ages_h == (10,)


def test_a_member_does_not_age_during_its_downtime(tanks):
    enter(Failure, tanks, member=tanks.members.first(), at=-58, downtime_h=5)
    pour(tanks, -60, -50)
    assert state(tanks).ages_h == (555, 430)


def test_a_unit_is_out_only_while_all_its_members_are(tanks):
    first, second = tanks.members.all()
    enter(Outage, tanks, member=first, start=10, end=30)
    enter(Outage, tanks, member=second, start=20)
    assert state(tanks).outages == [(at(20), at(30))]


def test_a_unit_overrides_only_the_parameters_that_it_sets(mixer):
    mixer.eta_h = 500
    mixer.save()
    assert (state(mixer).wear.eta_h, state(mixer).wear.beta) == (500, 2)
    assert state(add_mixer("PM-2")).wear.eta_h == 969


def test_readings_go_stale_and_pours_do_not_freshen_them(mixer):
    assert (state(mixer).age_stale, state(mixer).stock_stale) == (True, True)
    ledger.set_state(mixer, at(-15 * 24), [10], 500)
    pour(mixer, -20, -10)
    assert not state(mixer, -25).stale
    enter(SiloReading, mixer, at=-1, stock_t=400)
    assert (state(mixer).age_stale, state(mixer).stock_stale) == (True, False)


def test_a_stop_keeps_its_length_when_the_clocks_change(mixer):
    stockholm = ZoneInfo("Europe/Stockholm")
    stop = enter(Maintenance, mixer, start=datetime(2025, 10, 25, 22, tzinfo=stockholm))
    assert stop.end == datetime(2025, 10, 26, 8, tzinfo=UTC)


def test_recording_twice_changes_nothing_and_a_correction_replaces(mixer):
    assert [ledger.set_state(mixer, at(-50), [200], 1000) for _ in range(2)] == [True, False]
    pour(mixer, -10, -5, 300)
    pour(mixer, -10, -5, 300)
    assert Usage.history.count() == 1
    pour(mixer, -10, -2, 500)
    assert (state(mixer).ages_h, state(mixer).stock_t) == ((208,), 500)


def test_estimated_running_ends_where_recorded_pours_begin(mixer):
    pour(mixer, -24, -20)
    assert [ledger.estimate_running(mixer, at(-264), at(0), 10) for _ in range(2)] == [True, False]
    assert state(mixer).ages_h == (104,)
    assert ledger.estimate_running(mixer, at(-264), at(-144), 20)
    assert state(mixer).ages_h == (154,)


def test_assumed_entries_count_without_being_stored(mixer):
    assumed = [
        Maintenance(unit=mixer, start=at(0), end=at(12)),
        Refill(unit=mixer, start=at(12), end=at(22)),
        Usage(unit=mixer, start=at(22), end=at(30), tonnes=424),
    ]
    ledger.set_state(mixer, at(0), [490], 0)
    (later,) = ledger.states(at(40), assumed=assumed)
    assert (later.ages_h, later.stock_t) == ((88,), 1000)
    assert state(mixer, 40).ages_h == (490,)


def test_the_queries_do_not_grow_with_the_plant(paper_plant):
    def queries(units):
        with CaptureQueriesContext(connection) as captured:
            ledger.states(units=units)
        return len(captured)

    one_of_each_sort = Unit.objects.filter(code__in=["PM-1", "Water"])  # A single machine, and one with members.

    assert queries(Unit.objects.all()) == queries(one_of_each_sort)
