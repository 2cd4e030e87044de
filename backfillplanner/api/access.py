"""Who may call a route: the permissions that the pages and the admin ask for."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

_VERBS = {"POST": "add", "PUT": "change", "PATCH": "change", "DELETE": "delete"}


class ByRole(BasePermission):
    """By the view's model and the method, unless the view's `needs` lists other permissions for the action."""

    message = _("Your role does not allow this.")

    def has_permission(self, request: Request, view: Any) -> bool:
        meta = view.queryset.model._meta
        usual = [f"{_VERBS.get(request.method or '', 'view')}_{meta.model_name}"]
        needed = getattr(view, "needs", {}).get(view.action, usual)
        return request.user.has_perms(f"{meta.app_label}.{name}" for name in needed)
