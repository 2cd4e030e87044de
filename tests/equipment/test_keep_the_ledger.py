"""The engineer's work in the admin."""

from datetime import UTC, datetime

import pytest

from equipment import ledger
from equipment.ledger.journal import KINDS
from equipment.models import (
    EquipmentType,
    Failure,
    Kind,
    Maintenance,
    MeterReading,
    Outage,
    Refill,
    SiloReading,
    Unit,
    Usage,
)
from scheduling.models import Step
from tests.equipment.pages import Fields, address, submit, text
from tests.equipment.plant import MIXER, at, enter, pour, set_clock, state


def test_a_new_machine_is_set_up(office, db):
    set_clock()
    submit(office, address("kind_add"), name="mixer")
    kind = Kind.objects.get().pk
    submit(office, address("equipmenttype_add"), name="Paddle", kind=kind, **MIXER)
    parts = {"silo-TOTAL_FORMS": 1, "silo-0-capacity_t": 1424, "silo-0-reserve_t": 0, "silo-0-refill_h": 10}
    parts |= {"members-TOTAL_FORMS": 2, "members-0-name": "East", "members-1-name": "West"}
    make = EquipmentType.objects.get().pk
    page = text(submit(office, address("unit_add"), code="PM-1", kind=kind, equipment_type=make, **parts))
    assert "Age of member West 0 h never read" in page
    assert "2 members of equal age, in parallel, are due at 746.1 h" in page


def test_entries_of_each_kind_show_on_the_units_page(office, mixer):
    def add(kind, **typed):
        response = submit(office, address(f"{kind}_add", unit=mixer.pk), **typed)
        assert response.redirect_chain == [(mixer.get_absolute_url(), 302)], text(response)
        return text(response)

    add("meterreading", at="2026-02-20T08:00", meter_h=5000, age_h=450)
    add("maintenance", start="2026-02-21T08:00", note="New seals")
    add("refill", start="2026-02-22T08:00")
    add("usage", start="2026-02-23T08:00", end="2026-02-23T13:00", tonnes=424)
    add("failure", mode="Seal leak", downtime_h=6)
    add("outage", start="2026-03-10T08:00")
    add("maintenance", start="2026-03-05T08:00")
    page = add("siloreading", stock_t=900)
    assert "Service left 372.7 h due at 457.7 h of service Service age 85 h" in page
    assert "Out of service from 2026-03-02 08:00 to 2026-03-02 14:00" in page
    assert "Maintenance from 2026-03-05 08:00 to 2026-03-05 20:00 booked" in page
    assert "2026-02-23 13:00 Usage from 2026-02-23 08:00 · ran 5 h · 424 t drawn 85 h 1,000 t" in page
    assert "New seals 80 h" in page
    only_failures = text(office.get(mixer.get_absolute_url(), {"show": "failure", "page": "x"}))
    assert "Seal leak" in only_failures
    assert "New seals" not in only_failures
    for kind in KINDS:
        assert office.get(address(f"{kind}_changelist", q="PM")).context["cl"].result_count >= 1


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_form_asks_for_what_is_missing_in_plain_words(office, mixer, kind):
    page = text(office.post(address(f"{kind}_add"), {}))
    assert "This field is required" in page
    assert "onstraint" not in page


def test_a_form_gives_the_units_own_figures_and_offers_members_only_where_there_are_some(office, mixer, tanks):
    page = text(office.get(address("maintenance_add", unit=mixer.pk)))
    assert "it takes the usual 12 h" in page
    assert "partial: age back to 80 h" in page
    assert "it takes the usual 10 h" in text(office.get(address("refill_add", unit=mixer.pk)))
    for unit, offered in (mixer, False), (tanks, True):
        form = office.get(enter(Failure, unit, at=-1).get_absolute_url())
        assert ("member" in Fields(form).values) == offered


def test_a_refused_entry_keeps_what_was_typed(office, mixer):
    response = submit(office, address("siloreading_add", unit=mixer.pk), stock_t="2000", note="By eye")
    assert "above capacity: the silo of PM-1 holds 1,424 t" in text(response)
    assert Fields(response).values["note"] == "By eye"
    assert not SiloReading.objects.exists()


def test_a_meter_that_outruns_the_clock_is_queried(office, mixer):
    enter(MeterReading, mixer, at=-24, meter_h=500)
    assert "Check it" not in text(submit(office, address("meterreading_add", unit=mixer.pk), meter_h=524))
    assert "Check it" in text(submit(office, address("meterreading_add", unit=mixer.pk), meter_h=5240))


def test_a_reading_form_shows_the_last_meter_of_each_member(office, tanks):
    for member, hours in zip(tanks.members.all(), (7000, 8000), strict=True):
        enter(MeterReading, tanks, at=-1, member=member, meter_h=hours)
    page = text(office.get(address("meterreading_add", unit=tanks.pk)))
    assert "Water / 1 read 7,000 h" in page
    assert "Water / 2 read 8,000 h" in page


