"""What all the ledger's admin pages share: the audit trail, and refusing to delete what is in use."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import models
from django.forms import ModelForm
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backfillplanner.repeats import ignores_double_click
from equipment import audit
from equipment.admin.forms import FIELD_OPTIONS, LedgerForm

CHANGES_A_PAGE = 50


class PagesAdmin(admin.ModelAdmin):
    """An admin with pages of its own beside the list and the form."""

    change_form_template = "admin/equipment/form.html"
    formfield_overrides = FIELD_OPTIONS
    view_on_site = False

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return ignores_double_click(super().add_view)(request, *args, **options)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)
        if field and isinstance(field.widget, RelatedFieldWidgetWrapper):
            # Beside a unit's type, a red cross looks as if it only cleared the choice.
            field.widget.can_delete_related = field.widget.can_change_related = False
        return field

    def route(self, pattern: str, view: Callable[..., HttpResponse], name: str) -> URLPattern:
        return path(pattern, self.admin_site.admin_view(view), name=f"equipment_{self.opts.model_name}_{name}")

    def require(self, request: HttpRequest, permission: str) -> None:
        if not request.user.has_perm(f"equipment.{permission}"):
            raise PermissionDenied

    def page(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        request.current_app = self.admin_site.name
        context = self.admin_site.each_context(request) | {"opts": self.opts} | context
        return TemplateResponse(request, f"admin/equipment/{template}", context)


class LedgerAdmin(PagesAdmin):
    form: type[ModelForm] = LedgerForm

    def panels(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        """What its page shows above the form."""
        return {}

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        # After a refusal the row holds what was typed, and the reasons belong at the top.
        if (row := options.get("obj")) and request.method == "GET" and not context["is_popup"]:
            context |= {"title": f"{capfirst(self.opts.verbose_name)}: {row}", "subtitle": None}
            context |= self.panels(request, row)
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change or form.has_changed():
            obj.save()

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        self.require(request, f"view_{self.opts.model_name}")
        if (row := self.get_object(request, object_id)) is None:
            raise Http404
        return self.trail(request, audit.index(self.model, row.pk), _("Audit trail: %(name)s") % {"name": row}, row)

    def trail(self, request: HttpRequest, keys: Any, title: str, row: Any = None) -> HttpResponse:
        page = Paginator(keys, CHANGES_A_PAGE).get_page(request.GET.get("page"))
        return self.page(request, "audit.html", title=title, original=row, page=page, changes=audit.changes(page))


class PlantAdmin(LedgerAdmin):
    """Kinds, types and units, to which years of entries and schedules may refer."""

    actions = None
    delete_confirmation_template = "admin/equipment/delete.html"

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Counts what is in the way. Django would list every row of it."""
        if uses := [use for row in objs for use in self.uses(row)]:
            return [], {}, set(), uses
        return super().get_deleted_objects(objs, request)

    def uses(self, row: models.Model) -> Sequence[str]:
        return counted_uses(row, [link for link in links_to(row) if link.on_delete is models.PROTECT])


def links_to(row: models.Model) -> list[Any]:
    return [field for field in row._meta.get_fields(include_hidden=True) if isinstance(field, models.ForeignObjectRel)]


def counted_uses(row: models.Model, links: Sequence[Any]) -> list[str]:
    users = (link.related_model._base_manager.filter(**{link.field.name: row}) for link in links)
    return [f"{capfirst(rows.model._meta.verbose_name_plural)}: {n:,}" for rows in users if (n := rows.count())]
