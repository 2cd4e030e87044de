from collections.abc import Callable

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone, translation

from backfillplanner.models import Preference, SiteSettings

Handler = Callable[[HttpRequest], HttpResponse]


def refuse_nul(get_response: Handler) -> Handler:
    """PostgreSQL cannot compare text that holds a NUL, and filters take their text from the address."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("NUL in the address")
        return get_response(request)

    return middleware


def reader_language(get_response: Handler) -> Handler:
    """The language that a user chose goes before the browser's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated and (chosen := Preference.objects.filter(user=request.user).first()):
            translation.activate(chosen.language)
            request.LANGUAGE_CODE = chosen.language
        return get_response(request)

    return middleware


def site_time(get_response: Handler) -> Handler:
    """Show and read every time in the site's zone, whatever the browser's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path == reverse("healthz"):  # It must answer while the database is away.
            return get_response(request)
        with timezone.override(SiteSettings.load().zone):
            return get_response(request)

    return middleware
