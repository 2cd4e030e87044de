"""Who may open a page."""

from collections.abc import Callable
from typing import TypeVar

from django.contrib.auth.decorators import permission_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase
from django_htmx.middleware import HtmxDetails

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


class Request(HttpRequest):
    """A request as these views get it: the middleware has turned strangers away."""

    user: User
    htmx: HtmxDetails


def needs(permission: str) -> Callable[[View], View]:
    """Answer 403 to a user without this permission of the scheduling app."""
    return permission_required(f"scheduling.{permission}", raise_exception=True)
