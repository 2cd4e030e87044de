"""Fill methods, with their stages and their work, and recipes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from backfillplanner.repeats import ignores_double_click
from equipment.models import Kind, Unit
from scheduling.access import Request, needs
from scheduling.forms.base import RevisionForm, ServiceForm, posted, refusal_text
from scheduling.forms.methods import MethodForm, OfferForm, OrderForm, RecipeForm, StageForm, StepForm
from scheduling.imports.ready_made import READY_MADE, add_ready_made
from scheduling.models import Method, Recipe, Stage, Step
from scheduling.services import methods, offers


class Movable(NamedTuple):
    """A row of a list, with the order of ids that would move it up or down."""

    row: Any
    up: str
    down: str


def _movable(rows: Sequence[Any]) -> list[Movable]:
    def swapped(index: int) -> str:
        pks = [str(row.pk) for row in rows]
        if not 0 < index < len(pks):
            return ""
        pks[index - 1 : index + 1] = pks[index], pks[index - 1]
        return ",".join(pks)

    return [Movable(row, swapped(index), swapped(index + 1)) for index, row in enumerate(rows)]


def _method(pk: int) -> Method:
    return get_object_or_404(Method.objects.in_full().prefetch_related("steps__working_time"), pk=pk)


@needs("view_method")
def method_list(request: Request) -> HttpResponse:
    context = {
        "methods": Method.objects.in_full(),
        "recipes": Recipe.objects.select_related("binder_kind"),
        "ready_made": READY_MADE,
        "currency": SiteSettings.load().currency,
    }
    return render(request, "scheduling/methods/list.html", context)


@needs("add_method")
@ignores_double_click
def new_method(request: Request) -> HttpResponse:
    """One that is ready-made, or an empty one."""
    key = request.POST.get("ready_made", "")
    form = MethodForm(None if key in READY_MADE else posted(request), Method())
    try:
        if key in READY_MADE:
            method = add_ready_made(key, request.user)
            messages.success(request, _("The method is added. Its figures are only a start: check each of them."))
            return redirect("method", method.pk)
    except InputError as refusal:
        messages.error(request, refusal_text(refusal))
        return redirect("methods")
    if form.is_valid():
        with form.showing_refusals():
            return redirect("method", methods.add_method(form.instance, request.user).pk)
    return _form_page(request, form, _("New fill method"))


@needs("view_method")
def method_page(request: Request, pk: int) -> HttpResponse:
    """Its form puts the stages or the work into another order."""
    method = _method(pk)
    stages, steps = list(method.stages.all()), list(method.steps.all())
    if request.method == "POST":
        _reorder(request, method, stages if request.POST.get("list") == "stages" else steps)
        return redirect("method", pk)
    in_service = Unit.objects.in_service(SiteSettings.load().now())
    used = {step for stage in stages for step in method.steps_of(stage)}
    context = {
        "method": method,
        "stages": [(each, method.steps_of(each.row)) for each in _movable(stages)],
        "steps": _movable(steps),
        "unused": [step for step in steps if step not in used],
        "lacking": Kind.objects.filter(steps__method=method).exclude(units__in=in_service).distinct(),
        "site_rate": SiteSettings.load().pour_rate,
    }
    return render(request, "scheduling/methods/method.html", context)


def _reorder(request: Request, method: Method, rows: list[Any]) -> None:
    if not request.user.has_perm("scheduling.change_method"):
        raise PermissionDenied
    form = OrderForm(request.POST)
    if form.is_valid() and (ordered := form.in_order(rows)):
        with form.showing_refusals():
            methods.reorder(method, ordered, request.user, revision=form.cleaned_data["revision"])
            return
    messages.error(request, _("Somebody else has changed this fill method. Look at it again before you save."))


def _form_page(
    request: Request, form: ServiceForm, heading: str, method: Method | None = None, **more: Any
) -> HttpResponse:
    context = {"form": form, "heading": heading, "method": method, **more}
    return render(request, "scheduling/methods/form.html", context)


def _removed(request: Request, form: ServiceForm, remove: Callable[..., None], row: Any) -> bool:
    """Whether Remove was pressed and the row is gone. A refusal is shown with the form."""
    if "remove" in request.POST and row.pk and form.is_valid():
        with form.showing_refusals():
            revision = {"revision": form.cleaned_data["revision"]} if isinstance(form, RevisionForm) else {}
            remove(row, request.user, **revision)
            messages.success(request, _("“%(name)s” is removed.") % {"name": row})
            return True
    return False


@needs("change_method")
def edit_method(request: Request, pk: int) -> HttpResponse:
    form, stored = MethodForm(posted(request), _method(pk)), _method(pk)
    if _removed(request, form, methods.remove_method, stored):
        return redirect("methods")
    if form.is_valid():
        with form.showing_refusals():
            methods.save_method(form.instance, request.user, revision=form.cleaned_data["revision"])
            return redirect("method", pk)
    return _form_page(request, form, stored.name, _method(pk), removable=True)


@needs("change_method")
def new_stage(request: Request, pk: int) -> HttpResponse:
    return _stage_page(request, Stage(method=_method(pk), position=0), _("New stage"))


@needs("change_method")
def edit_stage(request: Request, pk: int) -> HttpResponse:
    stage = get_object_or_404(Stage, pk=pk)
    return _stage_page(request, stage, _("Stage: %(name)s") % {"name": stage})


def _stage_page(request: Request, stage: Stage, heading: str) -> HttpResponse:
    form, method, is_stored = StageForm(posted(request), stage), stage.method, bool(stage.pk)
    before = method.steps_of(stage) if is_stored else []
    if _removed(request, form, methods.remove_stage, stage):
        return redirect("method", method.pk)
    if form.is_valid():
        with form.showing_refusals():
            steps = form.cleaned_data.get("steps", before)
            methods.save_stage(stage, steps, request.user, revision=form.cleaned_data["revision"])
            return _offering(method, [step for step in steps if is_stored and step not in before])
    return _form_page(request, form, heading, method, removable=is_stored)


@needs("add_step")
def new_step(request: Request, pk: int) -> HttpResponse:
    return _step_page(request, Step(method=_method(pk), position=0), _("New work"))


@needs("change_step")
def edit_step(request: Request, pk: int) -> HttpResponse:
    step = get_object_or_404(Step, pk=pk)
    return _step_page(request, step, str(step))


def _step_page(request: Request, step: Step, heading: str) -> HttpResponse:
    form, method, is_stored = StepForm(posted(request), step), step.method, bool(step.pk)
    if _removed(request, form, methods.remove_step, step):
        return redirect("method", method.pk)
    if form.is_valid():
        with form.showing_refusals():
            given = form.cleaned_data
            methods.save_step(step, form.needs(), request.user, stages=given.get("stages"), revision=given["revision"])
            is_news = not is_stored or {"stages", "usual_hours"} & set(form.changed_data)
            return _offering(method, [step] if is_news else [])
    return _form_page(request, form, heading, method, removable=is_stored)


def _offering(method: Method, steps: Sequence[Step]) -> HttpResponse:
    """Back to the method, by way of the offer if waiting stopes have no hours for one of these."""
    step = next((step for step in steps if offers.lacking(step)), None)
    return redirect("offer-hours", step.pk) if step else redirect("method", method.pk)


@needs("change_fill")
def offer_hours(request: Request, pk: int) -> HttpResponse:
    step = get_object_or_404(Step, pk=pk)
    form = OfferForm(posted(request), initial={"hours": step.usual_hours or None})
    if form.is_valid():
        with form.showing_refusals():
            count = len({fill.lift_label for fill in offers.give_hours(step, form.cleaned_data["hours"], request.user)})
            messages.success(request, _("Stopes changed: %(count)s.") % {"count": count})
            return redirect("method", step.method_id)
    stopes = list(dict.fromkeys(fill.lift_label for fill in offers.lacking(step)))
    context = {"form": form, "step": step, "method": step.method, "stopes": stopes}
    return render(request, "scheduling/methods/offer.html", context)


@needs("change_fill")
def apply_method(request: Request, pk: int) -> HttpResponse:
    method, form = _method(pk), ServiceForm(posted(request))
    if form.is_valid():
        with form.showing_refusals():
            count = len(offers.work_out_waiting(method, request.user))
            messages.success(request, _("Stopes changed: %(count)s.") % {"count": count})
            return redirect("method", pk)
    stopes = [lift.first.lift_label for lift in offers.sized_and_waiting(method)]
    return render(request, "scheduling/methods/apply.html", {"form": form, "method": method, "stopes": stopes})


@needs("add_recipe")
def new_recipe(request: Request) -> HttpResponse:
    return _recipe_page(request, Recipe(), _("New recipe"))


@needs("change_recipe")
def edit_recipe(request: Request, pk: int) -> HttpResponse:
    recipe = get_object_or_404(Recipe, pk=pk)
    return _recipe_page(request, recipe, _("Recipe %(name)s") % {"name": recipe})


def _recipe_page(request: Request, recipe: Recipe, heading: str) -> HttpResponse:
    form, is_stored = RecipeForm(posted(request), recipe), bool(recipe.pk)
    if _removed(request, form, methods.remove_recipe, recipe):
        return redirect("methods")
    if form.is_valid():
        with form.showing_refusals():
            methods.save_recipe(recipe, request.user)
            messages.success(request, _("The recipe %(name)s is saved.") % {"name": recipe})
            return redirect("methods")
    lead = _("A change counts for every stope that has this recipe. For a new mix, add a new recipe.")
    return _form_page(request, form, heading, removable=is_stored, lead=lead if is_stored else "")
