import pytest

from equipment.models import MeterReading, Unit

SILO = {"capacity_t": 900, "reserve_t": 0, "refill_h": 6}


def state(api, code):
    return api.listed("units/", "state", code=code)[0]


def test_the_state_of_the_fleet(as_viewer):
    mixers = as_viewer.get("units/", kind="mixer")["results"]
    assert [unit["code"] for unit in mixers if unit["state"]["overdue"]] == ["PM-1", "PM-5"]


def test_add_change_retire_and_delete_a_unit(as_engineer, demo):
    unit = as_engineer.create("units/", {"code": "PM-7", "kind": "mixer", "silo": SILO, "members": ["A", "B"]})
    route = f"units/{unit['id']}/"
    assert (unit["silo"], unit["members"]) == (SILO, ["A", "B"])
    assert as_engineer.patch(route, unit) == unit
    assert demo.unit("PM-7").history.count() == 1
    changed = as_engineer.patch(route, {"silo": {"reserve_t": 50}, "members": ["B"], "retired_at": demo.at(-1)})
    assert (changed["silo"], changed["members"]) == (SILO | {"reserve_t": 50}, ["B"])
    assert as_engineer.listed("units/", "code", retired=True) == ["PM-7"]
    as_engineer.delete(route)
    as_engineer.delete(f"units/{demo.unit('PM-1').pk}/", expect=409)
    assert list(as_engineer.patch(f"units/{demo.unit('PM-1').pk}/", {"silo": None}, expect=400)) == ["silo"]


def test_a_unit_with_a_faulty_silo_is_not_half_saved(as_engineer):
    answer = as_engineer.create("units/", {"code": "X", "kind": "mixer", "silo": SILO | {"reserve_t": 999}}, expect=400)
    assert list(answer["silo"]) == ["reserve_t"]
    assert not Unit.objects.filter(code="X").exists()


def test_a_threshold_that_is_missed_even_after_maintenance_is_refused(as_engineer, demo):
    assert list(as_engineer.patch(f"units/{demo.unit('PM-1').pk}/", {"eta_h": 50}, expect=400)) == ["threshold"]


def test_entries_change_the_state_and_are_audited(as_engineer, engineer, demo):
    demo.set_clock(24)
    reading = as_engineer.create("meter-readings/", {"unit": "PM-2", "at": demo.at(1), "age_h": 300})
    as_engineer.create("silo-readings/", {"unit": "PM-2", "at": demo.at(1), "stock_t": 500})
    assert (state(as_engineer, "PM-2")["ages_h"], state(as_engineer, "PM-2")["stock_t"]) == ([300], 500)
    assert MeterReading.objects.get(pk=reading["id"]).history.get().history_user == engineer

    done = as_engineer.create("maintenance/", {"unit": "PM-2", "start": demo.at(2), "effect": "complete"})
    assert (done["status"], done["end"]) == ("done", "2027-03-01T22:00:00+08:00")
    assert state(as_engineer, "PM-2")["ages_h"] == [0]
    as_engineer.delete(f"maintenance/{done['id']}/")
    assert state(as_engineer, "PM-2")["ages_h"] == [300]

    outage = as_engineer.create("outages/", {"unit": "PM-2", "start": demo.at(20)})
    assert state(as_engineer, "PM-2")["out_of_service"]
    as_engineer.patch(f"outages/{outage['id']}/", {"end": demo.at(23)})
    assert not state(as_engineer, "PM-2")["out_of_service"]
    assert as_engineer.listed("meter-readings/", "id", unit="PM-2", since="2027-03-01T09:00") == [reading["id"]]


def test_a_reading_of_one_member(as_engineer, demo):
    (members,) = as_engineer.listed("units/", "members", code="Water")
    reading = {"unit": "Water", "at": demo.at(0), "age_h": 7}
    assert as_engineer.create("meter-readings/", reading | {"member": members[1]})["member"] == members[1]
    assert state(as_engineer, "Water")["ages_h"][1] == 7
    for member in (None, "nobody"):
        assert list(as_engineer.create("meter-readings/", reading | {"member": member}, expect=400)) == ["member"]


@pytest.mark.parametrize(
    ("route", "entry", "field"),
    [
        ("silo-readings/", {"at": "2027-03-01T07:00", "stock_t": 5000}, "stock_t"),
        ("silo-readings/", {"at": "2027-03-01T07:00", "stock_t": 5, "unit": "Team 1"}, "unit"),
        ("meter-readings/", {"at": "2199-03-01T07:00", "meter_h": 1}, "at"),
        ("meter-readings/", {"at": "2027-03-01T07:00", "meter_h": "inf"}, "meter_h"),
        ("failures/", {"at": "2027-03-01T07:00", "unit": "PM-9"}, "unit"),
        ("outages/", {"start": "2027-03-02T07:00", "end": "2027-03-01T07:00"}, "end"),
        ("refills/", {"start": "2027-03-09T07:00", "status": "lost"}, "status"),
    ],
)
def test_nonsense_is_refused_by_field(as_engineer, route, entry, field):
    assert list(as_engineer.create(route, {"unit": "PM-2"} | entry, expect=400)) == [field]


def test_a_meter_cannot_run_backwards(as_engineer, demo):
    as_engineer.create("meter-readings/", {"unit": "PM-2", "at": demo.at(-2), "meter_h": 90_000})
    answer = as_engineer.create("meter-readings/", {"unit": "PM-2", "at": demo.at(-1), "meter_h": 80_000}, expect=400)
    assert "backwards" in answer["meter_h"][0]


def test_work_done_early_can_be_counted_as_its_booking(demo, as_engineer, as_planner):
    as_engineer.create("maintenance/", {"unit": "PM-3", "start": "2027-03-03T08:00"})
    done = as_engineer.create("maintenance/", {"unit": "PM-3", "start": "2027-03-01T08:00"})
    (match,) = as_planner.get("actuals/stop-matches/")
    assert (match["done"], match["expected"]) == ("2027-03-01T08:00:00+08:00", "2027-03-03T08:00:00+08:00")
    as_planner.post("actuals/settle-stop/", {"key": match["key"], "same": True})
    assert as_planner.listed("maintenance/", "id", unit="PM-3") == [done["id"]]
    as_planner.post("actuals/settle-stop/", {"key": match["key"], "same": True}, expect=409)
