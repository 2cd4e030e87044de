"""One worker: django-q2's three loops, and beside them the heartbeat and the sweep.

django-q2 would give each loop a process under a sentinel. Killing one of those stalls the rest or leaves them behind.
Here they are threads, since the heavy work is in the solver process anyway: a worker is wholly alive or wholly dead.
"""

import logging
import os
import time
from collections.abc import Callable
from multiprocessing import Value
from queue import Queue
from threading import Event, Thread
from typing import Any

from django.db import Error as DatabaseFault
from django.db import connection
from django_q.monitor import monitor
from django_q.pusher import pusher
from django_q.worker import worker

from backfillplanner.failures import DATABASE_AWAY
from scheduling.worker import health, supervisor, sweep

log = logging.getLogger(__name__)

BEAT_SECONDS = 1.0


def work(stop: Event) -> None:
    """Work off runs until `stop` is set. A run in hand then goes back to the queue."""
    name = health.worker_name(os.getpid())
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
    tasks: Queue[Any] = Queue(maxsize=1)
    results: Queue[Any] = Queue()
    # No time-out for the task: django-q2's needs the main thread, and the supervisor keeps the run's own.
    for loop, arguments in [
        (pusher, (tasks, stop)),
        (worker, (tasks, results, Value("f", -1), None)),
        (monitor, (results,)),
    ]:
        Thread(target=_keep_running, args=(loop, arguments, stop), name=loop.__name__, daemon=True).start()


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
