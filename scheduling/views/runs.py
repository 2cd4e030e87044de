"""The Generate form, and a run until it has ended."""

import re

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from backfillplanner.repeats import ignores_double_click
from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import posted
from scheduling.forms.runs import GenerateForm
from scheduling.models import Fill, Run, Schedule
from scheduling.worker.health import worker_alive


@needs("add_run")
@ignores_double_click
def generate(request: Request) -> HttpResponse:
    again = request.GET.get("again", "")
    earlier = Run.objects.listed().filter(pk=again).first() if re.fullmatch("[0-9]{1,18}", again) else None
    form = GenerateForm(posted(request), earlier)
    if form.is_valid():
        with form.showing_refusals():
            try:
                return redirect("run", services.request_run(request.user, **form.request()).pk)
            except services.UnrecordedWork as question:
                form.add_error("unrecorded", question.headline)
    context = {
        "form": form,
        "published": Schedule.objects.listed().published(),
        "unrecorded": form.unrecorded_notes(),
        "stop_matches": services.stop_matches(),
        "open_count": _stopes_to_plan(),
        "worker_alive": worker_alive(),
    }
    return render(request, "scheduling/runs/generate.html", context)


@needs("view_run")
@never_cache
def run_page(request: Request, pk: int) -> HttpResponse:
    """While the run is active, the page asks this same view for its progress."""
    run = get_object_or_404(Run.objects.listed(), pk=pk)
    version = getattr(run, "schedule", None)
    if request.htmx and (version or not run.active):
        return HttpResponseClientRedirect(reverse("run", args=[pk]))
    if version:
        return redirect("schedule", version.pk)
    context = {"run": run, "worker_alive": worker_alive(), "ahead": Run.objects.active().filter(pk__lt=pk).count()}
    return render(request, f"scheduling/runs/{'progress' if request.htmx else 'run'}.html", context)


@needs("change_run")
@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    try:
        services.cancel_run(get_object_or_404(Run.objects.listed(), pk=pk), request.user)
    except services.WrongState as refusal:
        messages.info(request, str(refusal))
    return redirect("run", pk)


@needs("change_run")
@require_POST
def stop(request: Request, pk: int) -> HttpResponse:
    services.stop_run(get_object_or_404(Run.objects.listed(), pk=pk), request.user)
    return redirect("run", pk)


def _stopes_to_plan() -> int:
    held_back, places = services.held_back(), Fill.objects.open().filter(on_hold=False).places()
    return len({(place.code, place.lift) for place in places if place.label not in held_back})
