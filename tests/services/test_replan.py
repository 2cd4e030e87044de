"""A run starts from the true state, and from the published plan."""

from datetime import datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from backfillplanner.models import SiteSettings
from equipment.models import Failure, Maintenance, Outage, Refill, SiloReading, Unit
from scheduling import services
from scheduling.clock import written
from scheduling.engine.check import broken_rules
from scheduling.engine.plan import Plan
from scheduling.models import Fill, Run
from tests.services.looks import codes, starts, state, stope, texts, unit, units
from tests.services.test_record import record


def test_unrecorded_work_is_asked_about(small):
    small.published()
    small.set_clock(6)
    with pytest.raises(services.UnrecordedWork) as question:
        services.request_run(None)
    assert question.value.notes[0].text == "Stope A was to start at 2027-03-01 08:00. No start is recorded."
    assert starts(small.version(unrecorded="not_done"))["A"] == 6
    assert starts(small.version(unrecorded="as_planned"))["A"] == 0


def test_a_finished_stope_drops_out_but_its_cure_binds(small):
    services.update_fill(small.fill("C"), {"after": [("A", 24)]}, None)
    small.set_clock(16)
    record(small, "A", 0, 15)
    planned = starts(small.version())
    assert ("A" in planned, planned["C"]) == (False, 39)


def test_replanning_in_the_middle_of_a_pour(small):
    small.set_clock(6)
    record(small, "A", 0, mixer="M2")
    version = small.version()
    assert (starts(version)["A"], units(version)["A"]) == (0, {"crew": "Team", "mixer": "M2"})
    assert (unit(version, "M2").silo.stock_t, stope(version, "A").tonnes_to_come(-360)) == (800, 600)
    assert version.warnings == []


def test_facts_that_clash_are_warned_of_and_planned_round(small):
    small.set_clock(6)
    record(small, "A", 0)
    record(small, "C", 1)
    Outage.objects.create(unit=small.unit("M1"), start=small.at(13), end=small.at(80))
    version = small.version()
    assert set(codes(version.warnings)) == {"broken_fact"}
    assert [units(version)[label]["mixer"] for label in "ABCD"] == ["M1", "M2", "M1", "M2"]
    assert services.approve(version, None).status == "approved"


def test_a_start_recorded_this_minute_keeps_its_time(small):
    record(small, "C", 0)
    version = small.version()
    assert (starts(version)["C"], codes(version.warnings)) == (0, ["broken_fact"])
    assert services.review(version) == services.Review()


def test_a_start_recorded_this_minute_is_a_fact_even_with_a_crew_that_is_out(small):
    Outage.objects.create(unit=small.unit("Team"), start=small.at(-1), end=small.at(2))
    record(small, "A", 0)
    version = small.version()
    assert stope(version, "A").under_way
    assert version.entries.get(label="A").end == small.at(13)
    assert services.review(version) == services.Review()


def test_a_stope_in_preparation_takes_another_mixer_if_its_own_breaks(small):
    small.set_clock(2)
    record(small, "A", 0)
    Failure.objects.create(unit=small.unit("M1"), at=small.at(1), downtime_h=72)
    version = small.published()
    assert (starts(version)["A"], stope(version, "A").hours, units(version)["A"]["mixer"]) == (0, (4, 8, 1), "M2")
    small.set_clock(6)
    assert (state("M1").stock_t, state("M2").stock_t) == (1000, 800)


def test_a_stope_in_preparation_waits_for_its_pour(small):
    small.set_clock(2)
    record(small, "A", 0)
    Outage.objects.create(unit=small.unit("M1"), start=small.at(1), end=small.at(72))
    SiloReading.objects.create(unit=small.unit("M2"), at=small.at(2), stock_t=0)
    version = small.published()
    assert (starts(version)["A"], stope(version, "A").hours) == (0, (12, 8, 1))
    assert texts(version.warnings) == [
        "Stope A is being prepared, and has to wait for its pour until 2027-03-01 20:00."
    ]
    assert services.review(version) == services.Review()
    small.set_clock(14)
    assert unit(small.version(unrecorded="as_planned"), "M2").silo.stock_t == 800


def test_a_quick_pour_does_not_take_the_tailings_of_a_stope_in_preparation(small):
    services.update_fill(small.fill("B"), {"hours": [0, 1, 1]}, None)
    small.set_clock(1)
    record(small, "A", 0)
    Outage.objects.create(unit=small.unit("M2"), start=small.at(1), end=small.at(72))
    version = small.version("ga", generations=3)
    assert (starts(version)["A"], starts(version)["B"]) == (0, 22)  # A pours until 12, and a refill takes 10 h.
    assert services.review(version) == services.Review()