@pytest.mark.parametrize(
    ("kind", "typed", "warned"),
    [
        ("maintenance", {"start": "2026-02-20T08:00"}, True),
        ("failure", {"at": "2026-02-20T08:00", "repair": "complete"}, True),
        ("failure", {"at": "2026-02-20T08:00"}, False),
        ("maintenance", {"start": "2026-03-01T12:00"}, False),
    ],
)
def test_work_entered_late_points_to_the_reading_that_overrules_it(office, mixer, kind, typed, warned):
    enter(MeterReading, mixer, at=-24, age_h=490)
    page = text(submit(office, address(f"{kind}_add", unit=mixer.pk), **typed))
    assert ("a later reading sets it to 490 h. If that is wrong, correct it: PM-1, 2026-03-01 08:00" in page) == warned


@pytest.mark.parametrize(
    ("kind", "first", "second", "queried"),
    [
        ("maintenance", {}, {}, True),
        ("refill", {}, {}, True),
        ("failure", {}, {}, True),
        ("failure", {"at": "2026-03-02T06:00", "downtime_h": 3}, {}, True),
        ("failure", {}, {"at": "2026-03-02T06:00", "downtime_h": 3}, True),
        ("failure", {"at": "2026-03-02T06:00", "downtime_h": 2}, {}, False),
        ("outage", {}, {}, True),
        ("outage", {"start": "2026-03-01T08:00", "end": "2026-03-02T08:00"}, {}, False),
        ("usage", {"start": "2026-03-02T05:00"}, {"start": "2026-03-02T06:00"}, True),
        ("siloreading", {"stock_t": 5}, {"stock_t": 50}, False),
    ],
)
def test_what_is_entered_twice_is_queried(office, mixer, kind, first, second, queried):
    pages = [text(submit(office, address(f"{kind}_add", unit=mixer.pk), **typed)) for typed in (first, second)]
    assert ["delete one: PM-1, 2026-03-02" in page for page in pages] == [False, queried]
    assert KINDS[kind].objects.count() == 2


def test_two_members_may_fail_together(office, tanks):
    for member in tanks.members.all():
        page = text(submit(office, address("failure_add", unit=tanks.pk), member=member.pk))
        assert "added successfully" in page
        assert "delete one" not in page


def test_an_outage_with_no_end_is_ended_from_the_units_page(office, tanks):
    outage = enter(Outage, tanks, start=-24, member=tanks.members.last())
    page = office.get(tanks.get_absolute_url())
    assert "Water / 2 · Out of service from 2026-03-01 08:00 until further notice · Say when it is back" in text(page)
    assert "Say when" not in text(submit(office, outage.get_absolute_url(), end="2026-03-02T07:00"))


def test_the_form_says_what_parameters_mean(office, mixer):
    assert "due at 457.7 h of service" in text(office.get(mixer.equipment_type.get_absolute_url()))
    assert "due at 330.7 h of service" in text(submit(office, mixer.get_absolute_url(), eta_h=700))
    assert "even straight after maintenance" in text(submit(office, mixer.get_absolute_url(), eta_h=100))
    assert "greater than or equal to 0.05" in text(submit(office, mixer.get_absolute_url(), beta=0))
    assert state(mixer).wear.eta_h == 700


@pytest.mark.parametrize(
    ("typed", "refused", "words"),
    [
        ({"threshold": 0.9}, False, "due at 314.5 h of service"),
        ({"beta": 0.9}, False, "β is not above 1"),
        ({"threshold": 0.999}, True, "even straight after maintenance"),
        ({"beta": "two"}, True, "shape β: Enter a number"),
    ],
)
def test_and_does_so_while_they_are_typed(office, mixer, typed, refused, words):
    answer = office.get(address("equipmenttype_meaning", equipment_type=mixer.equipment_type_id, **typed)).json()
    assert answer["refused"] == refused
    assert words in " ".join(answer["texts"])


def test_a_past_booking_is_confirmed_with_one_click(office, mixer):
    enter(SiloReading, mixer, at=-30, stock_t=0)
    booking = enter(Refill, mixer, start=-20, status="booked")
    assert address("refill_confirm", booking.pk) in office.get(mixer.get_absolute_url()).content.decode()
    office.post(address("refill_confirm", booking.pk))
    assert state(mixer).stock_t == 1424
    ahead = enter(Maintenance, mixer, start=datetime(2190, 1, 1, tzinfo=UTC))
    assert "in the future" in text(office.post(address("maintenance_confirm", ahead.pk), follow=True))


