"""What every answer has in common: its headers, and how it fails."""

import errno

import pytest
from django.contrib.auth.decorators import login_not_required
from django.test import Client
from django.urls import include, path

from backfillplanner.urls import handler500  # noqa: F401 (this module is the tests' URLconf)


@login_not_required
def faulty(request):
    raise RuntimeError("the secret cause")


@login_not_required
def out_of_space(request):
    raise RuntimeError("a library's own error") from OSError(errno.ENOSPC, "No space left on device")


urlpatterns = [path("faulty/", faulty), path("full/", out_of_space), path("", include("backfillplanner.urls"))]
pytestmark = [pytest.mark.django_db, pytest.mark.urls(__name__)]


@pytest.fixture
def client():
    return Client(raise_request_exception=False)


def test_pages_carry_a_strict_content_security_policy(client):
    response = client.get("/accounts/login/")

    assert "default-src 'self'" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert (response["X-Frame-Options"], response["X-Content-Type-Options"]) == ("DENY", "nosniff")


def test_a_fault_tells_the_log_its_cause_and_the_reader_nothing(client, caplog):
    response = client.get("/faulty/")

    assert response.status_code == 500
    assert not any(word in response.text for word in ("secret cause", "Traceback", "RuntimeError"))
    assert "/faulty/" in caplog.text
    assert "the secret cause" in caplog.text


def test_a_full_disk_is_told_apart_from_a_fault(client):
    assert client.get("/full/").status_code == 503


def test_an_unknown_host_name_is_refused(client):
    assert client.get("/accounts/login/", headers={"host": "other.example"}).status_code == 400


@pytest.mark.parametrize("address", ["/admin/auth/user/?q=a%00b", "/admin/auth/user/%00/change/"])
def test_a_nul_in_an_address_is_a_bad_request(client, administrator, address):
    client.force_login(administrator)

    assert client.get(address).status_code == 400


def test_a_refusal_is_one_line_in_the_log(client, viewer, caplog):
    client.force_login(viewer)

    assert client.get("/schedules/generate/").status_code == 403
    assert "/schedules/generate/" in caplog.text
    assert "Traceback" not in caplog.text
