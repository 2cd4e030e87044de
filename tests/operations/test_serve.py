import io
import socket

import psutil
import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from backfillplanner import database
from backfillplanner.backups import archive
from backfillplanner.errors import InputError
from scheduling import services
from scheduling.worker import health
from tests.processes import PATIENCE, is_gone, needs_posix, status_of, wait_for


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
