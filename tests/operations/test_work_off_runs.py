"""Real workers: each run is done once, and can be ended."""

import re
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import psutil
from django.db import connection
from django.utils import timezone
from django_q.models import OrmQ

from scheduling import services
from scheduling.models import Run, Schedule
from scheduling.worker import cluster, health, supervisor, sweep
from tests.operations.runs import SOLVER, endless_run, outcome, quick_run, searching, when
from tests.processes import PATIENCE, is_gone, needs_posix, wait_for


def test_a_run_of_the_demonstration_ends_in_a_version_with_its_yardsticks(site, demo, client, viewer):
    site.worker()

    run = services.request_run(None, seconds=2)

    assert outcome(run) == ["done"]
    version = Schedule.objects.get(run=run)
    assert version.plan.lower_bound == 39.5 == version.total_delay_h < version.traditional.total_delay_h
    client.force_login(viewer)
    assert "proved best" in client.get(f"/schedules/{version.pk}/").text


def test_two_clusters_work_off_twenty_runs_each_exactly_once(site, demo):
    workers = [site.worker(BACKFILL_DATA_DIR=str(site.folder / host)) for host in ("first", "second")]

    runs = [quick_run() for _ in range(20)]

    assert [outcome(run) for run in runs] == [["done"]] * 20
    started = [re.findall(r"Run (\d+) started", worker.output) for worker in workers]
    assert all(started)
    assert Counter(map(int, started[0] + started[1])) == {run.pk: 1 for run in runs}
    assert sorted(Schedule.objects.values_list("number", flat=True)) == list(range(1, 21))


def test_a_task_delivered_twice_makes_one_version(site, demo):
    run = quick_run()
    task = OrmQ.objects.get()
    OrmQ.objects.create(key=task.key, payload=task.payload, lock=task.lock)

    worker = site.worker()

    wait_for(lambda: not OrmQ.objects.exists(), "both tasks to be done")
    assert outcome(run) == ["done"]
    assert worker.output.count(f"Run {run.pk} started") == Schedule.objects.count() == 1


def test_a_changed_secret_key_strands_no_run(site, demo):
    run = quick_run()

    site.worker(BACKFILL_SECRET_KEY="another key than the one that signed the task")

    assert outcome(run) == ["done"]


def test_cancel_ends_a_run_queued_or_running_and_stop_keeps_the_best(site, demo):
    worker = site.worker()
    running, queued, stopped = searching(endless_run()), endless_run(), endless_run()
    solver = worker.descendant(SOLVER)

    assert services.cancel_run(queued, None).status == services.cancel_run(running, None).status == "cancelled"
    wait_for(lambda: is_gone(solver), "the search to end")
    services.stop_run(searching(stopped), None)

    assert outcome(stopped) == ["done"]
    assert when(queued).started_at is None
    assert Schedule.objects.get().run == stopped


@needs_posix
def test_closing_the_terminal_hands_the_run_back(site, demo):
    server = site.serve()
    run = searching(endless_run())

    for process in [*server.descendants(), server.process]:
        process.send_signal(signal.SIGHUP)

    assert server.process.wait(PATIENCE) == 0
    assert Run.objects.get(pk=run.pk).status == "queued"


@needs_posix
def test_a_worker_that_is_stopped_hands_its_run_back(site, demo):
    worker = site.worker()
    run = searching(endless_run())
    solver = worker.descendant(SOLVER)

    worker.process.terminate()

    assert worker.process.wait(PATIENCE) == 0
    assert is_gone(solver)
    assert Run.objects.get(pk=run.pk).status == "queued"
    assert "Traceback" not in worker.output


def test_a_plan_that_is_slow_to_store_is_not_taken_for_lost(transactional_db, demo, monkeypatch):
    finish_run, stop = services.finish_run, Event()

    def after_a_long_silence(run, *result):
        long_ago = timezone.now() - 2 * health.SILENCE
        Run.objects.update(heartbeat_at=long_ago)
        wait_for(Run.objects.exclude(status="running", heartbeat_at=long_ago).exists, "the worker to look round")
        sweep.end_lost_runs()
        return finish_run(run, *result)

    def keep_watch():
        cluster.keep_watch("this worker", stop)
        connection.close()

    monkeypatch.setattr(services, "finish_run", after_a_long_silence)
    run = quick_run()

    with ThreadPoolExecutor() as pool:
        pool.submit(keep_watch)
        try:
            supervisor.work_next_run()
        finally:
            stop.set()

    assert outcome(run) == ["done"]


@needs_posix
def test_a_search_that_hangs_is_ended_and_not_tried_again(transactional_db, demo, monkeypatch):
    monkeypatch.setattr(supervisor, "GRACE_SECONDS", 2)
    run = endless_run()
    monkeypatch.setattr(supervisor.limits, "SEARCH_SECONDS", 2)

    def work():
        supervisor.work_next_run()
        connection.close()

    with ThreadPoolExecutor() as pool:
        pool.submit(work)
        searching(run)
        (solver,) = [child for child in psutil.Process().children() if child.cmdline()[-1:] == [SOLVER]]
        solver.suspend()

    assert is_gone(solver)
    supervisor.work_next_run()
    assert outcome(run) == ["failed", "overstayed"]