@pytest.mark.parametrize(("ready", "kept"), [(1, {"crew": "Team"}), (4, {"crew": "Team", "mixer": "M1"})])
def test_a_stope_in_preparation_keeps_its_mixer_unless_another_pour_may_come_first(small, ready, kept):
    services.update_fill(small.fill("B"), {"hours": [0, 1, 1], "ready": small.at(ready)}, None)
    small.set_clock(1)
    record(small, "A", 0)
    assert stope(small.version(), "A").pinned_units == kept


def test_a_pour_that_has_not_begun_begins_now_at_the_soonest(small):
    small.set_clock(9)
    record(small, "A", 0, awaiting_pour=True)
    version = small.version()
    assert (stope(version, "A").hours, unit(version, "M1").silo.stock_t) == ((9, 8, 1), 1000)


def test_a_stope_that_overruns_is_taken_to_end_soon(small):
    small.set_clock(20)
    record(small, "A", 0)
    version = small.version(unrecorded="not_done")
    assert (version.entries.get(label="A").end, codes(version.warnings)) == (small.at(21), ["overrunning"])
    record(small, "A", 0, expected_finish=small.at(25))
    assert stope(small.version(), "A").hours == (4, 20, 1)


def test_a_unit_retired_in_mid_pour_finishes_it_and_gets_no_more(small):
    small.set_clock(6)
    record(small, "A", 0)
    small.unit("M1").retire(small.at(6))
    assert [each["mixer"] for each in units(small.version()).values()] == ["M1", "M2", "M2", "M2"]


def test_stops_in_progress_and_bookings_are_respected_at_their_true_length(small):
    services.record_stop(small.unit("M1"), "refill", None, start=small.at(-1), end=small.at(6))
    Maintenance.objects.create(unit=small.unit("M2"), start=small.at(0), end=small.at(30), status="booked")
    version = small.version()
    assert sorted(starts(version).values())[:2] == [2, 20]
    assert [(stop.start_h, stop.end_h) for stop in unit(version, "M2").booked] == [(0, 30)]


@pytest.mark.parametrize("hour", [0, 3, 31.5, 75])
def test_when_all_went_as_planned_the_published_plan_is_still_valid(demo, hour):
    published = demo.published("ga", generations=3)
    demo.set_clock(hour)
    version = demo.version("ga", seconds=0.1, seed=7, unrecorded="as_planned")
    assert broken_rules(version.case, Plan.model_validate(version.run.start_plan_data)) == []
    comparison = services.compare(published, version)
    assert (comparison.moved, comparison.changed_units, comparison.added, version.warnings) == ([], [], [], [])


def test_a_replan_is_never_worse_than_the_published_plan(demo):
    published = demo.published("ga", generations=3)
    assert demo.version("ga", generations=0).objective == published.objective
    assert services.request_run(None, afresh=True).start_plan_data is None


def test_a_new_stope_that_fits_in_a_gap_moves_nothing(demo):
    published = demo.published("ga", generations=3)
    services.create_fill({"code": "1-9", "level": "1", "ready": demo.at(400), "tonnes": [0, 0, 90, 10, 0]}, None)
    comparison = services.compare(published, demo.version("ga", seconds=0.1, seed=5))
    assert ([added.label for added in comparison.added], comparison.moved) == (["1-9"], [])


def test_the_published_plan_follows_renamed_stopes_and_units(small):
    published = small.published()
    services.update_fill(small.fill("A"), {"code": "A1"}, None)
    Unit.objects.filter(code="M1").update(code="East")
    assert services.review(published).broken == []
    version = small.version("ga", seconds=0.1)
    assert services.compare(published, version).unchanged == 4


def test_frozen_hours_keep_their_work_and_take_no_other(small):
    published = small.published()
    services.update_fill(small.fill("D"), {"ready": small.at(0), "priority": 100}, None)
    assert starts(small.version("ga", seconds=0.1))["D"] == 0
    version = small.version("ga", seconds=0.1, freeze_hours=24)
    assert starts(version) == {"A": 0, "B": 0, "C": 20, "D": 24}
    assert all(units(version)[label] == units(published)[label] for label in "ABC")
    assert codes(version.warnings) == ["frozen", "frozen_out"]
    assert version.warnings[1].text.endswith("kept out of those hours: D.")
    assert services.review(version) == services.Review()


