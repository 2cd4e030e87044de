"""Hands work to the workers. Call these in the transaction that gives rise to it, so that both are saved or neither."""

from django.conf import settings
from django_q.tasks import async_task

from backfillplanner.models import Subscription
from scheduling.models import Schedule

TASK = "scheduling.worker.supervisor.work_next_run"
MAIL_TASK = "scheduling.worker.jobs.mail.send_news"
#: Runs have a queue of their own, so that an hour's search holds up no backup and no message.
RUN_QUEUE = "runs"


def enqueue(run: object = None) -> None:
    """Wake a worker for a queued run.

    The task names no run: django-q2 promises no order and may lose a task or deliver it twice, so whoever gets one
    takes the run that has waited longest, if there is any.
    """
    async_task(TASK, cluster=RUN_QUEUE, save=False)


def announce(event: Subscription.Event, version: Schedule) -> None:
    """Have those who asked for it told by e-mail."""
    if settings.EMAIL_HOST and Subscription.objects.filter(event=event).exists():
        async_task(MAIL_TASK, event.value, version.pk, group="mail")
