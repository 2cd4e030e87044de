"""Holding, pinning, splitting and removing a stope. Each is a small page with one form."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import RevisionForm, posted
from scheduling.forms.stopes import HoldForm, PinForm, RemoveForm, SplitForm, SplitPourForm
from scheduling.services import hold_fill, pin_fill, release_fill, remove_fill, remove_stope, split_fill
from scheduling.services.lifts import standing_for
from scheduling.views.stopes import fill_or_404, standings


@needs("change_fill")
def hold(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = HoldForm(posted(request), initial={"revision": fill.revision, "hold_reason": fill.hold_reason})
    if form.is_valid():
        with form.showing_refusals():
            hold_fill(fill, request.user, form.cleaned_data["hold_reason"], revision=form.cleaned_data["revision"])
            messages.success(request, _("Stope %(stope)s is on hold.") % {"stope": fill})
            return redirect("stope", pk)
    return render(request, "scheduling/stopes/hold.html", {"fill": fill, "form": form})


@needs("change_fill")
def release(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = RevisionForm(posted(request), initial={"revision": fill.revision})
    if form.is_valid():
        with form.showing_refusals():
            release_fill(fill, request.user, **form.cleaned_data)
            messages.success(request, _("Stope %(stope)s is released, and goes into the next plan.") % {"stope": fill})
            return redirect("stope", pk)
    return render(request, "scheduling/stopes/release.html", {"fill": fill, "form": form})


@needs("change_fill")
def pin(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = PinForm(posted(request), fill)
    if form.is_valid():
        start, units = form.cleaned_data["pinned_start"], list(form.chosen_units().values())
        if "unpin" in request.POST:
            start, units = None, []
        with form.showing_refusals():
            pin_fill(fill, request.user, start, units, revision=form.cleaned_data["revision"])
            done = _("Stope %(stope)s is pinned.") if start or units else _("Stope %(stope)s has no pin now.")
            messages.success(request, done % {"stope": fill})
            return redirect("stope", pk)
    return render(request, "scheduling/stopes/pin.html", {"fill": fill, "form": form, "row": standings([fill])[0]})


@needs("add_fill")
def split(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    lifts = services.lifts_needed([fill], services.largest_pours()).get(fill.pk, 2)
    form = SplitForm(posted(request), initial={"revision": fill.revision, "lifts": lifts})
    if form.is_valid():
        with form.showing_refusals():
            labels = ", ".join(part.label for part in split_fill(fill, request.user, **form.cleaned_data))
            messages.success(request, _("The stope is split into these lifts: %(lifts)s.") % {"lifts": labels})
            return redirect("stope", pk)
    return render(request, "scheduling/stopes/split.html", {"fill": fill, "form": form})


@needs("add_fill")
def split_pour(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    pours = max(2, standings([fill])[0].pours_needed)
    form = SplitPourForm(posted(request), initial={"revision": fill.revision, "pours": pours})
    if form.is_valid():
        with form.showing_refusals():
            goes = services.split_pour(fill, request.user, **form.cleaned_data)
            messages.success(request, _("It is now poured in %(count)s goes.") % {"count": len(goes)})
            return redirect("stope", pk)
    return render(request, "scheduling/stopes/split_pour.html", {"fill": fill, "form": form})


@needs("change_fill")
def work_out(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = RevisionForm(posted(request), initial={"revision": fill.revision})
    if form.is_valid():
        with form.showing_refusals():
            services.work_out_again(fill, request.user, **form.cleaned_data)
            messages.success(request, _("Stope %(stope)s is saved.") % {"stope": fill.lift_label})
            return redirect("stope", standing_for(fill).pk)
    return render(request, "scheduling/stopes/work_out.html", {"fill": fill, "form": form})


@needs("delete_fill")
def remove(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = RemoveForm(posted(request), fill)
    if form.is_valid():
        with form.showing_refusals():
            whole = form.cleaned_data.pop("whole", False)
            deleted = (remove_stope if whole else remove_fill)(fill, request.user, **form.cleaned_data)
            done = _("Stope %(stope)s is deleted.") if deleted else _("Stope %(stope)s is withdrawn.")
            messages.success(request, done % {"stope": fill.lift_label if whole else fill})
            return redirect("stopes")
    return render(request, "scheduling/stopes/remove.html", {"fill": fill, "form": form})
