"""How each job last went."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django_q.models import Failure, Schedule, Task

from scheduling.models import Run
from scheduling.worker.jobs.schedules import JOBS

#: A job that has not begun this long after its time is reported.
LATE = timedelta(hours=1)
FAILURES_KEPT = timedelta(days=30)


@dataclass(frozen=True)
class Outcome:
    name: str
    label: str
    next_run: datetime | None
    last_run: datetime | None
    #: What it did, or why it failed.
    report: str
    failed: bool


def outcomes() -> list[Outcome]:
    next_runs = dict(Schedule.objects.values_list("name", "next_run"))
    return [_outcome(name, next_runs.get(name)) for name, job in JOBS.items() if job.available]


def failures() -> list[Outcome]:
    return [outcome for outcome in outcomes() if outcome.failed]


def _outcome(name: str, next_run: datetime | None) -> Outcome:
    # A task with no result had nothing to do, so it does not show that an earlier fault is mended.
    task = Task.objects.filter(group=name, result__isnull=False).order_by("-stopped").first()
    if next_run and next_run < timezone.now() - LATE:
        report, failed = _("It did not start at its time. Check that a worker is running."), True
    else:
        report, failed = _report(task) if task else ("", False)
    return Outcome(name, str(JOBS[name].label), next_run, task.stopped if task else None, report, failed)


def _report(task: Task) -> tuple[str, bool]:
    if not task.success:
        return str(task.result).partition(" : Traceback")[0], True
    # The morning draft only asks for a run, which may yet fail.
    if run := Run.objects.listed().filter(pk=task.result.get("run")).first():
        return " ".join([f"{run}: {run.get_status_display()}.", *map(str, run.faults)]), run.status == run.Status.FAILED
    return task.result["report"], False


def forget_failures(name: str) -> None:
    Failure.objects.filter(group=name).delete()


def forget_old_failures() -> None:
    """django-q2 limits only the number of successes that it keeps."""
    Failure.objects.filter(stopped__lt=timezone.now() - FAILURES_KEPT).delete()
