"""Which workers are alive. Times come from the database's clock, which all hosts share."""

import os
import socket

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError
from django.db.models.functions import Now
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from backfillplanner.models import Worker
from scheduling.models.runs import SILENCE

#: The variable in which `serve` names its worker. It cannot go by the pid: on Windows it knows only a launcher's.
GIVEN_NAME = "BACKFILL_WORKER_NAME"


def own_name() -> str:
    return os.environ.get(GIVEN_NAME) or f"{socket.gethostname()[:200]}:{os.getpid()}"


def show_alive(name: str) -> None:
    if not Worker.objects.filter(name=name).update(seen_at=Now()):
        Worker.objects.create(name=name, seen_at=Now())


def worker_alive() -> bool:
    return Worker.objects.filter(seen_at__gt=Now() - SILENCE).exists()


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """200 when the database answers and a worker is alive, otherwise 503."""
    try:
        state = {"database": True, "worker": worker_alive()}
    except (DatabaseError, InterfaceError):
        state = {"database": False, "worker": False}
    response = JsonResponse(state, status=200 if all(state.values()) else 503)
    # This is an answer, not a failure: Django would log an error for every probe.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response
