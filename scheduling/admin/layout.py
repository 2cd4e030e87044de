"""Levels, steps and stopes."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Max, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from equipment.models import Unit
from scheduling.admin.base import TrackedAdmin
from scheduling.models import Level, Step, Stope
from scheduling.services.methods import fills_with
from scheduling.services.offers import lacking


@admin.register(Level)
class LevelAdmin(TrackedAdmin):
    list_display = ["name", "reached_by", "stope_count"]
    fields = ["name", "units"]
    search_fields = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Level]:
        levels = super().get_queryset(request).prefetch_related("units")
        return levels.annotate(stope_count=Count("stopes")).order_by("sort_key", "name")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name != "units":
            return super().formfield_for_dbfield(db_field, request, **options)
        # A unit that has since been given every level stays on offer, so that saving does not drop it.
        limited = Unit.objects.filter(Q(reaches_every_level=False) | Q(levels__isnull=False)).distinct()
        return db_field.formfield(queryset=limited, widget=forms.CheckboxSelectMultiple)

    @admin.display(description=_("reached by, apart from units that reach every level"))
    def reached_by(self, level: Level) -> str:
        return ", ".join(unit.code for unit in level.units.all() if not unit.reaches_every_level) or "–"

    @admin.display(description=_("stopes"), ordering="stope_count")
    def stope_count(self, level: Any) -> int:
        return int(level.stope_count)


@admin.register(Step)
class StepAdmin(TrackedAdmin):
    list_display = ["name", "method", "position", "needs", "pours", "usual_hours"]
    fields = ["method", "name", "position", "kinds", "pours", "usual_hours", "spread"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Step]:
        return super().get_queryset(request).prefetch_related("kinds")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"position": Step.objects.aggregate(last=Max("position", default=0))["last"] + 1}

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "kinds":
            return db_field.formfield(widget=forms.CheckboxSelectMultiple)
        return super().formfield_for_dbfield(db_field, request, **options)

    def get_readonly_fields(self, request: HttpRequest, obj: Step | None = None) -> list[str]:
        return ["method"] if obj else []

    def response_add(self, request: HttpRequest, obj: Step, post_url_continue: str | None = None) -> HttpResponse:
        response = super().response_add(request, obj, post_url_continue)
        return redirect("offer-hours", obj.pk) if lacking(obj) else response

    def uses(self, row: Any) -> Sequence[str]:
        count = fills_with(row)
        return [gettext("Fills with hours for it: %(count)s") % {"count": count}] if count else []

    @admin.display(description=_("needs"))
    def needs(self, step: Step) -> str:
        return ", ".join(map(str, step.kinds.all()))


@admin.register(Stope)
class StopeAdmin(TrackedAdmin):
    list_display = ["code", "level", "lifts"]
    list_filter = ["level"]
    list_select_related = ["level"]
    search_fields = ["code"]
    fields = ["code", "level", "lifts"]
    readonly_fields = ["lifts"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Stope]:
        return super().get_queryset(request).prefetch_related("fills")

    @admin.display(description=_("fills"))
    def lifts(self, stope: Stope) -> str:
        links = (
            (reverse("admin:scheduling_fill_change", args=[fill.pk]), fill.label, fill.get_status_display())
            for fill in (stope.fills.all() if stope.pk else ())
        )
        return format_html_join(", ", '<a href="{}">{}</a> ({})', links) or "–"
