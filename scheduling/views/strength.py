"""Strength tests: the list, those of one stope, and entering, correcting and deleting a result."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from backfillplanner.repeats import ignores_double_click
from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import posted
from scheduling.forms.strength import CorrectionForm, ReasonForm, ResultFilter, ResultForm
from scheduling.models import CureLink, Fill, Recipe, StrengthRelease, StrengthTest
from scheduling.services.strength_verdicts import open_verdicts, verdicts_about
from scheduling.strength_plot import strength_plot

PAGE_SIZE = 100
POURS_SUGGESTED = 300


def _tests() -> QuerySet[StrengthTest]:
    return StrengthTest.objects.select_related("fill__stope", "fill__recipe")


def _plots(tests: Iterable[StrengthTest]) -> list[tuple[Recipe | None, str]]:
    by_recipe = defaultdict(list)
    for test in tests:
        by_recipe[test.fill.recipe].append(test)
    return [(recipe, strength_plot(own, recipe)) for recipe, own in by_recipe.items()]


@needs("view_strengthtest")
def test_list(request: Request) -> HttpResponse:
    form, tests = ResultFilter(request.GET), _tests()
    form.is_valid()
    if text := form.cleaned_data.get("q"):
        tests = tests.filter(Q(fill__stope__code__icontains=text) | Q(sample__icontains=text))
    if recipe := form.cleaned_data.get("recipe"):
        tests = tests.filter(fill__recipe=recipe)
    page = Paginator(tests, PAGE_SIZE).get_page(request.GET.get("page"))
    verdicts = sorted(open_verdicts(), key=lambda verdict: (not verdict.is_unmet, verdict.is_cleared))
    context = {"form": form, "page": page, "plots": _plots(page), "verdicts": verdicts}
    return render(request, "scheduling/strength/list.html", context)


@needs("view_strengthtest")
def of_stope(request: Request, pk: int) -> HttpResponse:
    fill = get_object_or_404(Fill.objects.select_related("stope"), pk=pk)
    stages, verdicts = fill.stages, verdicts_about(fill)
    tests = _tests().filter(fill__in=stages)
    links = CureLink.objects.filter(Q(fill__in=stages) | Q(after__in=stages), demand=None)
    ever = StrengthTest.history.filter(fill__in=stages).values("id")
    context = {
        "fill": fill,
        "pour": fill if fill.started and fill.total_tonnes else stages.exclude(started=None).last(),
        "tests": tests,
        "plots": _plots(tests),
        "verdicts": verdicts,
        "alerts": services.strength_alerts(verdicts),
        "plain_links": links.select_related("fill__stope", "after__stope"),
        "releases": StrengthRelease.objects.filter(fill__in=stages),
        "trail": StrengthTest.history.filter(id__in=ever).select_related("history_user"),
    }
    return render(request, "scheduling/strength/stope.html", context)


@needs("add_strengthtest")
@ignores_double_click
def new_test(request: Request) -> HttpResponse:
    form = ResultForm(posted(request), initial={"fill": request.GET.get("pour"), "age_days": request.GET.get("age")})
    if form.is_valid():
        with form.showing_refusals():
            test = services.record_test(user=request.user, **form.cleaned_data)
            messages.success(request, _("The result of sample %(sample)s is saved.") % {"sample": test.sample})
            if "another" in request.POST:
                return redirect(reverse("new-test", query={"pour": test.fill.label, "age": f"{test.age_days:g}"}))
            return redirect("stope-strength", test.fill_id)
    return render(request, "scheduling/strength/result.html", {"form": form, **_suggestions()})


@needs("change_strengthtest")
def correct_test(request: Request, pk: int) -> HttpResponse:
    test = get_object_or_404(_tests(), pk=pk)
    form = CorrectionForm(posted(request), initial=vars(test) | {"fill": test.fill.label})
    if form.is_valid():
        with form.showing_refusals():
            test = services.correct_test(test, request.user, **form.cleaned_data)
            messages.success(request, _("The result of sample %(sample)s is saved.") % {"sample": test.sample})
            return redirect("stope-strength", test.fill_id)
    return render(request, "scheduling/strength/result.html", {"form": form, "test": test, **_suggestions()})


@needs("delete_strengthtest")
def delete_test(request: Request, pk: int) -> HttpResponse:
    test, form = get_object_or_404(_tests(), pk=pk), ReasonForm(posted(request))
    if form.is_valid():
        with form.showing_refusals():
            services.delete_test(test, request.user, form.cleaned_data["reason"])
            messages.success(request, _("The result of sample %(sample)s is deleted.") % {"sample": test.sample})
            return redirect("stope-strength", test.fill_id)
    return render(request, "scheduling/strength/delete.html", {"form": form, "test": test})


def _suggestions() -> dict[str, Any]:
    latest = Fill.objects.exclude(started=None).exclude(tonnes_placed=0).order_by("-started")[:POURS_SUGGESTED]
    return {"pours": [place.label for place in latest.places()]}
