"""Recording what happened."""

from collections.abc import Iterable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from backfillplanner.models import SiteSettings
from backfillplanner.templatetags.ui import tonnes
from scheduling import services
from scheduling.access import Request, needs
from scheduling.forms.actuals import FillRecordForm, PlanningDateForm, StopRecordForm
from scheduling.forms.base import RevisionForm, posted, refusal_text
from scheduling.forms.breakdowns import BreakdownForm
from scheduling.models import Fill, Schedule, ScheduledFill
from scheduling.views.stopes import fill_or_404, standings

LIST_LENGTH = 8
MOST_WARNINGS = 5


@needs("change_fill")
def record(request: Request) -> HttpResponse:
    now, due = SiteSettings.load().now(), services.unrecorded_work()
    fills = Fill.objects.select_related("stope").exclude(pk__in=[work.fill.pk for work in due if work.fill])
    coming = ScheduledFill.objects.filter(
        schedule__status=Schedule.Status.PUBLISHED,
        fill__status=Fill.Status.WAITING,
        fill__on_hold=False,
        start__gte=now,
    )
    context = {
        "now": now,
        "due": due,
        "breakdowns": services.open_breakdowns(),
        "stop_matches": services.stop_matches(),
        "under_way": fills.filter(status=Fill.Status.UNDER_WAY).order_by("started"),
        "coming": coming.select_related("fill__stope").order_by("start")[:LIST_LENGTH],
        "finished": fills.filter(finished__isnull=False).order_by("-finished")[:LIST_LENGTH],
    }
    return render(request, "scheduling/record/index.html", context)


@needs("change_fill")
@require_POST
def accept(request: Request) -> HttpResponse:
    """Only the work that the page showed: more may have fallen due since."""
    if not (keys := request.POST.getlist("only") or request.POST.getlist("key")):
        messages.info(request, _("Nothing is ticked, so nothing was recorded."))
        return redirect("record")
    try:
        accepted = services.accept_as_planned(request.user, keys)
    except services.Refusal as refusal:
        messages.error(request, refusal_text(refusal))
        return redirect("record")
    if accepted:
        messages.success(request, _("Entries recorded as planned: %(count)s.") % {"count": len(accepted)})
        for note in [work.breakdown.note for work in accepted if work.breakdown][:MOST_WARNINGS]:
            messages.warning(request, note.text)
        _warn_of_broken_rules(request, (work.fill for work in accepted if work.fill))
    if left := [str(work.fill) for work in services.unrecorded_work() if work.key in keys and work.type == "start"]:
        text = _("After a breakdown or an interrupted pour, these cannot have started as planned: %(stopes)s.")
        messages.warning(request, text % {"stopes": ", ".join(left)})
    elif not accepted:
        messages.info(request, _("That work is recorded already."))
    return redirect("record")


@needs("change_fill")
def record_stope(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    answered = "breakdown" in request.POST
    breakdowns = services.recorded_breakdowns([fill] if fill.started else [])
    question = BreakdownForm(request.POST if answered else None, breakdowns[0]) if breakdowns else None
    form = FillRecordForm(None if answered else posted(request), fill)
    if question and question.is_valid():
        with question.showing_refusals():
            if (unit := question.answers().get(fill.label)) is None:
                return redirect("record")
            services.record_breakdown(fill, request.user, unit, revision=question.cleaned_data["revision"])
            return _saved(request, fill_or_404(pk))
    if form.is_valid():
        with form.showing_refusals():
            return _saved(request, services.record_fill(fill, request.user, **form.record()))
    context = {"fill": fill, "form": form, "question": question, "row": standings([fill])[0]}
    return render(request, "scheduling/record/stope.html", context)


def _saved(request: Request, fill: Fill) -> HttpResponse:
    messages.success(request, _("The record of stope %(stope)s is saved.") % {"stope": fill})
    if (rest := fill.rest) and not rest.started:
        facts = {"tonnes": tonnes(rest.total_tonnes), "rest": rest}
        messages.info(
            request,
            _("The other %(tonnes)s are now a further pour, called %(rest)s. Generate a schedule to plan them.")
            % facts,
        )
    _warn_of_broken_rules(request, fill.parts.filter(part__gte=fill.part))
    return redirect("record")


@needs("change_fill")
def clear_record(request: Request, pk: int) -> HttpResponse:
    fill = fill_or_404(pk)
    form = RevisionForm(posted(request), initial={"revision": fill.revision})
    if form.is_valid():
        with form.showing_refusals():
            services.clear_record(fill, request.user, **form.cleaned_data)
            messages.success(request, _("Stope %(stope)s is waiting again.") % {"stope": fill})
            return redirect("stope", pk)
    return render(request, "scheduling/record/clear.html", {"fill": fill, "form": form})


@needs("change_fill")
def record_stop(request: Request) -> HttpResponse:
    key = request.GET.get("key", "")
    due = next((work for work in services.unrecorded_work() if work.unit and work.key == key), None) if key else None
    if key and not due:
        messages.info(request, _("That work is recorded already."))
        return redirect("record")
    form = StopRecordForm(posted(request), due)
    if form.is_valid():
        with form.showing_refusals():
            stop = services.record_stop(user=request.user, key=key, **form.cleaned_data)
            messages.success(request, _("It is recorded in the ledger of %(unit)s.") % {"unit": stop.unit})
            return redirect("record")
    return render(request, "scheduling/record/stop.html", {"form": form, "due": due})


@needs("change_run")
def planning_date(request: Request) -> HttpResponse:
    form = PlanningDateForm(posted(request), initial={"planning_date": SiteSettings.load().planning_date})
    if form.is_valid():
        with form.showing_refusals():
            chosen = None if "real" in request.POST else form.cleaned_data["planning_date"]
            services.set_planning_date(chosen, request.user)
            messages.success(
                request, _("The planning date is set.") if chosen else _("The site now uses the real time.")
            )
            return redirect("overview")
    return render(request, "scheduling/record/planning_date.html", {"form": form})


def _warn_of_broken_rules(request: Request, fills: Iterable[Fill]) -> None:
    for note in services.broken_facts(fills)[:MOST_WARNINGS]:
        messages.warning(request, note.text)
