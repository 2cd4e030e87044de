"""Working time and the plant, kept on their own pages, in files and through the API."""

from datetime import date, time

import pytest
from django.test import Client
from django.urls import reverse

from equipment import audit
from equipment.models import Kind, Pattern, Stoppage, Unit, WorkingTime
from scheduling import services
from scheduling.models import Level, Step
from tests.imports.files import actions, exported, faults, load


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def site(small, planner):
    client = signed_in(planner)
    client.post(reverse("start-working-time"))
    return client


def add(client, type, **fields):
    address = reverse("new-period", args=[type])
    initial = client.get(address).context["form"].initial
    shown = {"working_times": [row.pk for row in initial["working_times"]], "weekdays": initial.get("weekdays", [])}
    return client.post(address, shown | {"name": initial["name"]} | fields)


def test_two_shifts_a_blast_and_a_shutdown_reach_the_case(site, small):
    add(site, "shift", name="Day", start="08:00", end="18:00", on_sheets="on")
    add(site, "shift", name="Night", start="20:00", end="06:00", on_sheets="on")
    add(site, "blast", start="12:00", end="12:30", levels=[Level.objects.get().pk])
    add(site, "shutdown", start=small.at(48).isoformat(), end=small.at(84).isoformat())
    case = services.export_case().to_data()
    assert sorted(case["calendars"]["Underground"], key=lambda row: row["off_h"]) == [
        {"off_h": [4, 4.5], "every_h": 24, "levels": ["1"]},
        {"off_h": [10, 12], "every_h": 24},
        {"off_h": [22, 24], "every_h": 24},
    ]
    assert case["calendars"]["Mill"] == [{"off_h": [48, 84]}]
    assert [(step["calendar"], step["in_breaks"]) for step in case["steps"]][:2] == [
        ("Underground", "pause"),
        ("Mill", "avoid"),
    ]
    assert [shift["name"] for shift in case["shifts"]] == ["Day", "Night"]
    assert "Night, 20:00–06:00" in site.get(reverse("working-time")).text


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"weekdays": []}, "weekdays"),
        ({"days": "1-4"}, "every_days"),
        ({"days": "soon", "every_days": 8}, "days"),
        ({"days": "1-9", "every_days": 8, "first_day": "2027-03-01"}, "days"),
        ({"end": "25:00"}, "end"),
        ({"working_times": []}, "working_times"),
    ],
)
def test_a_bad_pattern_is_told_beside_its_field(site, fields, field):
    page = add(site, "blast", **{"start": "17:00", "end": "18:00"} | fields)
    assert list(page.context["form"].errors) == [field]
    assert not Pattern.history.exists()


def test_the_week_is_drawn_before_anything_is_saved(site):
    query = {"name": "Early", "start": "06:00", "end": "12:00", "weekdays": [1, 2]}
    query["working_times"] = [WorkingTime.objects.first().pk]
    page = site.get(reverse("new-period", args=["shift"]), query, headers={"HX-Request": "true"})
    ((_name, days),) = page.context["weeks"]
    assert [[(bar.left, bar.width) for bar in day.bars] for day in days] == [[("25.00", "25.00")]] * 2 + [[]] * 5
    assert not Pattern.objects.exists()


def test_choosing_hours_leaves_alone_what_somebody_else_has_changed(site):
    form = site.get(reverse("working-time")).context["form"]
    shown = {key: field.initial for field in form for key in (field.name, field.html_initial_name)}
    first, second = Step.objects.all()[:2]
    services.assign_working_times(None, steps={second: (None, "continue")})
    site.post(reverse("working-time"), shown | {f"in_breaks_{first.pk}": "avoid", "maintenance": first.working_time_id})
    assert list(Step.objects.values_list("in_breaks", flat=True)[:2]) == ["avoid", "continue"]
    assert WorkingTime.objects.get(for_maintenance=True) == first.working_time


def test_the_audit_trail_says_who_changed_a_break_and_how(site, planner):
    add(site, "blast", start="17:00", end="18:00")
    services.save_pattern({"end": time(19), "levels": Level.objects.all()}, planner, Pattern.objects.get())
    changes = audit.changes(list(audit.index(Pattern, Pattern.objects.get().pk)))
    assert {change.record.history_user for change in changes} == {planner}
    told = {each for change in changes for each in change.differences}
    assert {("to", "18:00", "19:00"), ("levels", "", "1"), ("applies to", "", "Underground")} <= told


