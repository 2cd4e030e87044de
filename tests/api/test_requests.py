"""What holds for every route: signing in, bodies, times and the cost of a list."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from backfillplanner.models import SiteSettings


def send(api, content, content_type="application/json"):
    return api.client.generic("POST", "/api/v1/levels/", content, content_type)


def test_a_stranger_a_wrong_token_and_a_closed_account_get_401(as_viewer, viewer):
    assert APIClient().get("/api/v1/runs/")["WWW-Authenticate"] == "Token"
    assert APIClient(headers={"Authorization": "Token wrong"}).get("/api/v1/runs/").status_code == 401
    viewer.is_active = False
    viewer.save()
    as_viewer.get("runs/", expect=401)


def test_a_login_reads_but_writes_only_with_the_csrf_token(planner):
    client = APIClient(enforce_csrf_checks=True)
    client.force_login(planner)
    assert client.get("/api/v1/levels/").status_code == 200
    assert client.post("/api/v1/levels/", {"name": "-500"}).status_code == 403
    token = client.get("/api/v1/docs/").cookies["csrftoken"].value
    assert client.post("/api/v1/levels/", {"name": "-500"}, headers={"X-CSRFToken": token}).status_code == 201


def test_each_role_keeps_to_its_own(as_viewer, as_engineer, as_planner):
    for route, owner in (("runs/", as_planner), ("stopes/bulk/", as_planner), ("outages/", as_engineer)):
        for api in (as_viewer, as_engineer, as_planner):
            api.post(route, {"nonsense": 1}, expect=400 if api is owner else 403)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_however_it_was_saved(as_planner, encoding):
    assert send(as_planner, '{"name": "三中段"}'.encode(encoding)).json()["name"] == "三中段"


@pytest.mark.parametrize(
    "content",
    [
        b"{",
        b"[]",
        b"null",
        b'{"name": NaN}',
        b'{"\\ud800": 1}',
        b"[" * 100_000,
        b"9" * 5000,
        '{"name": "三"}'.encode("gbk"),
    ],
    ids=lambda content: repr(content[:12]),
)
def test_a_body_that_cannot_be_read_is_a_400(as_planner, content):
    assert send(as_planner, content).status_code == 400


def test_an_address_that_no_route_takes_is_answered_in_json(as_viewer):
    assert "/api/v1/docs/" in as_viewer.get("runs/latest/", expect=404)["detail"]
    assert as_viewer.get("stopes/", level="\0", expect=400)["detail"]


def test_a_misspelt_filter_is_refused_rather_than_giving_every_row(as_viewer):
    assert as_viewer.get("stopes/", levle=7, expect=400) == {"levle": ["There is no such field. Did you mean “level”?"]}


def test_a_write_without_the_closing_slash_is_not_turned_into_a_read(as_planner):
    answer = as_planner.client.post("/api/v1/levels", {"name": "-500"})
    assert (answer.status_code, answer["Location"]) == (308, "/api/v1/levels/")


def test_a_body_past_the_limit(as_planner):
    assert send(as_planner, json.dumps({"name": "x" * 20 * 2**20})).status_code == 413


def test_a_time_that_the_clocks_skip_or_repeat_needs_its_offset(as_engineer):
    site = SiteSettings.load()
    site.time_zone = "Europe/Stockholm"
    site.save()
    for start in ("2026-10-25T02:30", "2027-03-28T02:30"):
        assert "offset" in as_engineer.create("outages/", {"unit": "PM-1", "start": start}, expect=400)["start"][0]
    span = {"start": "2026-10-25T02:30:00+02:00", "end": "2026-10-25T02:10:00+01:00"}
    assert as_engineer.create("outages/", {"unit": "PM-1"} | span).items() >= span.items()


def test_a_longer_list_takes_no_more_queries(as_viewer, demo):
    demo.add_history()
    for _version in range(2):
        demo.version("traditional")
    for route in as_viewer.get(""):
        counts = []
        for page_size in (1, 100):
            with CaptureQueriesContext(connection) as queries:
                as_viewer.get(f"{route}/", page_size=page_size)
            counts.append(len(queries))
        assert counts[0] == counts[1], route
