"""Fill methods, stages and recipes have pages of their own. The admin shows them with their audit trails."""

from typing import Any

from django.contrib import admin
from django.forms import ModelForm
from django.http import HttpRequest

from scheduling.admin.base import TrackedAdmin
from scheduling.models import Method, Recipe, Stage


@admin.register(Method, Recipe, Stage)
class ReadOnlyAdmin(TrackedAdmin):
    form = ModelForm  # The ledger's form has a hidden field, which a page without inputs would show.

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return ["name", "method"] if self.model is Stage else ["name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