def test_an_engineer_sets_a_fed_silo_and_service_hours(small, engineer):
    client, mixer = signed_in(engineer), Kind.objects.get(name="mixer")
    fields = {"code": "M3", "kind": mixer.pk, "capacity_t": 3000, "feed_tph": 165, "service_every_h": 400}
    assert list(client.post(reverse("new-unit"), fields).context["form"].errors) == ["maintenance_h"]
    fields["maintenance_h"] = 8
    assert list(client.post(reverse("new-unit"), fields | {"refill_h": 2}).context["form"].errors) == ["feed_tph"]
    assert not Unit.objects.filter(code="M3").exists()
    assert "fed at 165 t/h" in client.post(reverse("new-unit"), fields, follow=True).text
    unit = services.export_case().units[-1]
    assert (unit.silo.feed_tph, unit.wear.service_every_h, unit.wear.beta) == (165, 400, None)
    assert "Service left" in client.get(small.unit("M3").get_absolute_url()).text
    assert set(actions(load("units", exported("units")))) == {"unchanged"}


def test_water_limits_the_pours_only_if_somebody_says_so_and_then_not_quietly(small):
    Step.objects.get(name="Fill").kinds.add(Kind.objects.create(name="water"))
    load("units", "Unit,Kind\nTank,water\n")
    assert small.version().total_delay_h == 0
    (note,) = load("units", "Unit,Stopes at once\nTank,1\n").notes
    assert "only one pour runs at once" in note
    assert "one_pour_at_a_time" in [each["code"] for each in small.version().warning_data]


SHIFTS = """Type,Name,From,To,Days,Repeats every (days),Day 1 of the roster,Applies to,Levels
Shift,Day,6:00,18:00,Mon-Fri,,,,
班次,Roster,18:00,24:00,1-4; 9,12,2027-03-02,Fitters,
Blast window,Blast,17:30,18:00,周六至周一,,,Underground; Mill,1
"""
STOPPAGES = """Type,Name,From,To,Repeats every (days)
Holiday,May Day,2027-05-01,,
Holiday,May Day,2028-05-01,,
Mill shutdown,Reline,2027-04-06 06:00,2027-04-07 18:00,42
"""


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_files_bring_working_time_and_give_it_back(small, format):
    for kind, content in (("shifts", SHIFTS), ("stoppages", STOPPAGES)):
        assert actions(load(kind, content)) == ["new"] * 3
        assert actions(load(kind, exported(kind, format))) == ["unchanged"] * 3
    assert list(Pattern.objects.values_list("days", "end", "first_day")) == [
        ([1, 2, 3, 4, 5], time(18), None),
        ([1, 2, 3, 4, 9], time(0), date(2027, 3, 2)),
        ([1, 6, 7], time(18), None),
    ]
    holiday = Stoppage.objects.last()
    assert (holiday.end - holiday.start).days == 1
    assert [each.name for each in holiday.working_times.all()] == ["Underground", "Mill"]


def test_a_bad_row_saves_nothing(small):
    (fault,) = faults(load("shifts", SHIFTS.replace("17:30", "teatime")))
    assert "From" in fault
    assert not WorkingTime.objects.exists()


def test_the_api_keeps_working_time(small, planner):
    client, step = signed_in(planner), Step.objects.first()

    def send(method, route, body=None):
        return getattr(client, method)(f"/api/v1/{route}/", body, content_type="application/json")

    body = {"name": "Days", "for_maintenance": True, "steps": [{"id": step.pk, "in_breaks": "continue"}]}
    made = send("post", "working-times", body).json()
    shift = {"type": "shift", "start": "08:00", "end": "18:00", "working_times": ["Days"]}
    assert send("post", "patterns", shift | {"days": [0]}).json().keys() == {"days"}
    stored = send("post", "patterns", shift).json()
    assert send("patch", f"patterns/{stored['id']}", stored).json() == stored
    assert send("patch", f"working-times/{made['id']}", made).json() == made
    holiday = {"type": "holiday", "start": small.at(24).isoformat(), "end": small.at(48).isoformat()}
    assert send("post", "stoppages", holiday | {"working_times": ["Days"]}).status_code == 201
    case = services.export_case()
    assert (case.steps[0].in_breaks, case.stop_calendars.maintenance) == ("continue", "Days")
    assert [row.off_h for row in case.calendars["Days"]] == [(10, 24), (24, 48)]
    assert send("delete", f"working-times/{made['id']}").status_code == 409
