"""Sees to it that no run waits or runs for ever."""

import logging

from django.db.models import QuerySet
from django.db.models.functions import Now

from backfillplanner.models import Worker
from scheduling import services
from scheduling.models import Run
from scheduling.notes import Note
from scheduling.services.queue import enqueue
from scheduling.worker.health import SILENCE

log = logging.getLogger(__name__)


def end_lost_runs() -> None:
    """Fail the runs whose heartbeat has stopped. They are not tried again: the run may be what killed the worker."""
    _fail_running(Run.objects.exclude(heartbeat_at__gt=Now() - SILENCE))
    Worker.objects.filter(seen_at__lt=Now() - SILENCE).delete()


def bury(worker_name: str) -> None:
    """Clear up after a worker that is known to be gone, without waiting for its silence to tell."""
    _fail_running(Run.objects.filter(worker=worker_name))
    Worker.objects.filter(name=worker_name).delete()


def wake_for_stranded_runs() -> None:
    """For an idle worker. A queued run's task may have died with a worker, or been signed with an old secret key."""
    if Run.objects.filter(status=Run.Status.QUEUED).exists():
        enqueue()


def _fail_running(runs: QuerySet[Run]) -> None:
    for run in runs.filter(status=Run.Status.RUNNING):
        log.error("Run %s lost its worker %s", run.pk, run.worker)
        services.fail_run(run, [Note("worker_lost")], errored=True)
