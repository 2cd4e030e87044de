import logging
from argparse import SUPPRESS, ArgumentParser
from contextlib import nullcontext
from threading import Event, Thread
from typing import Any

from django.core.management.base import BaseCommand

from backfillplanner import database, in_use, stopping
from scheduling.worker import cluster, compiling, tether

log = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Runs a worker: it works off queued runs and the automatic jobs, until Ctrl-C or SIGTERM."
    # They load every page's code, which a worker never uses.
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--tethered", action="store_true", help=SUPPRESS)  # `serve` starts its worker so.

    def handle(self, *args: Any, tethered: bool, **options: Any) -> None:
        stop = Event()
        stopping.on_request(lambda *_signal: stop.set())
        if tethered:
            Thread(target=_stop_with_parent, args=(stop,), daemon=True).start()
        with in_use.by_the_site():
            with nullcontext() if tethered else compiling.ahead(log.info, stop):  # `serve` has seen to it.
                database.require_ready()
            cluster.work(stop)


def _stop_with_parent(stop: Event) -> None:
    tether.from_parent().read()
    stop.set()
