import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from equipment.models import Maintenance, Outage, Unit
from tests.equipment.pages import text
from tests.equipment.plant import add_mixer, at, enter, pour, set_clock


@pytest.mark.parametrize("role", ["viewer", "planner", "engineer", "administrator"])
def test_every_role_sees_what_is_overdue(client, request, paper_plant, role):
    client.force_login(request.getfixturevalue(role))
    page = text(client.get(reverse("fleet")))
    assert "Overdue for maintenance 2 PM-1 , PM-5 Due soon 1 PM-3" in page
    assert "PM-1 overdue 77.4% 490 h 32.3 h overdue 1,424 t" in page
    assert "Stale readings 0" in page
    assert ("Add an entry" in page) == (role in ("engineer", "administrator"))


def test_it_flags_what_needs_attention(office, mixer):
    other, old = add_mixer("<b>二号</b>"), add_mixer("PM-0")
    old.retire(at(0))
    enter(Maintenance, other, start=-30, status="booked")
    enter(Outage, other, start=-1)
    pour(mixer, -20, -5, 1424)
    page = text(office.get(reverse("fleet")))
    assert "Empty silos 1 PM-1 Stopped now 1 <b>二号</b> Stale readings 2" in page
    assert "<b>二号</b> : Maintenance from 2026-03-01 02:00 to 2026-03-01 14:00" in page
    assert "Out of service from 2026-03-02 07:00 until further notice" in page
    assert "Retired: PM-0" in page


def test_readings_go_stale_as_the_clock_moves(office, paper_plant):
    set_clock(15 * 24)
    assert "Stale readings 14" in text(office.get(reverse("fleet")))


def test_an_empty_plant_says_what_to_do(office):
    assert "Add a unit" in text(office.get(reverse("fleet")))


def test_queries_do_not_grow_with_units_or_entries(office, mixer):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            office.get(reverse("fleet"))
            office.get(mixer.get_absolute_url())
        return len(captured)

    def use_all(hour):
        for unit in Unit.objects.all():
            pour(unit, hour - unit.pk, hour, 10)
            enter(Maintenance, unit, start=-hour)

    use_all(-100)
    queries()
    few = queries()
    for number in range(2, 6):
        add_mixer(f"PM-{number}")
    use_all(-200)
    use_all(-300)
    assert queries() == few
