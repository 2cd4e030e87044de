from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from scheduling.engine.case import Shift
from scheduling.reports.clock import Clock
from scheduling.reports.shifts import shift_times
from tests.reports.reading import flat, in_stages, pdf

DAY = {"name": "Day", "start": "06:00", "end": "18:00"}
NIGHT = {"name": "Night", "start": "18:00", "end": "06:00"}


def shifts(given, until_h, origin="2027-03-01T00:00Z"):
    clock = Clock(origin and datetime.fromisoformat(origin).astimezone(UTC), ZoneInfo("Europe/Stockholm"))
    times = shift_times([Shift(**shift) for shift in given], clock, 0, until_h * 60)
    return [(shift.name, shift.start / 60, shift.end / 60) for shift in times if shift.end > 0]


@pytest.mark.parametrize(("origin", "hours"), [("2027-03-27T18:00+01:00", 11), ("2026-10-24T18:00+02:00", 13)])
def test_the_night_in_which_the_clocks_change(origin, hours):
    assert shifts([DAY, NIGHT], 20, origin)[:2] == [("Night", 0, hours), ("Day", hours, hours + 12)]


@pytest.mark.parametrize(
    ("roster", "days"),
    [
        ({"days": [1, 2, 3, 4, 5]}, [1, 2, 3, 4, 5, 8, 9]),
        ({"days": [1, 2], "every_days": 5, "first_day": "2027-03-09"}, [4, 5, 9]),
    ],
)
def test_a_roster_of_any_length(roster, days):
    times = shifts([DAY | roster], 9 * 24, "2027-03-01T00:00+01:00")
    assert [start // 24 + 1 for name, start, _end in times if name] == days


def test_a_shift_ends_when_its_relief_begins():
    assert shifts([DAY | {"end": "18:30"}, NIGHT], 20, None) == [("Night", -6, 6), ("Day", 6, 18), ("Night", 18, 30)]


def test_without_shifts_or_a_calendar_there_are_two_from_hour_0():
    assert shifts([], 24, None) == [("Shift 1", 0, 12), ("Shift 2", 12, 24)]


def test_each_shift_has_its_own_tonnes_broken_equipment_and_handover():
    day, night = flat(pdf(in_stages(), "shift", "2027-03-03"))
    assert "Shift sheet: 2027-03-03 Wed, Day shift" in day
    assert "To place in this shift: 800 t." in day
    assert "Pour 14:00–18:00" in day
    assert "Pour goes on until 2027-03-05 10:00. 3,200 t still to place." in day
    assert "To place in this shift: 1,200 t." in night
    assert "Pour is paused until 2027-03-05 00:00. 2,000 t still to place." in night
    assert all("Wall crew 2027-03-03 16:00 2027-03-03 20:00" in sheet for sheet in (day, night))
    (last,) = flat(pdf(in_stages(), "shift", "2027-03-05 Day shift"))
    assert "Pour 06:00–10:00 800.0 Thickener Finished." in last


def test_work_outside_every_shift_gets_a_sheet_but_a_pause_does_not():
    between = [sheet for sheet in flat(pdf(in_stages(shifts=[DAY]), "shift")) if "Between shifts" in sheet]
    assert len(between) == 2
    assert all("To place in this shift: 1,200 t." in sheet for sheet in between)
