"""The list of stopes, and making and editing one."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.access import Request, needs
from scheduling.forms.base import posted
from scheduling.forms.stopes import FillFilter, FillForm, QuickFillForm
from scheduling.models import CureLink, Fill, Level, Schedule, ScheduledFill, Step
from scheduling.models.layout import MAX_TONNES
from scheduling.services import largest_pours, values
from scheduling.services.cure import held_back
from scheduling.services.fill_rows import propose_hours
from scheduling.services.stopes import create_fill, doubts_about, lifts_needed, update_fill

PAGE_SIZE = 100
MOST_SUGGESTIONS = 1000


class Standing(NamedTuple):
    """A fill, and what a list says about it."""

    fill: Fill
    #: The label of the fill on hold that keeps this one out of plans.
    held_back_by: str | None
    #: If it is too large for any silo.
    lifts_needed: int | None
    #: Its place in the published schedule or, once it has started, in the last published one that had it.
    published: ScheduledFill | None


def standings(fills: Sequence[Fill]) -> list[Standing]:
    held, too_large = held_back(), lifts_needed(fills, largest_pours())
    worked_to = Q(schedule__status=Schedule.Status.SUPERSEDED, fill__started__isnull=False)
    entries = ScheduledFill.objects.filter(Q(schedule__status=Schedule.Status.PUBLISHED) | worked_to, fill__in=fills)
    entries = entries.order_by("schedule__published_at")
    published = {entry.fill_id: entry for entry in entries}
    return [Standing(fill, held.get(fill.label), too_large.get(fill.pk), published.get(fill.pk)) for fill in fills]


def fill_or_404(pk: int) -> Fill:
    return get_object_or_404(Fill.objects.in_full(), pk=pk)


@needs("view_fill")
def stope_list(request: Request) -> HttpResponse:
    form = FillFilter(request.GET)
    page = Paginator(form.fills().in_full(), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "rows": standings(list(page)), "fill_count": Fill.objects.count()}
    return render(request, "scheduling/stopes/list.html", context)


@needs("view_fill")
def stope_row(request: Request, pk: int) -> HttpResponse:
    return render(request, "scheduling/stopes/row.html", {"row": standings([fill_or_404(pk)])[0]})


@needs("change_fill")
def quick_edit(request: Request, pk: int) -> HttpResponse:
    """The form that takes the place of a row of the list."""
    fill = fill_or_404(pk)
    form = QuickFillForm(posted(request), fill, auto_id=f"fill_{pk}_%s")
    if form.is_valid():
        with form.showing_refusals():
            update_fill(fill, form.row(), request.user)
            context = {"row": standings([fill_or_404(pk)])[0], "saved": True}
            return render(request, "scheduling/stopes/row.html", context)
    return render(request, "scheduling/stopes/quick_edit.html", {"fill": fill, "form": form, **_suggestions()})


@needs("add_fill")
def new_stope(request: Request) -> HttpResponse:
    initial = {"ready": SiteSettings.load().now()} | {key: request.GET.get(key) for key in ("code", "level", "lift")}
    form = FillForm(posted(request), None, initial=initial)
    if form.is_valid():
        with form.showing_refusals():
            fill = create_fill(form.row(), request.user, create_levels=True)
            messages.success(request, _("Stope %(stope)s is added.") % {"stope": fill})
            return redirect("new-stope") if "another" in request.POST else redirect("stope", fill.pk)
    return render(request, "scheduling/stopes/new.html", {"form": form, **_suggestions()})


@needs("view_fill")
def stope(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    if request.method == "POST" and not request.user.has_perm("scheduling.change_fill"):
        raise PermissionDenied
    form = FillForm(posted(request), fill)
    if form.is_valid():
        with form.showing_refusals():
            fill = update_fill(fill, form.row(), request.user, create_levels=True)
            messages.success(request, _("Stope %(stope)s is saved.") % {"stope": fill})
            return redirect("stope", pk)
    (row,) = standings([fill])
    context = {
        "fill": fill,
        "row": row,
        "published_units": _planned_units(row.published) if row.published else [],
        "doubts": doubts_about(fill, form.steps),
        "form": form,
        "editable": fill.status != Fill.Status.FINISHED and request.user.has_perm("scheduling.change_fill"),
        "lifts": list(fill.stope.fills.select_related("stope")),
        "followers": CureLink.objects.filter(after__in=fill.parts).select_related("fill__stope"),
        "last_change": fill.history.select_related("history_user").first(),
    }
    return render(request, "scheduling/stopes/stope.html", context | _suggestions())


@needs("view_fill")
def proposed_hours(request: Request) -> HttpResponse:
    """For the tonnes typed so far, the hours of each step that has tonnes."""
    steps = list(Step.objects.of_default_method())
    tonnes = [0.0] * len(steps)
    for index in range(len(steps)):
        with suppress(ValidationError):
            tonnes[index] = values.number(request.GET.get(f"tonnes_{index}"), 0, MAX_TONNES)
    hours = propose_hours(tonnes, steps, SiteSettings.load().pour_rate)
    return JsonResponse({f"hours_{index}": hours[index] for index in range(len(steps)) if tonnes[index]})


def _planned_units(entry: ScheduledFill) -> list[str]:
    return next(list(stope.units.values()) for stope in entry.schedule.plan.stopes if stope.id == entry.label)


def _suggestions() -> dict[str, Any]:
    places = Fill.objects.open()[:MOST_SUGGESTIONS].places()
    return {"open_stopes": [place.label for place in places], "levels": Level.objects.all()}
