"""The admin site. A role opens it; nobody has to know about Django's "staff status"."""

from typing import Any

from django.contrib import admin
from django.contrib.admin import apps
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _


class AdminConfig(apps.AdminConfig):
    default_site = "backfillplanner.admin_site.AdminSite"


class AdminSite(admin.AdminSite):
    site_header = site_title = _("Backfill Planner")
    index_title = _("Ledger and set-up")

    def has_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active and bool(request.user.get_all_permissions())

    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        from backfillplanner.accounts import SignIn  # It imports models, which are not loaded yet.

        if request.user.is_authenticated and request.method == "GET":
            if not self.has_permission(request):
                raise PermissionDenied
            return redirect("admin:index")
        return SignIn.as_view(next_page="admin:index")(request)  # type: ignore[return-value]

    # What @login_not_required does; importing that would load the user model too early.
    login.login_required = False  # type: ignore[attr-defined]
