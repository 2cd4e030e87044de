"""A unit's one page: its state, what is open, its history and its set-up."""

from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.forms import BaseInlineFormSet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment import audit
from equipment.admin.forms import FIELD_OPTIONS
from equipment.admin.parameters import PARAMETER_FIELDS, ParametersAdmin
from equipment.explanations import particulars
from equipment.ledger import bookings, journal, states
from equipment.models import Failure, Maintenance, Member, MeterReading, Outage, Refill, Silo, SiloReading, Unit
from equipment.wording import number

LINES_A_PAGE = 15


class PartsFormSet(BaseInlineFormSet):
    """A member or silo that entries refer to cannot be ticked for deletion."""

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if form.instance.pk and "DELETE" in form.fields and _has_entries(form.instance):
            form.fields["DELETE"].disabled = True
            form.fields["DELETE"].widget.attrs["title"] = _("Entries in the ledger refer to it.")


def _has_entries(part: Member | Silo) -> bool:
    if isinstance(part, Silo):
        return any(model.objects.filter(unit=part.unit_id).exists() for model in (SiloReading, Refill))
    return any(model.objects.filter(member=part).exists() for model in (MeterReading, Failure, Maintenance, Outage))


class SiloInline(admin.StackedInline):
    model = Silo
    formset = PartsFormSet
    formfield_overrides = FIELD_OPTIONS
    extra = 0


class MemberInline(admin.StackedInline):
    model = Member
    formset = PartsFormSet
    extra = 0


@admin.register(Unit)
class UnitAdmin(ParametersAdmin):
    change_form_template = "admin/equipment/unit.html"
    list_display = ["code", "kind", "equipment_type", "capacity", "due_at", "own_parameters", "retired_at"]
    list_select_related = ["kind", "equipment_type"]
    list_filter = ["kind", "equipment_type"]
    search_fields = ["code"]
    inlines = [SiloInline, MemberInline]
    fieldsets = [
        (
            _("Set-up"),
            {
                "fields": [
                    "code",
                    "kind",
                    "equipment_type",
                    "capacity",
                    "reaches_every_level",
                    "working_time",
                    "order",
                    "retired_at",
                    "note",
                ]
            },
        ),
        (
            _("Reliability"),
            {
                "fields": PARAMETER_FIELDS,
                "description": _("An empty field takes the value of the equipment type, which is shown in grey."),
            },
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Unit]:
        return super().get_queryset(request).prefetch_related("members")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("audit/", self.audit_view, "audit"),
            self.route("<int:pk>/retire/", self.retire_view, "retire"),
            *super().get_urls(),
        ]

    def audit_view(self, request: HttpRequest) -> HttpResponse:
        self.require(request, "view_unit")
        return self.trail(request, audit.index(), str(_("Audit trail of the ledger")))

    def retire_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.require(request, "change_unit")
        unit = get_object_or_404(Unit, pk=pk)
        if request.method != "POST":
            return self.page(request, "retire.html", title=_("Retire %(unit)s") % {"unit": unit}, original=unit)
        unit.retire(SiteSettings.load().now())
        messages.success(request, _("%(unit)s is retired. Its history is kept.") % {"unit": unit})
        return redirect(unit)

    def response_post_save_add(self, request: HttpRequest, obj: Unit) -> Any:
        return redirect(obj)

    def response_post_save_change(self, request: HttpRequest, obj: Unit) -> Any:
        return redirect(obj)

    def panels(self, request: HttpRequest, row: Unit) -> dict[str, Any]:
        (state,) = states(units=Unit.objects.filter(pk=row.pk))
        shown = request.GET.get("show", "")
        keys = journal.index(row, [shown] if shown in journal.KINDS else journal.KINDS)
        page = Paginator(keys, LINES_A_PAGE).get_page(request.GET.get("page"))
        lines = journal.lines(state.unit, page, state.moment)
        kinds = {name: model._meta for name, model in journal.KINDS.items() if _applies(model, state.unit)}
        return {
            "state": state,
            "likely_bookings": bookings.likely_bookings(unit=row).items(),
            "open_outages": Outage.objects.filter(unit=row, end=None).select_related("member__unit").order_by("start"),
            "page": page,
            "lines": [(line, line.entry._meta.verbose_name, particulars(line.entry)) for line in lines],
            "shown": shown if shown in journal.KINDS else "",
            "kinds": {name: meta.verbose_name_plural for name, meta in kinds.items()},
            "additions": [
                (meta.verbose_name, reverse(f"admin:equipment_{name}_add", query={"unit": row.pk}))
                for name, meta in kinds.items()
                if request.user.has_perm(f"equipment.add_{name}")
            ],
        }

    @admin.display(description=_("due at (h)"))
    def due_at(self, unit: Unit) -> str | None:
        return number(unit.service.hours_left([0] * unit.member_count)) if unit.service else None

    @admin.display(description=_("own parameters"))
    def own_parameters(self, unit: Unit) -> str:
        return ", ".join(unit.overridden)


def _applies(model: type, unit: Unit) -> bool:
    if model in (SiloReading, Refill):
        return unit.has_silo
    return unit.ages or model is not MeterReading
