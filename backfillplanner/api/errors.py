"""The models' refusals, and Django's own, as answers."""

from collections import Counter
from typing import Any

from django.core import exceptions as django
from django.db import IntegrityError
from django.db.models import ProtectedError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views import defaults
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler


class Conflict(APIException):
    status_code = 409


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, django.ValidationError):
        errors = as_serializer_error(error)
        if general := errors.pop(django.NON_FIELD_ERRORS, None):
            errors["non_field_errors"] = general
        error = ValidationError(errors)
    elif isinstance(error, ProtectedError):
        counts = Counter(capfirst(row._meta.verbose_name_plural) for row in error.protected_objects)
        uses = ", ".join(f"{name}: {count}" for name, count in counts.items())
        error = Conflict(_("It cannot be deleted, because other records refer to it (%(uses)s).") % {"uses": uses})
    elif isinstance(error, IntegrityError):
        # The values had passed their checks, so another request was quicker.
        error = Conflict(_("Somebody else changed this at the same moment. Read it again, then repeat the request."))
    return exception_handler(error, context)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The site's page for an address that no route takes, but JSON for a program."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": _("There is no such route. See /api/v1/docs/.")}, status=404)
    return defaults.page_not_found(request, exception)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": _("The request's address, host or form cannot be accepted.")}, status=400)
    return defaults.bad_request(request, exception)
