"""Kinds and equipment types."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment import charts, proposals
from equipment.admin.base import PlantAdmin, counted_uses, links_to
from equipment.admin.parameters import PARAMETER_FIELDS, ParametersAdmin, TrialForm, places
from equipment.admin.threshold_panel import threshold_panels
from equipment.ledger import states
from equipment.models import EquipmentType, Failure, Kind, Source, Unit
from equipment.wording import number

FITS_SHOWN = 5


@admin.register(Kind)
class KindAdmin(PlantAdmin):
    fields = ["name"]

    def uses(self, row: Any) -> Sequence[str]:
        """A step that needs the kind would otherwise lose that need without a word."""
        return [*super().uses(row), *counted_uses(row, [link for link in links_to(row) if link.many_to_many])]


@admin.register(EquipmentType)
class EquipmentTypeAdmin(ParametersAdmin):
    change_form_template = "admin/equipment/type.html"
    list_display = ["name", "kind", "unit_count", "beta", "eta_h", "threshold", "due_at"]
    list_select_related = ["kind"]
    search_fields = ["name"]
    fieldsets = [(_("Set-up"), {"fields": ["name", "kind", "note"]}), (_("Reliability"), {"fields": PARAMETER_FIELDS})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[EquipmentType]:
        return super().get_queryset(request).annotate(unit_count=Count("units")).order_by("kind_id", "name")

    def get_urls(self) -> list[URLPattern]:
        return [self.route("meaning/", self.meaning_view, "meaning"), *super().get_urls()]

    def meaning_view(self, request: HttpRequest) -> HttpResponse:
        self.require(request, "view_equipmenttype")
        return JsonResponse(TrialForm(request.GET).answer())

    def panels(self, request: HttpRequest, row: EquipmentType) -> dict[str, Any]:
        now = SiteSettings.load().now()
        plant = states(now, Unit.objects.in_service(now).filter(equipment_type=row))
        return {
            "show_panels": True,
            "plant": plant,
            "fits": row.fits.defer("data")[:FITS_SHOWN],
            "curve": row.wear and charts.reliability_chart(row.wear, places(plant)),
            "thresholds": threshold_panels(row, plant),
            "pareto": charts.pareto_charts(proposals.failure_modes(row, now)),
            "generated": Failure.objects.filter(unit__equipment_type=row, source=Source.GENERATED).exists(),
        }

    @admin.display(description=_("units"), ordering="unit_count")
    def unit_count(self, row: Any) -> int:
        return int(row.unit_count)

    @admin.display(description=_("due at (h)"))
    def due_at(self, row: EquipmentType) -> str | None:
        return number(row.service.due_age_h) if row.service else None
