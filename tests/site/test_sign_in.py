from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.utils import timezone

PASSWORD = "a long test password"


def sign_in(client, name, password=PASSWORD, route="/accounts/login/", **more):
    return client.post(route, {"username": name, "password": password, **more})


def guess_five_times(client, name, route="/accounts/login/"):
    for attempt in range(5):
        sign_in(client, name, f"guess {attempt}", route)


@pytest.mark.parametrize("route", ["/accounts/login/", "/admin/login/"])
def test_five_wrong_passwords_lock_the_account_even_against_the_right_one(client, planner, route):
    guess_five_times(client, "planner", route)

    response = sign_in(client, "planner")

    assert response.status_code == 429
    assert "15" in response.text
    assert not get_user(client).is_authenticated


def test_a_wrong_password_is_logged_with_name_and_address_and_kept_nowhere(client, planner, caplog):
    sign_in(client, "planner", "nearly right")

    assert '"planner"' in caplog.text
    assert "127.0.0.1" in caplog.text
    assert "nearly right" not in caplog.text + str(AccessAttempt.objects.values().get())


def test_a_colleague_at_the_same_address_can_still_sign_in(client, planner, viewer):
    guess_five_times(client, "planner")

    sign_in(client, "viewer")

    assert get_user(client) == viewer


def test_the_lock_lifts_after_a_quarter_of_an_hour(client, planner):
    guess_five_times(client, "planner")
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))

    sign_in(client, "planner")

    assert get_user(client) == planner


@pytest.mark.parametrize("name", ["x" * 5000, "nul\0", "", "三中段", "' OR 1=1 --"], ids=range(5))
def test_an_odd_name_is_only_a_failed_attempt(client, db, name):
    assert sign_in(client, name).status_code == 200


def test_signing_in_leads_nowhere_off_the_site(client, planner):
    assert sign_in(client, "planner", next="https://example.com/").url == "/"


def test_a_role_opens_the_admin_without_staff_status(client, engineer):
    response = sign_in(client, "engineer", route="/admin/login/")

    assert not engineer.is_staff
    assert response.url == "/admin/"
    assert client.get("/admin/").status_code == 200


def test_a_user_without_a_role_is_refused_the_admin_and_not_sent_in_circles(client, db):
    client.force_login(User.objects.create_user("newcomer", is_staff=True))

    assert client.get("/admin/", follow=True).status_code == 403


def test_signing_out(client, viewer):
    client.force_login(viewer)

    assert client.post("/accounts/logout/").url == "/accounts/login/"
    assert not get_user(client).is_authenticated


@pytest.mark.parametrize(("new", "accepted"), [("tailings and cement", True), ("password", False), ("12345", False)])
def test_users_change_their_own_password_to_a_sound_one(client, viewer, new, accepted):
    client.force_login(viewer)

    client.post("/accounts/password_change/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new})

    viewer.refresh_from_db()
    assert viewer.check_password(new) == accepted
    assert get_user(client) == viewer
