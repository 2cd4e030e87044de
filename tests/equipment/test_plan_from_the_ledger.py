"""What an engineer enters in the admin reaches the next schedule, and no stored one."""

from django.urls import reverse

from equipment.models import Maintenance
from tests.equipment.pages import address, submit, text


def typed(demo, hours):
    return demo.at(hours).isoformat()


def in_case(version, code):
    return next(unit for unit in version.case.units if unit.id == code)


def test_a_booking_a_breakdown_and_a_retirement_are_planned_round(office, demo):
    booked, broken, retired = (demo.unit(code) for code in ("PM-1", "PM-2", "PM-4"))
    submit(office, address("maintenance_add", unit=booked.pk), start=typed(demo, 20))
    submit(office, address("failure_add", unit=broken.pk), downtime_h=500)
    submit(office, address("unit_retire", retired.pk))
    version = demo.version()
    assert Maintenance.objects.get().status == "booked"
    assert [(stop.type, stop.start_h) for stop in in_case(version, "PM-1").booked] == [("maintenance", 20)]
    assert not {stope.units["mixer"] for stope in version.plan.stopes} & {"PM-2", "PM-4"}


def test_a_lower_eta_reaches_the_next_version_only(office, demo):
    first, mixer = demo.version(), demo.unit("PM-2")
    submit(office, mixer.get_absolute_url(), eta_h=400)
    assert "PM-1 , PM-2 , PM-5" in text(office.get(reverse("fleet")))
    assert in_case(demo.version(), "PM-2").wear.eta_h == 400
    assert in_case(type(first).objects.get(pk=first.pk), "PM-2").wear.eta_h == 969


def test_a_unit_that_only_a_schedule_refers_to_cannot_be_deleted(office, demo):
    demo.version()
    response = office.post(address("unit_delete", demo.unit("Team 1").pk), {"post": "yes"})
    assert "Units in schedule versions: 1" in text(response)
