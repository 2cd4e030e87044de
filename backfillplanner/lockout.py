"""The limit on sign-in attempts, kept by django-axes."""

from typing import Any

from axes.backends import AxesStandaloneBackend
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


class LockoutBackend(AxesStandaloneBackend):
    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        # A script on the server has no request, and axes would raise an error at it.
        if request is not None:
            super().authenticate(request, **credentials)


def by_user_name(*_attempt: Any) -> list[str]:
    """A lock on the address would shut out a whole office behind one proxy."""
    return ["username"]


def locked_page(request: HttpRequest, *_attempt: Any) -> HttpResponse:
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    response = render(request, "registration/locked.html", {"minutes": seconds // 60}, status=429)
    response["Retry-After"] = seconds
    return response
