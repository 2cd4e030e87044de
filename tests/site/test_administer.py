from datetime import UTC, datetime

import pytest
from django.contrib.auth.models import Group, User
from rest_framework.authtoken.models import Token

from backfillplanner.models import SiteSettings

SETTINGS = "/admin/backfillplanner/sitesettings/1/change/"
SOUND = {
    "name": "新城金矿",
    "time_zone": "Asia/Shanghai",
    "pour_rate": 95,
    "overdue_weight": 10,
    "stale_after_days": 14,
    "legacy_encoding": "gb18030",
}
NO_PREFERENCE = {"preference-TOTAL_FORMS": 0, "preference-INITIAL_FORMS": 0}


@pytest.fixture(autouse=True)
def _signed_in(client, administrator):
    client.force_login(administrator)


def test_a_new_site_opens_its_settings_at_once_and_saves_them(client):
    assert client.get("/admin/backfillplanner/sitesettings/", follow=True).redirect_chain == [(SETTINGS, 302)]

    client.post(SETTINGS, SOUND)

    assert SiteSettings.load().name == "新城金矿"
    assert SiteSettings.history.get().history_user.username == "administrator"


@pytest.mark.parametrize("zone_before", ["Asia/Shanghai", "UTC"])
def test_the_planning_date_is_read_in_the_zone_that_is_saved_with_it(client, zone_before):
    SiteSettings(pk=1, time_zone=zone_before).save()

    client.post(SETTINGS, SOUND | {"planning_date": "2027-03-04T08:00"})

    assert SiteSettings.load().now() == datetime(2027, 3, 4, 0, 0, tzinfo=UTC)


def test_a_planning_date_that_comes_twice_is_asked_about(client):
    SiteSettings(pk=1, time_zone="Europe/Stockholm").save()
    form = SOUND | {"time_zone": "Europe/Stockholm", "planning_date": "2027-10-31T02:30"}
    assert "After the clocks go back (CET)" in client.post(SETTINGS, form).text

    client.post(SETTINGS, form | {"planning_date_which": "2027-10-31T02:30+01:00"})

    assert SiteSettings.load().now() == datetime(2027, 10, 31, 1, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("field", "nonsense"),
    [
        ("time_zone", {"time_zone": "Mars/Olympus"}),
        ("pour_rate", {"pour_rate": "nan"}),
        ("pour_rate", {"pour_rate": "1e300"}),
        ("overdue_weight", {"overdue_weight": "-1"}),
        ("refills_at_once", {"refills_at_once": "20000"}),
        ("stale_after_days", {"stale_after_days": "9" * 18}),
        ("planning_date", {"planning_date": "0001-01-01T00:00"}),
        ("planning_date", {"planning_date": "9999-12-31T23:59"}),
    ],
)
def test_nonsense_in_the_settings_is_refused_at_its_field(client, field, nonsense):
    response = client.post(SETTINGS, SOUND | nonsense)

    assert list(response.context["adminform"].form.errors) == [field]
    assert not SiteSettings.objects.exists()


def test_one_form_adds_a_user_with_a_role(client):
    passwords = {"password1": "tailings and cement", "password2": "tailings and cement"}
    role = Group.objects.get(name="engineer")

    client.post("/admin/auth/user/add/", {"username": "shift-b", "groups": role.pk} | passwords | NO_PREFERENCE)

    user = User.objects.get(username="shift-b")
    assert user.check_password("tailings and cement")
    assert user.has_perm("equipment.change_unit")


def test_a_user_with_no_role_is_pointed_out_and_can_sign_out(client):
    typed = {"username": "shift-b", "password1": "tailings and cement", "password2": "tailings and cement"}
    assert "“shift-b” has no role" in client.post("/admin/auth/user/add/", typed | NO_PREFERENCE, follow=True).text

    client.force_login(User.objects.get(username="shift-b"))
    refused = client.get("/")

    assert refused.status_code == 403
    assert 'action="/accounts/logout/"><input type="hidden" name="csrfmiddlewaretoken"' in refused.text


def test_administrators_cannot_shut_themselves_out(client, administrator):
    response = client.post(f"/admin/auth/user/{administrator.pk}/change/", {"username": "chief"} | NO_PREFERENCE)

    assert response.status_code == 302
    chief = User.objects.get(username="chief")
    assert chief.is_active
    assert chief.has_perm("auth.change_user")


def test_a_token_is_issued_and_withdrawn(client, planner):
    client.post("/admin/authtoken/tokenproxy/add/", {"user": planner.pk})
    assert Token.objects.get().user == planner

    client.post(f"/admin/authtoken/tokenproxy/{planner.pk}/delete/", {"post": "yes"})
    assert not Token.objects.exists()
