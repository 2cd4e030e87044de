"""The list of versions, one version, and its documents."""

from io import BytesIO
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from scheduling import documents, services
from scheduling.access import Request, needs
from scheduling.engine.case import minutes
from scheduling.engine.files import to_json
from scheduling.forms.schedules import ChartForm, ScheduleFilter
from scheduling.models import Run, Schedule
from scheduling.reports.binder import binder_plan
from scheduling.reports.charts.screen import View, convergence_chart, stock_chart, stope_gantt, unit_gantt
from scheduling.reports.clock import Moment
from scheduling.reports.documents import DOCUMENTS
from scheduling.reports.summary import key_figures
from scheduling.reports.text import file_name
from scheduling.reports.timetable import Timetable
from scheduling.views.verdict import verdict_on

PAGE_SIZE = 50
RECENT_RUNS = 10


@needs("view_schedule")
def schedule_list(request: Request) -> HttpResponse:
    form, schedules = ScheduleFilter(request.GET), Schedule.objects.listed()
    if form.is_valid() and form.cleaned_data["status"]:
        schedules = schedules.filter(status=form.cleaned_data["status"])
    recent = Run.objects.listed()[:RECENT_RUNS]
    context = {
        "form": form,
        "page": Paginator(schedules, PAGE_SIZE).get_page(request.GET.get("page")),
        "version_count": Schedule.objects.count(),
        "active_runs": Run.objects.active().listed(),
        "fruitless_runs": [run for run in recent if run.status in (Run.Status.FAILED, Run.Status.CANCELLED)],
    }
    return render(request, "scheduling/schedules/list.html", context)


@needs("view_schedule")
def published(request: Request) -> HttpResponse:
    """An address to bookmark: it leads to whichever version is in force."""
    if schedule := Schedule.objects.listed().published():
        return redirect("schedule", schedule.pk)
    messages.info(request, _("No schedule is published yet."))
    return redirect("schedules")


@needs("view_schedule")
@gzip_page
def schedule_page(request: Request, pk: int) -> HttpResponse:
    schedule = get_object_or_404(Schedule, pk=pk)
    timetable, actuals = documents.timetable_of(schedule), services.actuals_of(schedule)
    fills = dict(schedule.entries.values_list("label", "fill"))
    based_on = Schedule.objects.listed().filter(pk=schedule.based_on_id).first() if schedule.based_on_id else None
    context = _charts(request, schedule, timetable, actuals) | {
        "timetable": timetable,
        "begins": timetable.clock.moment(0),
        "ends": timetable.clock.moment(minutes(schedule.makespan_h)),
        "figures": key_figures(timetable),
        "rows": [(row, fills.get(row.id), *_times(actuals.get(row.id), timetable)) for row in timetable.stopes],
        "binder": binder_plan(timetable),
        "verdict": verdict_on(schedule),
        "convergence": convergence_chart(schedule.plan),
        "based_on": based_on,
        "rival": _rival(schedule, based_on),
        "hand_moves": services.unpinned_moves(schedule) if schedule.status == Schedule.Status.PUBLISHED else [],
    }
    return render(request, "scheduling/schedules/schedule.html", context)


@needs("view_schedule")
@gzip_page
def charts(request: Request, pk: int) -> HttpResponse:
    """The charts alone, after a zoom or a filter."""
    schedule = get_object_or_404(Schedule, pk=pk)
    context = _charts(request, schedule, documents.timetable_of(schedule), services.actuals_of(schedule))
    return render(request, "scheduling/schedules/gantts.html", context)


@needs("view_schedule")
def alerts(request: Request, pk: int) -> HttpResponse:
    """Whether the version still holds. That takes a while to find out, so its page asks once it is shown."""
    schedule = get_object_or_404(Schedule, pk=pk)
    context = {"schedule": schedule, "broken": services.review(schedule).broken}
    return render(request, "scheduling/schedules/alerts.html", context)


@needs("view_schedule")
def verdict(request: Request, pk: int) -> HttpResponse:
    """How good the version is. Its page asks again for as long as the worker is finding that out."""
    schedule = get_object_or_404(Schedule, pk=pk)
    return render(request, "scheduling/schedules/verdict.html", {"schedule": schedule, "verdict": verdict_on(schedule)})


@needs("view_schedule")
def download(request: Request, pk: int, document: str) -> FileResponse:
    schedule = get_object_or_404(Schedule, pk=pk)
    if document in ("case", "plan"):
        content = BytesIO(to_json(getattr(schedule, document)))
        name = file_name(document, f"v{schedule.number}", schedule.name, extension="json")
        return FileResponse(content, as_attachment=True, filename=name)
    if document not in DOCUMENTS:
        raise Http404
    try:
        return documents.download(schedule, document, request.GET.get("only"))
    except InputError as error:
        raise Http404 from error


def _charts(
    request: Request, schedule: Schedule, timetable: Timetable, actuals: dict[str, services.Actual]
) -> dict[str, Any]:
    form = ChartForm(request.GET, timetable)
    spans = {label: (actual.start, actual.end) for label, actual in actuals.items()}
    view = View(**form.asked(), actuals=spans, now=SiteSettings.load().now())
    gantts = {"stope": stope_gantt(timetable, view), "unit": unit_gantt(timetable, view)}
    if not (stock := stock_chart(timetable, view)).is_empty:
        gantts["stock"] = stock
    return {
        "schedule": schedule,
        "chart_form": form,
        "gantts": gantts,
        "editable": schedule.status == Schedule.Status.DRAFT and request.user.has_perm("scheduling.add_schedule"),
    }


def _rival(schedule: Schedule, based_on: Schedule | None) -> Schedule | None:
    """The version that a reader most likely wants to set this one against."""
    others = Schedule.objects.listed().exclude(pk=schedule.pk)
    if schedule.published_at:
        return others.filter(published_at__lte=schedule.published_at).order_by("-published_at").first()
    if schedule.what_if and schedule.run_id:
        real = others.filter(what_if=False, origin=schedule.origin).exclude(status=Schedule.Status.REJECTED)
        return real.first() or based_on
    return based_on if based_on and not schedule.run_id else others.published() or based_on


def _times(actual: services.Actual | None, timetable: Timetable) -> tuple[Moment | None, Moment | None]:
    if actual is None:
        return None, None
    return timetable.clock.moment_at(actual.start), timetable.clock.moment_at(actual.end) if actual.end else None
