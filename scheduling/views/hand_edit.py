"""Moving a stope of a draft, from the form or from the Gantt chart."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from backfillplanner.repeats import ignores_double_click
from backfillplanner.templatetags.ui import duration
from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.base import posted, refusal_text
from scheduling.forms.schedules import MoveForm
from scheduling.models import Schedule


@needs("add_schedule")
@ignores_double_click
def move(request: Request, pk: int) -> HttpResponse:
    schedule = get_object_or_404(Schedule, pk=pk)
    if (label := request.GET.get("stope")) is None:
        return redirect(reverse("schedule", args=[pk], fragment="stopes"))
    if not any(stope.id == label for stope in schedule.case.stopes):
        raise Http404
    form = MoveForm(posted(request), schedule, label)
    if form.is_valid():
        with form.showing_refusals():
            draft = services.move_stope(schedule, request.user, label, form.cleaned_data["start"], form.chosen_units())
            others = [each for each in services.compare(schedule, draft).moved if each.after.label != label]
            facts = {"number": draft.number, "stope": label, "count": len(others)}
            done = _("Saved as version %(number)s. Stopes that moved besides %(stope)s: %(count)s.")
            cost = _("The total delay was %(old)s, and is now %(new)s.")
            delays = {"old": duration(schedule.total_delay_h), "new": duration(draft.total_delay_h)}
            messages.success(request, f"{done % facts} {cost % delays}")
            return redirect("schedule", draft.pk)
    return render(request, "scheduling/schedules/move.html", {"schedule": schedule, "stope": label, "form": form})


@needs("change_fill")
@require_POST
def pin_moves(request: Request, pk: int) -> HttpResponse:
    schedule = get_object_or_404(Schedule, pk=pk)
    try:
        for fill in services.pin_moves(schedule, request.user):
            messages.success(request, _("Stope %(stope)s is pinned.") % {"stope": fill})
    except services.Refusal as refusal:
        messages.error(request, refusal_text(refusal))
    return redirect("schedule", pk)
