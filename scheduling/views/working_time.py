"""The pages for shifts, blast windows, holidays and shutdowns."""

from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from backfillplanner.models import SiteSettings
from backfillplanner.repeats import ignores_double_click
from backfillplanner.validators import FIRST_YEAR, LAST_YEAR
from equipment.breaks import DAY, Hours, not_over, read_hours
from equipment.days import written_days
from equipment.models import Pattern, Stoppage, WorkingTime
from scheduling import services
from scheduling.access import Request
from scheduling.forms.base import posted
from scheduling.forms.working_time import KeepersForm, NameForm, PatternForm, StoppageForm
from scheduling.services.misfits import misfits
from scheduling.services.working_time import drafted, kept_by
from scheduling.views.week import monday_of, week

STOPPAGES_A_PAGE = 25
PAGES = "scheduling/working_time/"
reads = permission_required("equipment.view_workingtime", raise_exception=True)
writes = permission_required("equipment.change_workingtime", raise_exception=True)


@reads
def overview(request: Request) -> HttpResponse:
    form = KeepersForm(posted(request))
    if form.is_bound and not request.user.has_perm("equipment.change_workingtime"):
        raise PermissionDenied
    if form.is_valid():
        with form.showing_refusals():
            services.assign_working_times(request.user, **form.changes())
            messages.success(request, _("The working times are saved."))
            return redirect("working-time")
    site, past = SiteSettings.load(), "past" in request.GET
    monday = _monday(request, site)
    rows = WorkingTime.objects.prefetch_related("steps", "units", "fed_silos__unit")
    hours = _hours(rows, monday, site)
    to_come = not_over(site.now())
    over = Stoppage.objects.exclude(pk__in=Stoppage.objects.filter(to_come)).reverse()
    stoppages = (over if past else Stoppage.objects.filter(to_come)).prefetch_related("working_times", "levels")
    context = {
        "form": form,
        "monday": monday,
        "earlier": monday - 7 * DAY,
        "later": monday + 7 * DAY,
        "weeks": [(row, kept_by(row), bool(hours[row.pk].periods), week(hours[row.pk], monday)) for row in rows],
        "patterns": [
            (each, written_days(each.days, each.is_weekly))
            for each in Pattern.objects.prefetch_related("working_times", "levels")
        ],
        "page": Paginator(stoppages, STOPPAGES_A_PAGE).get_page(request.GET.get("page")),
        "past": past,
        "has_methods": len({step.method_id for step in form.steps}) > 1,
        "unbound": [str(step) for step in form.steps if step.working_time_id is None],
    }
    return render(request, PAGES + "index.html", context)


@require_safe
@reads
def warnings(request: Request) -> HttpResponse:
    """Loaded after the page, since it tries every waiting stope."""
    return render(request, PAGES + "warnings.html", {"warnings": misfits()})


def _monday(request: Request, site: SiteSettings) -> date:
    with suppress(ValueError):
        if FIRST_YEAR <= (day := date.fromisoformat(request.GET.get("week", ""))).year <= LAST_YEAR:
            return monday_of(day)
    return monday_of(site.now().astimezone(site.zone).date())


def _hours(working_times: Any, monday: date, site: SiteSettings) -> dict[int, Hours]:
    return read_hours([row.pk for row in working_times], datetime.combine(monday, time(), site.zone))


@require_POST
@writes
def start(request: Request) -> HttpResponse:
    services.start_working_time(request.user)
    return redirect("working-time")


@writes
def name(request: Request, pk: int | None = None) -> HttpResponse:
    row = None if pk is None else get_object_or_404(WorkingTime, pk=pk)
    form = NameForm(posted(request), initial={"name": row.name if row else ""})
    if form.is_valid():
        with form.showing_refusals():
            if row and "remove" in request.POST:
                services.remove_working_time(row, request.user)
            else:
                services.save_working_time(form.cleaned_data["name"], request.user, row)
            return redirect("working-time")
    return render(request, PAGES + "name.html", {"form": form, "row": row})


@writes
@ignores_double_click
def new_period(request: Request, type: str) -> HttpResponse:
    for model in (Pattern, Stoppage):
        if type in model.Type.values:
            return _period_page(request, model(type=type))
    raise Http404


@writes
def pattern(request: Request, pk: int) -> HttpResponse:
    return _period_page(request, get_object_or_404(Pattern, pk=pk))


@writes
def stoppage(request: Request, pk: int) -> HttpResponse:
    return _period_page(request, get_object_or_404(Stoppage, pk=pk))


def _period_page(request: Request, period: Any) -> HttpResponse:
    """While the form is filled in, the page sends it as a query and gets back the week that it would give."""
    is_pattern = isinstance(period, Pattern)
    form_class: Any = PatternForm if is_pattern else StoppageForm
    if request.htmx and request.method != "POST":
        return render(request, PAGES + "preview.html", _preview(form_class(request.GET, period)))
    if period.pk and "remove" in request.POST:
        services.remove_period(period, request.user)
        messages.success(request, _("%(name)s is deleted.") % {"name": period})
        return redirect("working-time")
    form = form_class(posted(request), period)
    if form.is_valid():
        with form.showing_refusals():
            save: Any = services.save_pattern if is_pattern else services.save_stoppage
            messages.success(request, _("%(name)s is saved.") % {"name": save(form.given(), request.user, period)})
            return redirect("working-time")
    return render(request, PAGES + "period.html", {"form": form, "period": period})


def _preview(form: PatternForm | StoppageForm) -> dict[str, Any]:
    site, draft, refusal = SiteSettings.load(), None, ""
    form.fields["name"].required = False
    if form.is_valid():
        try:
            draft = drafted(form.period, form.given())  # type: ignore[type-var]
        except services.Invalid as invalid:
            refusal = str(invalid)
    begins = draft.start if isinstance(draft, Stoppage) else site.now()
    monday = monday_of(begins.astimezone(site.zone).date())
    chosen = form.cleaned_data.get("working_times") or ()
    hours = _hours(chosen, monday, site)
    if draft:
        levels = tuple(level.name for level in form.cleaned_data.get("levels", ())) or None
        for each in hours.values():
            each.periods = [*(pair for pair in each.periods if pair[0] != form.period), (draft, levels)]
    return {"refusal": refusal, "weeks": [(row, week(hours[row.pk], monday)) for row in chosen]}
