"""Working time in cases, records and reviews. Hour 0 of the small mine is 08:00 on its clocks."""

import random
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from backfillplanner.models import SiteSettings
from equipment.breaks import Hours
from equipment.ledger import states
from equipment.models import Pattern, SiloReading, Stoppage, Unit, Usage, WorkingTime
from scheduling import services
from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.models import Level, Step
from scheduling.services.calendars import breaks_within, kept_calendars
from scheduling.services.misfits import misfits
from tests.mine import SMALL


def shift(start, end, **more):
    return services.save_pattern({"type": "shift", "start": time(start), "end": time(end)} | more, None)


@pytest.fixture
def days(small):
    """All work stops from 18:00 to 08:00, which is from hour 10 to 24, and resumes."""
    hours = services.save_working_time("Days", None)
    shift(8, 18, name="Day", working_times=[hours])
    services.assign_working_times(None, steps=dict.fromkeys(Step.objects.all(), (hours, "pause")))
    return small


def state(code):
    return states(units=Unit.objects.filter(code=code))[0]


def entry(label):
    return next(stope for stope in services.export_case().stopes if stope.id == label)


def test_a_site_without_breaks_still_writes_format_1(small):
    before = services.export_case()
    services.start_working_time(None)
    assert services.export_case() == before
    assert before.format == "backfill-case/1"


def test_a_daily_shift_is_one_row_and_names_the_sheets(days):
    case = services.export_case().to_data()
    assert case["calendars"] == {"Days": [{"off_h": [10, 24], "every_h": 24}]}
    assert case["shifts"] == [{"name": "Day", "start": "08:00", "end": "18:00", "every_days": 7}]


@pytest.mark.parametrize("zone", ["Europe/Stockholm", "Australia/Lord_Howe", "America/Santiago"])
@pytest.mark.parametrize("seed", range(3))
def test_breaks_follow_the_clocks_through_their_changes(zone, seed):
    chance, zone, since = random.Random(seed), ZoneInfo(zone), datetime(2027, 1, 5, tzinfo=UTC)
    cycle, first = chance.choice([1, 7, 9]), date(2026, 5, 4) + timedelta(chance.randrange(900))
    shifts = [
        Pattern(
            type="shift",
            start=time(chance.randrange(4, 22)),
            end=time(chance.randrange(4, 22)),
            days=sorted({chance.randint(1, cycle) for _ in range(cycle)}),
            every_days=cycle,
            first_day=first,
        )
        for _ in range(2)
    ]

    def is_worked(at):
        clock = at.astimezone(zone).replace(tzinfo=None)
        return any(
            (day - first).days % cycle + 1 in each.days
            and timedelta() <= clock - datetime.combine(day, each.start) < each.length
            for each in shifts
            for day in (clock.date(), clock.date() - timedelta(1))
        )

    until, hour = since + timedelta(400), timedelta(hours=1)
    rows = Hours(zone, [(each, None) for each in shifts]).breaks(since, until)
    spans = [((start - since) / hour, (end - since) / hour) for row in rows for start, end in row.times(until)]
    off = {half for start, end in spans for half in range(max(0, int(2 * start)), min(19_000, int(2 * end)))}
    assert off == {half for half in range(19_000) if not is_worked(since + half * hour / 2)}


def test_old_stoppages_stay_out_of_the_case_unless_work_under_way_met_them(days):
    days.set_clock(50)
    for start, end in ((-9000, -8976), (24, 34)):
        given = {"type": "holiday", "start": days.at(start), "end": days.at(end)}
        services.save_stoppage(given | {"working_times": WorkingTime.objects.all()}, None)
    assert len(services.export_case().calendars["Days"]) == 1
    services.record_fill(days.fill("A"), None, started=days.at(4), units=["M1"])
    assert [row.off_h for row in services.export_case().calendars["Days"]] == [(-40, -26), (-26, -16)]
    assert entry("A").hours == (4, 8, 1)


def test_paused_time_adds_no_age_and_draws_no_tonnes(days):
    days.set_clock(20)
    services.record_fill(days.fill("A"), None, started=days.at(0), units=["M1"])
    assert (state("M1").ages_h, state("M1").stock_t) == ((106,), 400)
    assert not services.unrecorded_work()
    days.set_clock(30)
    (due,) = services.accept_as_planned(None)
    assert days.hour(due.end) == days.hour(days.fill("A").finished) == 27
    assert (state("M1").ages_h, state("M1").stock_t) == ((108,), 200)