def test_the_trail_says_who_changed_what_and_keeps_what_was_deleted(office, mixer):
    submit(office, address("failure_add", unit=mixer.pk), mode="<i>Leak</i>", downtime_h=3)
    failure = Failure.objects.get()
    submit(office, failure.get_absolute_url(), at="2026-03-01T09:30", repair="complete")
    submit(office, failure.get_absolute_url())
    assert Failure.history.count() == 2
    submit(office, mixer.get_absolute_url(), eta_h=700, **{"silo-0-refill_h": 8})
    assert office.post(address("failure_delete", failure.pk), {"post": "yes"}).url == mixer.get_absolute_url()
    for page in (address("unit_history", mixer.pk), address("unit_audit")):
        trail = text(office.get(page))
        assert "engineer Failure deleted PM-1, 2026-03-01 09:30" in trail
        assert "failure mode: <i>Leak</i>" in trail
        assert "failed at: 2026-03-02 08:00 → 2026-03-01 09:30" in trail
        assert "repair: minimal repair: age unchanged → complete: age back to 0" in trail
        assert "engineer Unit changed PM-1 scale η (h): – → 700" in trail
        assert "refill time (h): 10 → 8" in trail


def test_the_trail_outlives_a_unit(office, mixer):
    office.post(address("unit_delete", mixer.pk), {"post": "yes"})
    assert "engineer Silo deleted PM-1" in text(office.get(address("unit_audit")))


def test_what_is_referred_to_cannot_be_deleted(office, mixer, tanks):
    enter(SiloReading, mixer, at=0, stock_t=5)
    needed = Kind.objects.create(name="crew")
    needed.steps.add(Step.objects.create(name="Preparation", position=1))
    for row, reason in [(mixer, "Silo readings: 1"), (mixer.equipment_type, "Units: 1"), (needed, "Steps: 1")]:
        assert reason in text(office.post(address(f"{row._meta.model_name}_delete", row.pk), {"post": "yes"}))
        row.refresh_from_db()
    submit(office, mixer.get_absolute_url(), **{"silo-0-DELETE": "on"})
    submit(office, tanks.get_absolute_url(), **{"members-0-DELETE": "on"})
    assert (state(mixer).stock_t, state(tanks).ages_h) == (5, (550, 420))


def test_a_retired_unit_leaves_the_plant_and_keeps_its_history(office, mixer):
    enter(Failure, mixer, at=-5, mode="Seal leak")
    assert "Retire it instead" in text(office.get(address("unit_delete", mixer.pk)))
    assert "Seal leak" in text(submit(office, address("unit_retire", mixer.pk)))
    assert ledger.states() == []
    submit(office, mixer.get_absolute_url(), retired_at="")
    assert [each.unit for each in ledger.states()] == [mixer]


def test_a_recorded_pour_is_corrected_at_its_stope_only(office, mixer):
    pour(mixer, -10, -5, 300)
    usage = Usage.objects.get()
    assert "corrected on their stope's page" in text(office.get(usage.get_absolute_url()))
    assert office.post(usage.get_absolute_url(), {}).status_code == 403
    office.post(address("usage_changelist"), {"action": "delete_selected", "_selected_action": usage.pk, "post": "yes"})
    assert Usage.objects.exists()


def test_a_form_opened_before_another_change_does_not_undo_it(office, mixer):
    url = mixer.equipment_type.get_absolute_url()
    opened = Fields(office.get(url)).values
    submit(office, url, eta_h=800)
    assert "Someone else has changed this" in text(office.post(url, opened | {"note": "Checked"}))
    assert state(mixer).wear.eta_h == 800


def test_times_round_a_change_of_the_clocks(office, mixer):
    set_clock(zone="Europe/Stockholm")
    second_time = enter(Failure, mixer, at=datetime(2025, 10, 26, 1, 30, 15, tzinfo=UTC))
    submit(office, second_time.get_absolute_url(), mode="Leak")
    assert Failure.objects.get(mode="Leak").at == second_time.at
    url = address("failure_add", unit=mixer.pk)
    assert "show this time twice" in text(submit(office, url, at="2025-10-26T02:30", mode="First"))
    submit(office, url, at="2025-10-26T02:30", at_which="2025-10-26T02:30+02:00", mode="First")
    assert Failure.objects.get(mode="First").at == datetime(2025, 10, 26, 0, 30, tzinfo=UTC)
    assert "clocks skip this time" in text(submit(office, url, at="2025-03-30T02:30"))
    assert "Enter a date from 1971" in text(submit(office, url, at="0001-01-01T00:00"))
    assert "Enter a date from 1971" in text(submit(office, second_time.get_absolute_url(), at="0001-01-01T00:00"))


@pytest.mark.parametrize("role", ["viewer", "planner"])
def test_other_roles_only_read(client, request, mixer, role):
    client.force_login(request.getfixturevalue(role))
    booking = enter(Maintenance, mixer, start=at(-20), status="booked")
    page = text(client.get(mixer.get_absolute_url()))
    assert "due at 457.7 h of service" in page
    assert "Confirm as done" not in page
    changes = [address("unit_retire", mixer.pk), address("maintenance_confirm", booking.pk), address("fit_apply", 1)]
    for url in [*changes, mixer.get_absolute_url(), address("failure_add"), address("fit_add")]:
        assert client.post(url).status_code == 403
    assert Unit.objects.get().retired_at is None
