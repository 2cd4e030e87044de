"""Whichever process is killed in mid-run, the run ends with a reason, no search is left, and the next run works."""

import signal
from datetime import timedelta

from django.utils import timezone

from scheduling.models import Run, Schedule
from tests.operations.runs import SOLVER, endless_run, outcome, quick_run, searching, when
from tests.processes import PATIENCE, is_gone, needs_posix, status_of, wait_for


def all_end(*processes):
    return wait_for(lambda: all(map(is_gone, processes)), "the processes to end")


def test_the_solver_then_the_worker_then_the_web_server(site, demo):
    server = site.serve()

    run = searching(endless_run())
    server.descendant(SOLVER).kill()
    assert outcome(run) == ["failed", "solver_died"]

    run = searching(endless_run())
    solver = server.descendant(SOLVER)
    server.descendant("--tethered").kill()
    assert outcome(run) == ["failed", "worker_lost"]
    assert all_end(solver)

    last = quick_run()
    assert outcome(last) == ["done"]
    assert status_of(f"{server.url}/healthz") == 200

    run = searching(endless_run())
    below = server.descendants()
    server.process.kill()
    assert all_end(*below)
    assert Run.objects.get(pk=run.pk).status == "queued"
    assert [version.run_id for version in Schedule.objects.all()] == [last.pk]


@needs_posix
def test_the_whole_server_at_once(site, demo):
    server = site.serve()
    lost, waiting = searching(endless_run()), quick_run()
    for process in (server.process, *server.descendants()):
        process.suspend()  # So that none can clear up after another.
    server.kill()

    site.worker()
    restarted = timezone.now()

    assert outcome(waiting) == ["done"]
    assert outcome(lost) == ["failed", "worker_lost"]
    assert when(lost).finished_at - restarted < timedelta(minutes=1)
    assert Schedule.objects.get().entries.count() == 27


@needs_posix
def test_a_worker_killed_as_it_stores_a_version_leaves_no_part_of_it(site, demo):
    worker = site.worker(BACKFILL_TEST_KILL_AFTER="scheduling_scheduledfill")

    run = quick_run()

    assert worker.process.wait(PATIENCE) == -signal.SIGKILL
    assert Run.objects.get(pk=run.pk).status == "running"
    assert not Schedule.objects.exists()


def test_with_no_worker_left_the_page_says_so_and_the_web_server_ends_the_run(site, demo, client, viewer):
    run = quick_run()
    Run.objects.update(status="running", progress={"seconds": 1}, heartbeat_at=timezone.now() - timedelta(seconds=16))
    client.force_login(viewer)

    page = client.get(f"/schedules/runs/{run.pk}/").text
    site.serve("--no-worker")

    assert "The worker no longer answers" in page
    assert "Searching" not in page
    assert outcome(run) == ["failed", "worker_lost"]
