"""The database goes away and comes back, and nothing needs a restart."""

import sqlite3
from contextlib import closing, contextmanager

import pytest
from django.db import connection

from scheduling import services
from scheduling.models import Schedule
from tests.operations.relay import Relay
from tests.operations.runs import SOLVER, outcome, quick_run
from tests.processes import is_gone, needs_postgresql, status_of, wait_for


@needs_postgresql
def test_postgresql_goes_away_in_mid_run(site, demo):
    with closing(Relay()) as relay:
        server = site.serve(DATABASE_URL=relay.url_for(site.environment["DATABASE_URL"]))
        run = services.request_run(None, seconds=1.5)
        solver = server.descendant(SOLVER)

        relay.cut()

        assert status_of(f"{server.url}/healthz") == status_of(f"{server.url}/accounts/login/") == 503
        wait_for(lambda: is_gone(solver), "the search to end")
        server.wait_for_output("The database is away")
        assert not Schedule.objects.exists()

        relay.mend()

        assert outcome(run) == outcome(quick_run()) == ["done"]
        assert status_of(f"{server.url}/healthz") == status_of(f"{server.url}/accounts/login/") == 200
        assert "starts again" not in server.output


@contextmanager
def locked_by_another_program():
    with closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=20)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@pytest.mark.skipif(connection.vendor != "sqlite", reason="SQLite's way of being away")
def test_sqlite_is_locked_in_mid_run(site, demo):
    impatient = site.environment["DATABASE_URL"] + "?timeout=1"
    server = site.serve(DATABASE_URL=impatient)
    run = services.request_run(None, seconds=1.5)
    solver = server.descendant(SOLVER)

    with locked_by_another_program():
        wait_for(lambda: is_gone(solver), "the search to end")
        server.wait_for_output("The database is away")
        assert status_of(f"{server.url}/accounts/login/") == 200
        assert not Schedule.objects.exists()

    assert outcome(run) == outcome(quick_run()) == ["done"]
