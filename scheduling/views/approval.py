"""Approving, rejecting and publishing a version."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import posted
from scheduling.forms.schedules import RejectForm, ReviewedForm
from scheduling.models import Fill, Schedule
from scheduling.services.runs import JUST_NOW


@needs("approve_schedule")
def approve(request: Request, pk: int) -> HttpResponse:
    done = _("Version %(number)s is approved. Publish it to put it into force.")
    return _after_review(request, pk, Schedule.Status.DRAFT, services.approve, "approve", done)


@needs("publish_schedule")
def publish(request: Request, pk: int) -> HttpResponse:
    done = _("Version %(number)s is published.")
    step = partial(services.publish, pin="pin" in request.POST)
    return _after_review(request, pk, Schedule.Status.APPROVED, step, "publish", done)


@needs("approve_schedule")
def reject(request: Request, pk: int) -> HttpResponse:
    schedule = get_object_or_404(Schedule.objects.listed(), pk=pk)
    if schedule.status != Schedule.Status.DRAFT:
        return _too_late(request, schedule)
    form = RejectForm(posted(request))
    if form.is_valid():
        with form.showing_refusals():
            services.reject(schedule, request.user, form.cleaned_data["reason"])
            messages.success(request, _("Version %(number)s is rejected.") % {"number": schedule.number})
            return redirect("schedule", pk)
    return render(request, "scheduling/schedules/reject.html", {"schedule": schedule, "form": form})


def _after_review(
    request: Request, pk: int, status: str, step: Callable[[Schedule, User], Schedule], page: str, done: str
) -> HttpResponse:
    """Say what has changed since the version was made, and take the step once the planner has seen that."""
    schedule = get_object_or_404(Schedule, pk=pk)
    if schedule.status != status:
        return _too_late(request, schedule)
    if status == Schedule.Status.DRAFT:
        try:
            services.refuse_approver(schedule, request.user)
        except services.WrongState as refusal:
            messages.warning(request, str(refusal))
            return redirect("schedule", pk)
    review = services.review(schedule)
    # The page names the broken rules and has no button, so there is nothing to submit.
    form = ReviewedForm(None if review.broken else posted(request), review.changes)
    if form.is_valid():
        with form.showing_refusals():
            step(schedule, request.user)
            messages.success(request, done % {"number": schedule.number})
            return redirect("schedule", pk)
    passed = schedule.entries.filter(start__lt=SiteSettings.load().now() - JUST_NOW, fill__status=Fill.Status.WAITING)
    context = {
        "schedule": schedule,
        "review": review,
        "form": form,
        "published": Schedule.objects.listed().published(),
        "hand_moves": services.unpinned_moves(schedule),
        "passed": list(passed.order_by("start", "pk").values_list("label", flat=True)),
    }
    return render(request, f"scheduling/schedules/{page}.html", context)


def _too_late(request: Request, schedule: Schedule) -> HttpResponse:
    """After a second click, or somebody else's."""
    facts = {"number": schedule.number, "status": schedule.get_status_display()}
    messages.info(request, _("Nothing was changed: the status of version %(number)s is “%(status)s”.") % facts)
    return redirect("schedule", schedule.pk)
