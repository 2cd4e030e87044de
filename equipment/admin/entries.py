"""The forms and lists of dated entries. Their rules are in the models."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from backfillplanner.models import SiteSettings
from equipment.admin.base import LedgerAdmin
from equipment.ledger import bookings, states
from equipment.ledger.anchors import overruling_reading
from equipment.ledger.doubles import overlapping_entry
from equipment.models import (
    Effect,
    Entry,
    Failure,
    Maintenance,
    Member,
    MeterReading,
    Outage,
    Refill,
    SiloReading,
    Source,
    Unit,
    Usage,
)
from equipment.wording import number

MODES_OFFERED = 50


def _warn_if_overruled(request: HttpRequest, entry: Entry) -> None:
    """Work entered late may leave a unit overdue, and the engineer would not see why."""
    if reading := overruling_reading(entry):
        text = _("Today's age is unchanged, as a later reading sets it to %(age)s h. If that is wrong, correct it:")
        why = text % {"age": number(reading.age_h or 0)}
        messages.warning(request, format_html('{} <a href="{}">{}</a>', why, reading.get_absolute_url(), reading))


class EntryAdmin(LedgerAdmin):
    change_form_template = "admin/equipment/entry.html"
    list_filter = ["unit", "source"]
    list_select_related = ["unit"]
    search_fields = ["unit__code", "note"]
    show_facets = admin.ShowFacets.NEVER
    guidance: Any = ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Entry]:
        entries = super().get_queryset(request)
        return entries.prefetch_related("member__unit") if hasattr(self.model, "member") else entries

    def chosen_unit(self, request: HttpRequest) -> Unit | None:
        """The unit from whose page the form was opened."""
        try:
            return forms.ModelChoiceField(self.units()).clean(request.GET.get("unit"))
        except ValidationError:
            return None

    def units(self) -> QuerySet[Unit]:
        return Unit.objects.filter(silo__isnull=False) if self.model in (SiloReading, Refill) else Unit.objects.all()

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        unit = obj.unit if obj else self.chosen_unit(request)
        members = unit.members if unit else Member.objects
        return [name for name in super().get_fields(request, obj) if name != "member" or members.exists()]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if not db_field.is_relation:
            return super().formfield_for_dbfield(db_field, request, **options)
        unit = self.chosen_unit(request)
        if db_field.name == "unit":
            return db_field.formfield(queryset=self.units(), initial=unit, disabled=unit is not None)
        return db_field.formfield(queryset=(unit.members if unit else Member.objects).select_related("unit"))

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name in ("effect", "repair") and (unit := self.chosen_unit(request)):
            partial = _("partial: age back to %(age)s h") % {"age": number(unit.parameter("age_after_h"))}
            options["choices"] = dict(db_field.choices) | {Effect.PARTIAL: partial}
        return super().formfield_for_choice_field(db_field, request, **options)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        now = SiteSettings.load().now()
        return {"end": now} if self.model is Usage else {"at": now, "start": now}

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        context["guidance"] = self.guidance
        if unit := self.chosen_unit(request):
            context["state"] = states(units=Unit.objects.filter(pk=unit.pk))[0]
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Entry, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        _warn_if_overruled(request, obj)
        if other := overlapping_entry(obj):
            text = _("Another entry of this sort covers the same time. If the two mean the same, delete one:")
            messages.warning(request, format_html('{} <a href="{}">{}</a>', text, other.get_absolute_url(), other))

    def response_post_save_add(self, request: HttpRequest, obj: Entry) -> Any:
        return redirect(obj.unit)

    def response_post_save_change(self, request: HttpRequest, obj: Entry) -> Any:
        came_from_a_list = "_changelist_filters" in request.GET
        return super().response_post_save_change(request, obj) if came_from_a_list else redirect(obj.unit)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        entry = self.get_object(request, object_id)
        response = super().delete_view(request, object_id, extra_context)
        return redirect(entry.unit) if entry and response.status_code == 302 else response


@admin.register(MeterReading)
class MeterReadingAdmin(EntryAdmin):
    fields = ["unit", "member", "at", "meter_h", "new_meter", "age_h", "note"]
    list_display = ["at", "unit", "member", "meter_h", "age_h", "source"]
    ordering = ["-at"]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        if unit := self.chosen_unit(request):
            readings = MeterReading.objects.filter(unit=unit, meter_h__isnull=False).order_by("at", "entered_at")
            last = (readings.filter(member=member).last() for member in unit.members.all() or [None])
            context["last_meters"] = list(filter(None, last))
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if obj.outran_the_clock():
            text = _("The meter of %(unit)s has gained more hours than have passed since its last reading. Check it.")
            messages.warning(request, text % {"unit": obj.subject})


@admin.register(SiloReading)
class SiloReadingAdmin(EntryAdmin):
    fields = ["unit", "at", "stock_t", "note"]
    list_display = ["at", "unit", "stock_t", "source"]
    ordering = ["-at"]


@admin.register(Failure)
class FailureAdmin(EntryAdmin):
    fields = ["unit", "member", "at", "mode", "downtime_h", "repair", "reference", "note"]
    list_display = ["at", "unit", "member", "mode", "downtime_h", "repair", "source"]
    search_fields = [*EntryAdmin.search_fields, "mode", "reference"]
    ordering = ["-at"]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)
        if db_field.name == "mode":
            field.widget.attrs["list"] = "modes"
        return field

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        modes = Failure.objects.exclude(mode="").values_list("mode").annotate(count=Count("id")).order_by("-count")
        context["modes"] = [mode for mode, _count in modes[:MODES_OFFERED]]
        return super().render_change_form(request, context, *args, **options)


@admin.register(Outage)
class OutageAdmin(EntryAdmin):
    fields = ["unit", "member", "start", "end", "note"]
    list_display = ["start", "end", "unit", "member", "note"]
    ordering = ["-start"]
    guidance = _("A failure's downtime, a refill and a maintenance stop the unit by themselves. They need no outage.")


@admin.register(Usage)
class UsageAdmin(EntryAdmin):
    fields = ["unit", "start", "end", "hours", "tonnes", "note"]
    list_display = ["start", "end", "unit", "hours", "tonnes", "note", "source"]
    ordering = ["-end"]
    guidance = _(
        "Pours come here by themselves when a planner records them, and are corrected on their stope's page. "
        "Enter only other running, such as a trial."
    )

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (obj is None or obj.source != Source.POUR)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and (obj is None or obj.source != Source.POUR)


class StopAdmin(EntryAdmin):
    list_filter = ["status", *EntryAdmin.list_filter]
    ordering = ["-end"]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "end" and (unit := self.chosen_unit(request)):
            hours = number(self.model(unit=unit).usual_hours, 2)
            options["help_text"] = _("Empty: it takes the usual %(hours)s h.") % {"hours": hours}
        return super().formfield_for_dbfield(db_field, request, **options)

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "status":
            options["choices"] = [("", _("booked if it starts later, else done")), *db_field.choices]
        return super().formfield_for_choice_field(db_field, request, **options)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/confirm/", require_POST(self.confirm_view), "confirm"),
            self.route("<int:pk>/settle/", require_POST(self.settle_view), "settle"),
            *super().get_urls(),
        ]

    def settle_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The answer to whether this work was the booking that the unit's page set beside it."""
        self.require(request, f"delete_{self.opts.model_name}")
        work = get_object_or_404(self.model, pk=pk)
        booking = bookings.likely_bookings(unit=work.unit).get(work)
        if booking is None or request.POST.get("booking") != str(booking.pk):
            messages.info(request, _("That question has been answered already."))
        elif "same" in request.POST:
            bookings.count_as_booking(work, booking)
            messages.success(request, _("It counts as that one."))
        else:
            bookings.count_as_extra(work)
            messages.success(request, _("It counts as extra work."))
        return redirect(work.unit)

    def confirm_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.require(request, f"change_{self.opts.model_name}")
        stop = get_object_or_404(self.model, pk=pk)
        try:
            stop.confirm()
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        else:
            messages.success(request, _("Confirmed as done: %(stop)s.") % {"stop": stop})
            _warn_if_overruled(request, stop)
        return redirect(stop.unit)


@admin.register(Refill)
class RefillAdmin(StopAdmin):
    fields = ["unit", "start", "end", "status", "note"]
    list_display = ["start", "end", "unit", "status", "source"]
    guidance = _("A refill leaves the silo full when it ends. After a part load, enter a silo reading instead.")


@admin.register(Maintenance)
class MaintenanceAdmin(StopAdmin):
    fields = ["unit", "member", "start", "end", "status", "purpose", "effect", "reference", "note"]
    list_display = ["start", "end", "unit", "member", "status", "purpose", "effect", "source"]
    search_fields = [*EntryAdmin.search_fields, "reference"]
    guidance = _(
        "The age is reset when the work ends. Give a later start to book it ahead. "
        "For a breakdown enter a failure instead: it holds its own repair, and only failures count in fits."
    )

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)
        if db_field.name == "member":
            field.help_text = _("Whose age is reset. Empty means every member. Either way the whole unit stops.")
        return field