def test_frozen_work_gives_way_where_it_no_longer_fits(small):
    published = small.published()
    Outage.objects.create(unit=small.unit(units(published)["A"]["mixer"]), start=small.at(0), end=small.at(200))
    version = small.version("ga", seconds=0.1, freeze_hours=10)
    assert sorted(starts(version).values())[:2] == [0, 18]
    assert "frozen_start_given_up" in codes(version.warnings)


def test_frozen_work_gives_way_where_only_a_trial_shows_that_it_does_not_fit(small):
    """Both silos are found empty. Either could be refilled in time for its pour, but only one is refilled at once."""
    SiteSettings.objects.update(refills_at_once=1)
    for label in "AB":
        services.update_fill(small.fill(label), {"ready": small.at(8)}, None)
    for label in "CD":
        services.remove_fill(small.fill(label), None)
    small.published()
    small.set_clock(1)
    for code in ("M1", "M2"):
        SiloReading.objects.create(unit=small.unit(code), at=small.at(1), stock_t=0)
    version = small.version("ga", seconds=0.1, freeze_hours=12)
    assert sorted(starts(version).values()) == [8, 17]
    assert codes(version.warnings) == ["frozen_start_given_up", "frozen"]


def test_a_clock_that_was_put_back_behind_the_records_is_pointed_out(small):
    small.published()
    small.set_clock(15)
    services.accept_as_planned(None)
    small.set_clock(5)
    assert "Work is recorded up to 2027-03-01 21:00" in small.version().warnings[0].text


def test_a_later_start_carries_the_published_work_before_it(small):
    small.published()
    services.update_fill(small.fill("D"), {"ready": small.at(0)}, None)
    version = small.version("ga", seconds=0.1, start=small.at(30))
    assert (version.origin, starts(version)) == (small.at(0), {"A": 0, "B": 0, "C": 20, "D": 30})


def test_a_later_start_with_nothing_before_it_is_hour_0(small):
    version = small.version(start=small.at(10))
    assert (version.origin, starts(version)["A"], version.warnings) == (small.at(10), 10, [])
    assert services.review(version) == services.Review()


def test_a_pour_across_midnight_and_a_change_of_clocks_keeps_its_length(small):
    zone = ZoneInfo("Europe/Stockholm")
    start = datetime(2026, 10, 24, 22, tzinfo=zone)
    SiteSettings.objects.update(time_zone=zone.key, planning_date=start)
    services.update_fill(small.fill("A"), {"ready": start}, None)
    version = small.published()
    assert written(version.entries.get(label="A").end, version.zone) == "2026-10-25 10:00"
    services.set_planning_date(datetime(2026, 10, 25, 10, tzinfo=zone), None)
    services.accept_as_planned(None)
    assert written(small.fill("A").finished, zone) == "2026-10-25 10:00"
    assert state(units(version)["A"]["mixer"]).ages_h == (8,)  # Its opening reading of 100 h is dated later.


@pytest.mark.parametrize("seed", range(4))
def test_revision_after_revision_whatever_happens(demo, seed):
    """A run always gives a version, which holds until something changes, and keeps what is under way."""
    random, hour = Random(seed), 0
    plant = list(Unit.objects.exclude(kind__name="crew"))
    demo.published()
    for _revision in range(4):
        hour += random.choice([0.25, 3, 7.5, 12, 24])
        demo.set_clock(hour)
        for due in services.unrecorded_work():
            if due.type == "start" and random.random() < 0.3:
                late = min(hour, demo.hour(due.start) + random.choice([0.5, 2, 9]))
                services.record_fill(due.fill, None, started=demo.at(late), awaiting_pour=random.random() < 0.4)
            elif random.random() < 0.8:
                services.accept_as_planned(None, [due.key])
        Failure.objects.create(unit=random.choice(plant), at=demo.at(hour), downtime_h=random.choice([2, 30]))
        mixer = demo.unit(f"PM-{random.randint(1, 6)}")
        SiloReading.objects.create(unit=mixer, at=demo.at(hour), stock_t=random.choice([0, 700]))
        Refill.objects.create(unit=demo.unit("PM-6"), start=demo.at(hour + 5), end=demo.at(hour + 7))
        version = demo.version("ga", generations=1, unrecorded="not_done", freeze_hours=random.choice([0, 12]))
        assert services.review(version) == services.Review()
        for fill in Fill.objects.filter(status="under_way"):
            assert starts(version)[fill.label] == pytest.approx(demo.hour(fill.started), abs=0.02)
        demo.set_clock(hour + random.choice([0.1, 5, 40]))
        assert services.review(version).broken == []
        demo.set_clock(hour)
        services.publish(services.approve(version, None), None)
        assert services.review(version).broken == []
    assert not Run.objects.exclude(status="done").exists()