@pytest.mark.parametrize(("finished", "served"), [(27, 8), (29, 10), (12, 5)])
def test_a_recorded_finish_counts_working_time_only(days, finished, served):
    days.set_clock(40)
    services.record_fill(days.fill("A"), None, started=days.at(0), finished=days.at(finished), units=["M1"])
    assert (state("M1").ages_h, state("M1").stock_t) == ((100 + served,), 200)


def test_work_that_was_all_done_in_a_break_is_still_charged(days):
    days.set_clock(40)
    services.record_fill(days.fill("A"), None, started=days.at(10), finished=days.at(23), units=["M1"])
    assert state("M1").stock_t == 200
    assert state("M1").ages_h[0] > 100


def test_an_expected_finish_counts_no_pause_twice(days):
    days.set_clock(20)
    services.record_fill(days.fill("A"), None, started=days.at(0), expected_finish=days.at(30), units=["M1"])
    assert entry("A").hours == (4, 11, 1)
    assert days.hour(days.version().entries.get(label="A").end) == 30


def test_a_stope_that_awaits_its_pour_in_a_break_pours_when_work_resumes(days):
    days.set_clock(15)
    services.record_fill(days.fill("A"), None, started=days.at(0), awaiting_pour=True)
    version = days.published()
    assert days.fill("A").pour_started == days.at(24 + 1 / 60)
    assert not services.review(version).broken


def test_a_new_break_moves_the_usage_of_work_under_way(days):
    days.set_clock(6)
    services.record_fill(days.fill("A"), None, started=days.at(0), units=["M1"])
    blast = {"type": "blast", "start": time(15), "end": time(16), "working_times": WorkingTime.objects.all()}
    services.save_pattern(blast | {"levels": Level.objects.all()}, None)
    rows = Usage.objects.filter(unit__code="M1").order_by("start")
    assert [(days.hour(row.start), days.hour(row.end), row.tonnes) for row in rows] == [
        (4, 7, 300),
        (8, 10, 200),
        (24, 27, 300),
    ]


def test_a_review_tells_of_a_changed_calendar_and_of_nothing_else(days):
    version = days.published()
    days.set_clock(50)
    services.accept_as_planned(None)
    assert not services.review(version).broken
    assert not [note for note in services.review(version).changes if "hours" in note.code or "time" in note.code]
    services.save_pattern({"end": time(17)}, None, Pattern.objects.get())
    services.assign_working_times(None, stops={"maintenance": WorkingTime.objects.get()})
    codes = {note.code for note in services.review(version).changes}
    assert {"working_time_changed", "maintenance_hours_changed", "shifts_changed"} <= codes
    assert "steps_changed" not in codes


def test_a_stop_pauses_when_the_fitters_leave(days):
    services.assign_working_times(None, stops={"maintenance": WorkingTime.objects.get()})
    assert days.hour(services.record_stop(days.unit("M1"), "maintenance", None, start=days.at(0)).end) == 26


def test_a_crew_whose_hours_fit_no_job_is_named(small):
    hours = services.save_working_time("Short", None)
    shift(8, 18, working_times=[hours])
    assert not misfits()
    services.assign_working_times(None, units={small.unit("Team"): hours})
    assert misfits() == [
        "No crew has hours into which these stopes fit: A, B, C, D.",
        "No waiting stope fits into the hours of Team, so plans leave it idle.",
    ]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"days": []}, "days"),
        ({"days": [8]}, "days"),
        ({"days": "1"}, "days"),
        ({"every_days": 0}, "every_days"),
        ({"every_days": 9, "days": [1]}, "first_day"),
        ({"every_days": 3659}, "every_days"),
        ({"type": "blast", "start": time(18), "end": time(17)}, "end"),
    ],
)
def test_a_bad_pattern_is_refused_whole(days, given, field):
    sound = {"type": "shift", "start": time(6), "end": time(18), "working_times": WorkingTime.objects.all()}
    with pytest.raises(services.Invalid) as refusal:
        services.save_pattern(sound | given, None)
    assert list(refusal.value.errors) == [field]
    assert Pattern.objects.count() == Pattern.history.values("id").distinct().count() == 1


