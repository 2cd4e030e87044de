"""Screen, PDF and workbook agree to the minute."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheduling.reports.charts.screen import View, stope_gantt
from tests.reports.reading import SHANGHAI, TIME, book, groups, one_stope, pdf, records, solved, tooltip

STOCKHOLM = "Europe/Stockholm"


def shown(timetable):
    """For each medium, each stope's start and end."""
    bars = groups(stope_gantt(timetable, View()).body, "gantt-stope")
    lines = [line for page in pdf(timetable) for line in page.splitlines()]
    # A row of the schedule has four times: ready, start, pour and end.
    rows = {
        line.split()[0]: TIME.findall(line) for line in lines if len(TIME.findall(line)) == 4 and "·" not in line[:9]
    }
    return {
        "screen": {bar.get("data-stope"): TIME.findall(tooltip(bar).splitlines()[1]) for bar in bars},
        "pdf": {stope.id: rows[stope.id][1::2] for stope in timetable.case.stopes},
        "excel": {
            row["Stope"]: [row[name].isoformat(" ").removesuffix(":00") for name in ("Start", "End")]
            for row in records(book(timetable)["Stopes"])
        },
    }


@pytest.mark.parametrize(
    ("origin", "zone", "start", "end"),
    [
        ("2026-10-24T22:00+02:00", STOCKHOLM, "2026-10-24 22:00", "2026-10-25 10:00"),
        ("2027-03-27T22:00+01:00", STOCKHOLM, "2027-03-27 22:00", "2027-03-28 12:00"),
        ("2026-10-24T20:00Z", STOCKHOLM, "2026-10-24 22:00", "2026-10-25 10:00"),
        ("2027-12-31T20:00+08:00", "Asia/Shanghai", "2027-12-31 20:00", "2028-01-01 09:00"),
        ("2027-03-04T08:00+05:45", None, "2027-03-04 08:00", "2027-03-04 21:00"),
    ],
)
def test_a_stope_of_13_hours_ends_when_the_sites_clocks_say(origin, zone, start, end):
    timetable = one_stope(origin=origin, time_zone=zone)
    assert shown(timetable) == {medium: {"1-1": [start, end]} for medium in ("screen", "pdf", "excel")}
    assert records(book(timetable)["Stopes"])[0]["Hours"] == 13


def test_every_stope_of_a_plan_that_runs_across_a_change_of_clocks():
    timetable = solved("shandong", "2026-10-22T08:00+02:00", STOCKHOLM)
    hours = {stope.id: sum(stope.hours) for stope in timetable.case.stopes}
    origin = datetime(2026, 10, 22, 6, tzinfo=UTC)
    expected = {
        planned.id: [
            f"{(origin + timedelta(hours=planned.start_h + after)).astimezone(ZoneInfo(STOCKHOLM)):%Y-%m-%d %H:%M}"
            for after in (0, hours[planned.id])
        ]
        for planned in timetable.plan.stopes
    }
    assert shown(timetable) == {"screen": expected, "pdf": expected, "excel": expected}


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 20_000), st.integers(1, 900), st.integers(1, 900))
def test_odd_minutes_survive_being_written_as_hours(start, preparation, fill):
    timetable = one_stope(round(start / 60, 4), [round(preparation / 60, 4), round(fill / 60, 4)], **SHANGHAI)
    origin = datetime.fromisoformat("2027-03-04T08:00")
    times = [f"{origin + timedelta(minutes=at):%Y-%m-%d %H:%M}" for at in (start, start + preparation + fill)]
    assert list(shown(timetable).values()) == [{"1-1": times}] * 3


def test_the_hour_that_comes_twice_names_its_zone():
    (stope,) = one_stope(hours=[0.5, 0.5], origin="2026-10-25T02:30+02:00", time_zone=STOCKHOLM).stopes
    assert (str(stope.start), str(stope.end)) == ("2026-10-25 02:30 CEST", "2026-10-25 02:30 CET")


def test_a_case_without_a_calendar_shows_hours():
    timetable = one_stope(start_h=2.5)
    assert "1-1 1 0 h 2 h 30 min 10 h 30 min 15 h 30 min" in "".join(pdf(timetable))
    (row,) = records(book(timetable)["Stopes"])
    assert (row["Start"], row["End"]) == (2.5, 15.5)
