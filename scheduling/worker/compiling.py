"""Compiles the search before anybody waits for it. That takes long only once after an installation or an upgrade."""

import logging
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from django.utils.translation import gettext as _

from backfillplanner import memory
from scheduling.worker import tether

log = logging.getLogger(__name__)

#: Loading what was compiled before takes less than this, and needs no word.
REPORT_EVERY_SECONDS = 5


@contextmanager
def ahead(say: Callable[[str], None], stop: Event | None = None) -> Iterator[None]:
    """Another process compiles while the block runs. At its end, wait for that process and report its progress."""
    compiler = tether.start("scheduling.worker.solver", "--compile")
    try:
        yield
        _wait_for(compiler, say, stop or Event())
    finally:
        tether.release(compiler, patience=0)


def _wait_for(compiler: "subprocess.Popen[bytes]", say: Callable[[str], None], stop: Event) -> None:
    began, reported = time.monotonic(), 0
    while compiler.returncode is None and not stop.is_set():
        if time.monotonic() - began >= reported + REPORT_EVERY_SECONDS:
            if not reported:
                say(_("Preparing the search for this machine. This is done only once, and takes about a minute."))
            reported += REPORT_EVERY_SECONDS
            say(_("Still preparing the search: %(seconds)s s so far.") % {"seconds": reported})
        with suppress(subprocess.TimeoutExpired):
            compiler.wait(0.2)
    if compiler.returncode:
        log.warning("The search could not be compiled ahead of the first run")
    elif reported and not stop.is_set():
        say(_("The search is ready."))


def load_in_background() -> None:
    """For the web server, which itself repairs the plan after a hand edit, and works out its risk."""
    Thread(target=_load, name="warm-up", daemon=True).start()


def _load() -> None:
    from scheduling.engine.risk import assess
    from scheduling.engine.search import ga

    ga.warm_up()
    assess.warm_up()
    memory.settle()
