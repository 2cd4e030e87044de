"""A version's risk, the figures that it rests on, and the what-if of another threshold."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import permission_required, user_passes_test
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import trigger_client_event

from backfillplanner.repeats import ignores_double_click
from backfillplanner.templatetags.ui import percent
from equipment.models import EquipmentType
from equipment.repairs import LEAST_RECORDS, propose_repair_times, set_repair_time
from scheduling import documents, services
from scheduling.access import Request, needs
from scheduling.forms.base import refusal_text
from scheduling.forms.risk import RepairForm, SpreadForm, ThresholdForm
from scheduling.models import Schedule, Step
from scheduling.services.spreads import FILLS_READ, propose_spreads, set_spread


@needs("view_schedule")
def section(request: Request, pk: int) -> HttpResponse:
    """A version's page asks for this for as long as the worker is finding it out, and then draws its charts again."""
    schedule = get_object_or_404(Schedule, pk=pk)
    context = {"schedule": schedule, "timetable": documents.timetable_of(schedule) if schedule.risk_data else None}
    response = render(request, "scheduling/risk/section.html", context)
    return trigger_client_event(response, "risk-known") if schedule.risk_data else response


@needs("view_step")
def figures(request: Request) -> HttpResponse:
    return _figures_page(request)


@needs("change_step")
@require_POST
def spread(request: Request, pk: int) -> HttpResponse:
    step, form = get_object_or_404(Step, pk=pk), SpreadForm(request.POST)
    if not form.is_valid():
        return _figures_page(request, step, form)
    set_spread(step, form.spread(), request.user)
    return _saved(request, step)


@permission_required("equipment.change_equipmenttype", raise_exception=True)
@require_POST
def repair_time(request: Request, pk: int) -> HttpResponse:
    equipment_type, form = get_object_or_404(EquipmentType, pk=pk), RepairForm(request.POST)
    if not form.is_valid():
        return _figures_page(request, equipment_type, form)
    set_repair_time(equipment_type, form.cleaned_data["hours"])
    return _saved(request, equipment_type)


def _saved(request: Request, row: Step | EquipmentType) -> HttpResponse:
    messages.success(request, _("Saved for %(name)s. It counts from the next run on.") % {"name": row})
    return redirect("risk-figures")


def _figures_page(request: Request, refused: Step | EquipmentType | None = None, form: Any = None) -> HttpResponse:
    def form_for(row: Step | EquipmentType, kind: type[SpreadForm | RepairForm], **initial: float | None) -> Any:
        shown = form if row == refused else kind(initial=initial)
        shown.auto_id = f"{row._meta.model_name}-{row.pk}-%s"
        return shown

    def in_percent(share: float | None) -> float | None:
        return None if share is None else round(100 * share, 10)

    context = {
        "spreads": [
            (each, in_percent(each.spread), form_for(each.step, SpreadForm, percent=in_percent(each.step.spread)))
            for each in propose_spreads()
        ],
        "repairs": [
            (each, form_for(each.equipment_type, RepairForm, hours=each.equipment_type.repair_h))
            for each in propose_repair_times()
        ],
        "least": LEAST_RECORDS,
        "most": FILLS_READ,
    }
    return render(request, "scheduling/risk/figures.html", context)


def _may_try(user: Any) -> bool:
    if any(map(user.has_perm, ("scheduling.add_run", "equipment.change_equipmenttype"))):
        return True
    raise PermissionDenied


@user_passes_test(_may_try)
@require_POST
@ignores_double_click
def try_threshold(request: Request, pk: int) -> HttpResponse:
    """The one run that an engineer may ask for. A what-if changes nothing, and cannot be published."""
    equipment_type = get_object_or_404(EquipmentType, pk=pk)
    form = ThresholdForm(request.POST, equipment_type)
    if not form.is_valid():
        messages.error(request, _("The type has changed since the page was opened. Try again."))
        return redirect(equipment_type)
    threshold, units = form.cleaned_data["threshold"], [unit.code for unit in form.cleaned_data["units"]]
    name = _("%(type)s at a threshold of %(threshold)s") % {
        "type": equipment_type.name[:100],
        "threshold": percent(threshold, 2),
    }
    try:
        return redirect("run", services.try_threshold(request.user, name, units, threshold).pk)
    except services.Refusal as refusal:
        messages.error(request, refusal_text(refusal))
        return redirect(equipment_type)
