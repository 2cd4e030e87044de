"""Adding a unit, and setting its silo and its service hours."""

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.models import Kind, Unit
from scheduling import services
from scheduling.access import Request
from scheduling.forms.base import posted
from scheduling.forms.units import UnitForm
from scheduling.services.bottlenecks import bottlenecks
from scheduling.services.course import all_steps


@permission_required(["equipment.add_unit", "equipment.change_unit"], raise_exception=True)
def set_up(request: Request, pk: int | None = None) -> HttpResponse:
    unit = None if pk is None else get_object_or_404(Unit, pk=pk)
    form = UnitForm(posted(request), unit)
    if form.is_valid():
        with form.showing_refusals():
            saved = services.set_up_unit(form.cleaned_data, request.user, unit)
            messages.success(request, _("%(name)s is saved.") % {"name": saved})
            for note in bottlenecks(all_steps(), Unit.objects.in_service(SiteSettings.load().now())):
                messages.warning(request, note.text)
            return redirect("fleet")
    return render(request, "scheduling/unit.html", {"form": form, "unit": unit, "has_kinds": Kind.objects.exists()})
