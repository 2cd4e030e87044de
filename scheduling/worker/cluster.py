"""One worker: django-q2's loops for each of two queues, its scheduler, and beside them the heartbeat and the sweep.

django-q2's own `Cluster` gives each loop a process under a sentinel. Killing one of those stalls the rest or leaves
them behind. Here they are threads, since the heavy work is in other processes anyway: a worker is wholly alive or
wholly dead. The loops are not part of django-q2's documented interface, so its minor version is pinned, this is
the only module that calls them, and tests/operations/test_jobs.py tries what we rely on.
"""

import logging
import time
from collections.abc import Callable
from multiprocessing import Value
from queue import Queue
from threading import Event, Thread
from typing import Any

from django.db import Error as DatabaseFault
from django.db import connection
from django_q.brokers import get_broker
from django_q.monitor import monitor
from django_q.pusher import pusher
from django_q.scheduler import scheduler
from django_q.worker import worker

from backfillplanner.failures import DATABASE_AWAY
from scheduling.services.queue import RUN_QUEUE
from scheduling.worker import health, supervisor, sweep
from scheduling.worker.jobs import outcomes, schedules

log = logging.getLogger(__name__)

BEAT_SECONDS = 1.0


def work(stop: Event) -> None:
    """Work off runs until `stop` is set. A run in hand then goes back to the queue."""
    name = health.own_name()
    _start_django_q(stop)
    log.info("Worker %s is ready", name)
    try:
        keep_watch(name, stop)
    finally:
        supervisor.hand_back()
        try:
            sweep.bury(name)
        except DatabaseFault as error:
            log.warning("Worker %s could not sign off: %s", name, error)
        log.info("Worker %s has stopped", name)


def _start_django_q(stop: Event) -> None:
    loops: list[tuple[Callable[..., None], tuple[Any, ...]]] = [(_start_due_jobs, (stop,))]
    for broker in (get_broker(RUN_QUEUE), get_broker()):
        tasks: Queue[Any] = Queue(maxsize=1)
        results: Queue[Any] = Queue()
        # No time-out for a task: django-q2's needs the main thread, so each task keeps its own.
        loops += [(pusher, (tasks, stop, broker)), (worker, (tasks, results, Value("f", -1), None))]
        loops += [(monitor, (results, broker))]
    for loop, arguments in loops:
        Thread(target=_keep_running, args=(loop, arguments, stop), name=loop.__name__, daemon=True).start()


def _start_due_jobs(stop: Event) -> None:
    while True:
        schedules.keep_in_step()
        if schedules.is_any_due():
            scheduler()
            outcomes.forget_old_failures()
        if stop.wait(BEAT_SECONDS):
            return


def _keep_running(loop: Callable[..., None], arguments: tuple[Any, ...], stop: Event) -> None:
    """django-q2's loops end when the database goes away, and count on being started again."""
    while not stop.is_set():
        try:
            loop(*arguments)
        except DATABASE_AWAY:
            pass  # `keep_watch` says so, once.
        except Exception:
            log.exception("The queue's %s failed and starts again", loop.__name__)
        connection.close()
        stop.wait(BEAT_SECONDS)


def keep_watch(name: str, stop: Event) -> None:
    watch = sweep.Watch()
    away = False
    while not stop.is_set():
        try:
            health.show_alive(name)
            supervisor.vouch_for_run()
            watch.look()
            sweep.forget_lost_workers()
            if supervisor.is_idle():
                sweep.wake_for_stranded_runs()
            if away:
                log.info("The database is back")
            away = False
        except DatabaseFault as error:
            if not away:
                log.error("The database is away; trying again every second: %s", error)
            away = True
            connection.close()
        # Not stop.wait(): a signal handler that sets the event could deadlock with it.
        time.sleep(BEAT_SECONDS)
