"""What `serve` runs beside the web server."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from threading import Event, Thread

from django.db import Error as DatabaseFault
from django.db import connection

from scheduling.worker import health, sweep, tether

log = logging.getLogger(__name__)

LONGEST_PAUSE_SECONDS = 10


@contextmanager
def worker_beside() -> Iterator[None]:
    """Keep a worker process running for as long as the block lasts."""
    stop = Event()
    keeper = Thread(target=_keep_worker, args=(stop,), name="worker-keeper", daemon=True)
    keeper.start()
    try:
        yield
    finally:
        stop.set()
        keeper.join()


def _keep_worker(stop: Event) -> None:
    pause, numbers = 1, count(1)
    while not stop.is_set():
        started, name = time.monotonic(), f"{health.own_name()}/{next(numbers)}"
        child = tether.start("backfillplanner", "qcluster", "--tethered", variables={health.GIVEN_NAME: name})
        while child.poll() is None and not stop.wait(0.2):
            pass
        tether.release(child, patience=10)
        if child.returncode:
            _bury(name)
        # Ctrl-C reaches the worker too, so wait before taking its end for a fault.
        if not stop.wait(pause):
            log.error("The worker ended with code %s; starting another", child.returncode)
        pause = 1 if time.monotonic() - started > LONGEST_PAUSE_SECONDS else min(2 * pause, LONGEST_PAUSE_SECONDS)


def _bury(name: str) -> None:
    try:
        sweep.bury(name)
    except DatabaseFault as error:
        log.warning("The next sweep will clear up after the worker: %s", error)
    finally:
        connection.close()


def watch_in_background() -> None:
    """End the runs of workers that were killed, even if no other worker is left to do so."""
    Thread(target=_watch, name="watch", daemon=True).start()


def _watch() -> None:
    watch = sweep.Watch()
    while True:
        try:
            watch.look()
        except DatabaseFault:
            connection.close()
        time.sleep(1)
