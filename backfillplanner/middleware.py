from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backfillplanner.models import SiteSettings

Handler = Callable[[HttpRequest], HttpResponse]


def site_time(get_response: Handler) -> Handler:
    """Show and read every time in the site's zone, whatever the browser's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(SiteSettings.load().zone):
            return get_response(request)

    return middleware
