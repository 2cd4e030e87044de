from collections.abc import Callable
from typing import Any, TypeVar

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.template.response import SimpleTemplateResponse
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.deprecation import MiddlewareMixin

from backfillplanner.models import Preference, SiteSettings
from backfillplanner.transactions import transaction_for

Handler = Callable[[HttpRequest], HttpResponse]
View = TypeVar("View", bound=Callable[..., Any])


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


def own_transactions(view: View) -> View:
    """Mark a view that is too slow to keep other writers waiting all the while. It takes the lock when it saves."""
    view.own_transactions = True  # type: ignore[attr-defined]
    return view


class PageTransaction(MiddlewareMixin):
    """A page or admin view reads the mine at one moment, and handles a form as the sole writer.

    Views that are open to strangers get neither. Among them is the API, which does the same once it knows its caller.
    """

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if getattr(view, "own_transactions", False) or not getattr(view, "login_required", True):
            return None
        with transaction_for(request.method):
            response = view(request, *args, **kwargs)
            # The admin's pages read most of their rows only while they are rendered.
            return response.render() if isinstance(response, SimpleTemplateResponse) else response
