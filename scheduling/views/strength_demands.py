"""One cure link: the test that it demands, and the engineer's release."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import ServiceForm, posted
from scheduling.forms.strength import DemandForm, ReleaseForm
from scheduling.models import CureLink
from scheduling.services.strength_demands import demand_of, evidence
from scheduling.services.strength_verdicts import verdict_on
from scheduling.strength_plot import strength_plot


def _link(pk: int) -> CureLink:
    return get_object_or_404(CureLink.objects.select_related("fill__stope", "after__stope", "after__recipe"), pk=pk)


def _standing(link: CureLink) -> dict[str, Any]:
    if not (demand := demand_of(link)):
        return {"link": link}
    verdict = verdict_on(demand)
    plot = strength_plot(verdict.tests, verdict.pour.recipe, demand)
    return {"link": link, "verdict": verdict, "plot": plot, "seen": evidence(verdict)}


@needs("change_strengthdemand")
def demand(request: Request, pk: int) -> HttpResponse:
    link = _link(pk)
    own, recipe = demand_of(link), link.after.recipe
    design = {"mpa": recipe.strength_mpa, "age_days": recipe.strength_age_days} if recipe else {}
    form = DemandForm(posted(request), initial=vars(own) if own else design)
    if form.is_valid():
        with form.showing_refusals():
            if "drop" in request.POST:
                services.drop_demand(link, request.user)
                done = _("%(stope)s no longer waits for a test of %(other)s.")
            else:
                services.demand_test(link, request.user, **form.cleaned_data)
                done = _("%(stope)s now waits for a passed test of %(other)s.")
            messages.success(request, done % {"stope": link.fill, "other": link.after})
            return redirect("stope-strength", link.fill_id)
    return render(request, "scheduling/strength/demand.html", {"form": form, "link": link, "demand": own})


@needs("add_strengthrelease")
def release(request: Request, pk: int) -> HttpResponse:
    link, form = _link(pk), ReleaseForm(posted(request))
    if form.is_valid():
        with form.showing_refusals():
            services.sign_release(link, request.user, **form.cleaned_data)
            messages.success(request, _("Your release of %(stope)s is recorded.") % {"stope": link.fill})
            return redirect("stope-strength", link.fill_id)
    return render(request, "scheduling/strength/release.html", {"form": form, **_standing(link)})


@needs("add_strengthrelease")
def revoke(request: Request, pk: int) -> HttpResponse:
    link, form = _link(pk), ServiceForm(posted(request))
    if form.is_valid():
        with form.showing_refusals():
            services.revoke_release(link, request.user)
            messages.success(request, _("The release of %(stope)s is revoked.") % {"stope": link.fill})
            return redirect("stope-strength", link.fill_id)
    return render(request, "scheduling/strength/revoke.html", {"form": form, "link": link})
