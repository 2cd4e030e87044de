"""Runs for real workers to work off."""

from scheduling import services
from scheduling.models import Run
from tests.processes import wait_for

SOLVER = "scheduling.worker.solver"


def quick_run():
    """With the solver that starts soonest."""
    return services.request_run(None, solver="traditional")


def endless_run():
    return services.request_run(None, solver="paper", generations=1_000_000)


def when(run, **state):
    """The run as stored, once it is in that state."""
    return wait_for(Run.objects.filter(pk=run.pk, **state).first, f"run {run.pk} to have {state}")


def searching(run):
    return when(run, status="running", progress__isnull=False)


def outcome(run):
    """Its status and the codes of its faults, once it has ended."""
    ended = when(run, status__in=["done", "failed", "cancelled"])
    return [ended.status, *(fault.code for fault in ended.faults)]
