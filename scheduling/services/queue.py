"""Hands runs to the workers."""

from django_q.tasks import async_task

TASK = "scheduling.worker.supervisor.work_next_run"


def enqueue(run: object = None) -> None:
    """Wake a worker for a queued run. Call it in the transaction that stores the run.

    The task names no run: django-q2 promises no order and may lose a task or deliver it twice, so whoever gets one
    takes the run that has waited longest, if there is any.
    """
    async_task(TASK)