def test_a_fed_silo_follows_its_feed_between_readings(small):
    unit = small.unit("M1")
    services.set_up_unit({"refill_h": None, "feed_tph": 50}, None, unit)
    services.save_stoppage({"type": "shutdown", "start": small.at(14), "end": small.at(18)}, None)
    small.set_clock(13)
    services.record_fill(small.fill("A"), None, started=small.at(0), finished=small.at(13), units=["M1"])
    # It is full until hour 4, loses 50 t/h until 12, and is then fed except from 14 to 18.
    for hour, stock in ((4, 1000), (12, 600), (17, 700), (20, 800), (40, 1000)):
        small.set_clock(hour)
        assert state("M1").stock_t == stock
    SiloReading.objects.create(unit=unit, at=small.at(38), stock_t=100)
    assert state("M1").stock_t == 200


def test_hours_between_services_stand_in_for_the_curve(small):
    services.set_up_unit({"service_every_h": 400, "maintenance_h": 6}, None, small.unit("M1"))
    assert (state("M1").hours_left, state("M1").reliability) == (300, None)
    wear = services.export_case().units[1].wear.to_data()
    assert wear == {"service_every_h": 400, "ages_h": [100], "maintenance_h": 6, "age_after_h": 80}


WORKING = SMALL | {
    "time_zone": "Europe/Stockholm",
    "calendars": {
        "Odd": [
            {"off_h": [-30, -27.5], "every_h": 13.25, "until_h": 900},
            {"off_h": [5, 6], "every_h": 24, "levels": ["1", "9"]},
            {"off_h": [7, 8], "levels": []},
        ],
        "Mill": [{"off_h": [40, 60]}, {"off_h": [100, 101], "every_h": 100}],
    },
    "stop_calendars": {"maintenance": "Odd", "refill": "Mill"},
    "shifts": [{"name": "A", "start": "06:00", "end": "18:00", "days": [1, 2], "every_days": 4}],
    "steps": [
        {"name": "Preparation", "needs": ["crew"], "calendar": "Odd"},
        {"name": "Fill", "needs": ["crew", "mixer"], "calendar": "Mill", "in_breaks": "avoid"},
        {"name": "Cleaning", "needs": ["crew"], "calendar": "Odd", "in_breaks": "continue"},
    ],
    "units": [
        {"id": "Team", "kind": "crew", "capacity": 3, "calendar": "Mill"},
        {
            "id": "M1",
            "kind": "mixer",
            "silo": {"capacity_t": 500, "stock_t": 300, "feed_tph": 60, "feed_calendar": "Mill"},
            "wear": {"service_every_h": 20, "ages_h": [5], "maintenance_h": 12, "age_after_h": 0},
        },
    ],
    "stopes": [
        SMALL["stopes"][0] | {"ready_h": -9, "pin": {"start_h": -7, "units": {"crew": "Team", "mixer": "M1"}}},
        *SMALL["stopes"][1:],
    ],
}


def test_a_case_keeps_every_rule_through_the_site(db):
    given = parse_case(WORKING)
    services.load_case(given, None)
    back = services.export_case()
    assert (back.units, back.stopes, back.shifts) == (given.units, given.stopes, given.shifts)
    assert kept_calendars(back) == kept_calendars(given)
    for name, rows in given.calendars.items():
        assert breaks_within(name, back.calendars[name], -420, 10**6) == breaks_within(name, rows, -420, 10**6)
    assert not broken_rules(given, solve(back, Options(solver="dispatch")))
    assert {each.action for case in (given, back) for each in services.load_case(case, None)} == {"unchanged"}


def test_importing_the_sites_own_case_keeps_its_patterns(days):
    SiteSettings.objects.update(time_zone="Europe/Stockholm")
    case = services.export_case()
    assert sum(row.until_h is not None for row in case.calendars["Days"]) >= 5
    assert {each.action for each in services.load_case(case, None)} == {"unchanged"}
    assert (Pattern.objects.get().working_times.count(), Stoppage.objects.count()) == (1, 0)
