"""The list of stopes, and making and editing one."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db.models import Max, Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.access import Request, needs
from scheduling.forms.base import posted
from scheduling.forms.stopes import FillFilter, FillForm, QuickFillForm, SizeForm
from scheduling.models import CureLink, Fill, Level, Method, Schedule, ScheduledFill, Step, Stope
from scheduling.models.layout import MAX_TONNES, fill_label
from scheduling.services import values
from scheduling.services.course import all_steps
from scheduling.services.cure import held_back
from scheduling.services.fill_rows import propose_hours
from scheduling.services.lifts import Lift, lift_of, lifts_of, standing_for
from scheduling.services.stopes import create_fill, doubts_about, size_doubts, update_fill
from scheduling.services.supply import Supply
from scheduling.services.working import working_of

PAGE_SIZE = 100
MOST_SUGGESTIONS = 1000


class Standing(NamedTuple):
    """A fill, and what a list says about it."""

    fill: Fill
    #: The label of the fill on hold that keeps this one out of plans.
    held_back_by: str | None
    #: More than 1 if it is too large for one pour.
    pours_needed: int
    #: Its place in the published schedule or, once it has started, in the last published one that had it.
    published: ScheduledFill | None


class StopeInStages(NamedTuple):
    """What a list says about a stope in place of its stages."""

    lift: Lift
    stages: list[Standing]

    @property
    def fill(self) -> Fill:
        return self.lift.next

    @property
    def next(self) -> Standing:
        return next(row for row in self.stages if row.fill == self.fill)


def standings(fills: Sequence[Fill]) -> list[Standing]:
    held, supply, steps = held_back(), Supply(), all_steps()
    pours = {fill.pk: supply.pours_needed(fill, steps) for fill in fills if fill.status == Fill.Status.WAITING}
    worked_to = Q(schedule__status=Schedule.Status.SUPERSEDED, fill__started__isnull=False)
    entries = ScheduledFill.objects.filter(Q(schedule__status=Schedule.Status.PUBLISHED) | worked_to, fill__in=fills)
    entries = entries.order_by("schedule__published_at")
    published = {entry.fill_id: entry for entry in entries}
    return [Standing(fill, held.get(fill.label), pours.get(fill.pk, 1), published.get(fill.pk)) for fill in fills]


def _rows(fills: Sequence[Fill]) -> list[Standing | StopeInStages]:
    lifts = lifts_of(Fill.objects.filter(pk__in=[fill.pk for fill in fills if fill.is_stage]))
    shown = [lifts[fill.lift_label].fills if fill.is_stage else [fill] for fill in fills]
    rows = {row.fill.pk: row for row in standings([fill for own in shown for fill in own])}
    return [
        StopeInStages(lifts[fill.lift_label], [rows[each.pk] for each in own]) if fill.is_stage else rows[fill.pk]
        for fill, own in zip(fills, shown, strict=True)
    ]


def fill_or_404(pk: int) -> Fill:
    return get_object_or_404(Fill.objects.in_full(), pk=pk)


@needs("view_fill")
def stope_list(request: Request) -> HttpResponse:
    form = FillFilter(request.GET)
    page = Paginator(form.fills().in_full(), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "rows": _rows(list(page)), "fill_count": Fill.objects.as_stopes().count()}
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
    initial = {"ready": SiteSettings.load().now()} | {
        key: request.GET.get(key) for key in ("code", "level", "lift", "method")
    }
    form = FillForm(posted(request), None, initial=initial)
    if form.is_valid():
        with form.showing_refusals():
            fill = create_fill(form.row(), request.user, create_levels=True)
            messages.success(request, _("Stope %(stope)s is added.") % {"stope": fill.lift_label})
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
            return redirect("stope", standing_for(fill).pk)
    lift = form.staged or lift_of(fill)
    row, *stages = standings([fill, *(lift.fills if form.staged else ())])
    context = {
        "fill": fill,
        "row": row,
        "published_units": _planned_units(row.published) if row.published else [],
        "doubts": doubts_about(fill, form.steps) + (size_doubts(lift, form.size.method) if form.size else []),
        "form": form,
        "editable": fill.status != Fill.Status.FINISHED and request.user.has_perm("scheduling.change_fill"),
        "lifts": _rows(list(fill.stope.fills.as_stopes().in_full())),
        "next_lift": fill.stope.fills.aggregate(top=Max("lift"))["top"] + 1,
        "stages": [(stage, lift.ready(stage.fill)) for stage in stages],
        **_working(fill, lift, form),
        "followers": CureLink.objects.filter(after__in=fill.parts).select_related("fill__stope"),
        "last_change": fill.history.select_related("history_user").first(),
    }
    return render(request, "scheduling/stopes/stope.html", context | _suggestions())


def _working(fill: Fill, lift: Lift, form: FillForm) -> dict[str, Any]:
    if not (form.size and fill.is_sized and fill.status in (Fill.Status.WAITING, Fill.Status.UNDER_WAY)):
        return {}
    working = working_of(fill, form.size.method)
    return {
        "working": working,
        "differs": not (working.agrees_with(lift) or lift.stages[-1].started),
    }


@needs("view_fill")
def stope_working(request: Request) -> HttpResponse:
    """For the size typed so far."""
    form, methods = SizeForm(request.GET), {method.name: method for method in Method.objects.in_full()}
    form.offer_methods(methods.values())
    working = None
    if form.is_valid() and (method := methods.get(form.cleaned_data.pop("method"))):
        level = Level.objects.filter(name=request.GET.get("level", "").replace("\0", "")).first()
        fill = Fill(stope=Stope(level=level) if level else Stope(), **form.cleaned_data)
        working = working_of(fill, method) if fill.is_sized else None
    return render(request, "scheduling/stopes/working.html", {"working": working})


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
    labels = dict.fromkeys(fill_label(place.code, place.lift) for place in places)
    return {"open_stopes": list(labels), "levels": Level.objects.all()}
