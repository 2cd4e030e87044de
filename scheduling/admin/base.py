"""What the admin pages of the stopes share with the ledger's: the look, and an audit trail."""

from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from simple_history.models import DeletedObject

from equipment.admin.base import CHANGES_A_PAGE, PlantAdmin
from equipment.audit import Change, Difference
from equipment.wording import number, site_time
from scheduling.models import Step


class TrackedAdmin(PlantAdmin):
    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (row := self.get_object(request, object_id)) is None:
            raise Http404
        records = row.history.select_related("history_user")
        page = Paginator(records, CHANGES_A_PAGE).get_page(request.GET.get("page"))
        changes = [Change(record, str(self.opts.verbose_name), str(row), _differences(record)) for record in page]
        title = _("Audit trail: %(name)s") % {"name": row}
        return self.page(request, "audit.html", title=title, original=row, page=page, changes=changes)


def _differences(record: Any) -> list[Difference]:
    if (earlier := record.prev_record) is None:
        return []
    changes = record.diff_against(earlier, excluded_fields=["generated_spread"], foreign_keys_are_objs=True).changes
    fields = [record.instance_type._meta.get_field(change.field) for change in changes]
    return [
        Difference(str(field.verbose_name), _shown(field, change.old), _shown(field, change.new))
        for field, change in zip(fields, changes, strict=True)
    ]


def _shown(field: Any, value: Any) -> str:
    if isinstance(value, DeletedObject):  # The library also calls an empty link so.
        last = value.model.history.filter(id=value.pk).first()
        return str(last.instance) if last else ""
    if value is None:
        return ""
    if field.many_to_many:
        return ", ".join(str(link[field.m2m_reverse_field_name()]) for link in value)
    if field.name in ("hours", "tonnes"):
        steps = Step.objects.filter(method__in=Step.objects.filter(pk__in=value).values("method"))
        return ", ".join(number(value.get(step.key, 0), 4) for step in steps)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return site_time(value)
    return number(value, 6) if isinstance(value, float) else str(dict(field.flatchoices).get(value, value))
