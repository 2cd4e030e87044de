"""Sees to it that no run waits or runs for ever."""

import logging
from collections import Counter

from django.db.models import QuerySet
from django.db.models.functions import Now

from backfillplanner.models import Worker
from backfillplanner.transactions import sole_writer
from scheduling import services
from scheduling.models import Run
from scheduling.notes import Note
from scheduling.services.queue import enqueue
from scheduling.worker.health import SILENCE

log = logging.getLogger(__name__)


class Watch:
    """Ends lost runs, but not in haste. Have it look once a second.

    After the database was away or locked, or the machine slept, every live run needs a moment to show that it lives.
    """

    LOOKS_BEFORE_FAILING = 5

    def __init__(self) -> None:
        self._looks: Counter[int] = Counter()

    def look(self) -> None:
        # A look that fails forgets the earlier ones.
        earlier, self._looks = self._looks, Counter()
        if _silent_runs().exists():
            with sole_writer():  # So the look counts only if the run could have written too.
                self._looks.update({pk: earlier[pk] + 1 for pk in _silent_runs().values_list("pk", flat=True)})
                if min(self._looks.values(), default=0) >= self.LOOKS_BEFORE_FAILING:
                    end_lost_runs()


def end_lost_runs() -> None:
    """Fail the runs whose heartbeat has stopped. They are not tried again: the run may be what killed the worker."""
    _fail_running(_silent_runs())


def forget_lost_workers() -> None:
    Worker.objects.filter(seen_at__lt=Now() - SILENCE).delete()


def bury(worker_name: str) -> None:
    """Clear up after a worker that is known to be gone, without waiting for its silence to tell."""
    _fail_running(Run.objects.filter(worker=worker_name))
    Worker.objects.filter(name=worker_name).delete()


def wake_for_stranded_runs() -> None:
    """For an idle worker. A queued run's task may have died with a worker, or been signed with an old secret key."""
    if Run.objects.filter(status=Run.Status.QUEUED).exists():
        enqueue()


def _silent_runs() -> QuerySet[Run]:
    return Run.objects.filter(status=Run.Status.RUNNING).exclude(heartbeat_at__gt=Now() - SILENCE)


def _fail_running(runs: QuerySet[Run]) -> None:
    for run in runs.filter(status=Run.Status.RUNNING):
        log.error("Run %s lost its worker %s", run.pk, run.worker)
        services.fail_run(run, [Note("worker_lost")], errored=True)
