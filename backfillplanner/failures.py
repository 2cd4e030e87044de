"""Tells a fault of the machine, which passes, from a fault in the program."""

import errno
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

DATABASE_AWAY = (OperationalError, InterfaceError)


def is_disk_full(error: BaseException | None) -> bool:
    """Follows the chain of causes, as libraries wrap the system's error in their own."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        error = error.__cause__ or error.__context__
    return False


def server_error(request: HttpRequest) -> HttpResponse:
    """The page for an exception. Django has logged it; the reader is told only whether to try again."""
    error = sys.exception()
    if not (isinstance(error, DATABASE_AWAY) or is_disk_full(error)):
        return defaults.server_error(request)
    headers = {"Retry-After": "10"}
    if request.path.startswith("/api/"):
        detail = _("The database cannot be reached, or the server's disk is full. Try again shortly.")
        return JsonResponse({"detail": detail}, status=503, headers=headers)
    return HttpResponse(render_to_string("503.html"), status=503, headers=headers)
