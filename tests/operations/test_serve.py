import io
import re
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from backfillplanner import database
from backfillplanner.backups import archive
from backfillplanner.errors import InputError
from scheduling import services
from scheduling.worker import compiling, health, tether
from tests.operations.runs import SOLVER
from tests.processes import DEMO_PASSWORD, PATIENCE, is_gone, needs_posix, status_of, wait_for


@needs_posix
def test_from_nothing_to_the_demonstration_and_ctrl_c(installation):
    server = installation.serve("--demo", BACKFILL_DEMO_PASSWORD="")
    below = server.descendants()

    listening = [each.laddr.ip for each in server.process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert listening == ["127.0.0.1"]
    assert "planner" in server.output
    assert "Password: " in server.output
    assert status_of(f"{server.url}/static/backfillplanner/site.css") == 200

    server.interrupt()

    assert server.process.wait(PATIENCE) == 0
    wait_for(lambda: all(map(is_gone, below)), "the worker to end")
    assert server.output.endswith("Backfill Planner has stopped.\n")
    assert not any(word in server.output for word in ("Traceback", "ERROR", "WARNING"))


@needs_posix
def test_ctrl_c_does_not_trip_a_child_that_is_still_starting():
    child = tether.start(SOLVER)

    child.send_signal(signal.SIGINT)
    tether.release(child, PATIENCE)

    assert child.returncode == 0


def test_an_older_database_is_migrated_and_if_sqlite_backed_up_first(site, viewer):
    call_command("migrate", "sessions", "zero", stdout=io.StringIO())

    server = site.serve("--no-worker")

    assert not database.migrations_are_due()
    assert status_of(f"{server.url}/healthz") == 503  # There is no worker.
    if connection.vendor == "sqlite":
        (copy,) = (site.data_dir / "backups").iterdir()
        with archive.opened(copy) as (_zipped, manifest):
            assert ("sessions", "0001_initial") not in manifest.migrations
            assert manifest.tables["auth_user"].rows == 1


def test_behind_a_proxy_only_https_is_served_and_the_log_has_the_users_address(site, viewer):
    server = site.serve("--no-worker", BACKFILL_HTTPS="1", BACKFILL_ALLOWED_HOSTS="backfill.example")
    token = "x" * 32
    headers = {
        "Host": "backfill.example",
        "Origin": "https://backfill.example",
        "Cookie": f"csrftoken={token}",
        "X-CSRFToken": token,
        "X-Forwarded-For": "192.0.2.7",
        "Content-Type": "application/x-www-form-urlencoded",
    }

    def sign_in(password, scheme):
        with closing(HTTPConnection(urlsplit(server.url).netloc, timeout=PATIENCE)) as link:
            form = urlencode({"username": "viewer", "password": password})
            link.request("POST", "/accounts/login/", form, headers | {"X-Forwarded-Proto": scheme})
            return link.getresponse().headers

    assert sign_in(DEMO_PASSWORD, "http")["Location"] == "https://backfill.example/accounts/login/"
    assert sign_in("a guess", "https")["Location"] is None
    assert "192.0.2.7" in server.output
    assert re.search(r"sessionid=.*Secure", str(sign_in(DEMO_PASSWORD, "https").get_all("Set-Cookie")))


def test_a_database_of_a_newer_release_is_left_alone(db):
    MigrationRecorder(connection).record_applied("scheduling", "0099_later")

    with pytest.raises(InputError, match="belongs to a newer release"):
        database.migrations_are_due()


def test_a_port_in_use_is_one_message(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]

        done = installation.run("serve", "--port", port, expect=2)

    assert done.stderr == f"Port {port} is in use. Stop the program that has it, or choose another with --port.\n"


def test_with_no_worker_alive_the_page_of_a_run_says_so(client, demo, planner):
    client.force_login(planner)
    address = f"/schedules/runs/{services.request_run(planner).pk}/"
    assert "No worker" in client.get(address).text

    health.show_alive("a worker")

    assert "No worker" not in client.get(address).text


def test_compiling_ahead_reports_its_progress_and_its_end(monkeypatch):
    monkeypatch.setattr(compiling, "REPORT_EVERY_SECONDS", 0.1)
    said = []

    with compiling.ahead(said.append):
        pass

    assert said[0].startswith("Preparing the search")
    assert said[1].startswith("Still preparing")
    assert said[-1] == "The search is ready."
