"""The first-run checklist, and the three things on it that are quicker typed than imported."""

import re
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.decorators import permission_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from backfillplanner.tabular.writing import write_csv
from scheduling.access import Request, needs
from scheduling.forms.base import AmountField, ServiceForm, posted
from scheduling.imports.checklist import checklist
from scheduling.imports.kinds.levels import Levels
from scheduling.imports.ready_made import READY_MADE
from scheduling.imports.running import run_import
from scheduling.imports.steps import OFFERED, NewStep, set_up_steps
from scheduling.models import Step
from scheduling.models.layout import MAX_HOURS
from scheduling.names import joined, parted


class SiteForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [(name, name) for name in sorted(available_timezones() - {"localtime", "Factory"})],
        help_text=_("Every page and document shows times in this zone."),
    )

    class Meta:
        model = SiteSettings
        fields = ["name", "time_zone", "pour_rate"]


class StepForm(forms.Form):
    name = forms.CharField(label=_("Work"), max_length=100, required=False)
    needs = forms.CharField(label=_("It needs one of each"), max_length=1000, required=False)
    pours = forms.BooleanField(label=_("Places fill"), required=False)
    usual_hours = AmountField(label=_("Usual hours"), max_value=MAX_HOURS, required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


StepForms = forms.formset_factory(StepForm, extra=2, max_num=50, validate_max=True)


class LevelsForm(ServiceForm):
    names = forms.CharField(
        label=_("Levels"),
        max_length=20_000,
        widget=forms.Textarea({"rows": 6}),
        help_text=_("One on each line, or parted by commas, named as your stope list names them."),
    )


@require_safe
@needs("view_fill")
def show_checklist(request: Request) -> HttpResponse:
    return render(request, "imports/checklist.html", {"checklist": checklist(request.user)})


@permission_required("backfillplanner.change_sitesettings", raise_exception=True)
def name_site(request: Request) -> HttpResponse:
    form = SiteForm(posted(request), instance=SiteSettings.load())
    if form.is_valid():
        form.save()
        return redirect("imports:checklist")
    is_new = not (form.is_bound or SiteSettings.objects.exists())
    return render(request, "imports/site.html", {"form": form, "is_new": is_new})


@needs("add_step")
def choose_steps(request: Request) -> HttpResponse:
    if request.method != "POST" and Step.objects.exists():
        return redirect("imports:checklist")
    offered = [
        {**step._asdict(), "needs": joined(map(str, step.needs)), "usual_hours": step.usual_hours or None}
        for step in OFFERED
    ]
    rows, refusal = StepForms(posted(request), initial=offered), ""
    for row in rows:
        row.empty_permitted = False
    if rows.is_valid():
        named = [row for row in rows.cleaned_data if row["name"]]
        steps = [NewStep(row["name"], parted(row["needs"]), row["pours"], row["usual_hours"] or 0) for row in named]
        try:
            set_up_steps(steps, request.user)
            return redirect("imports:checklist")
        except InputError as error:
            refusal = str(error)
    return render(request, "imports/steps.html", {"rows": rows, "refusal": refusal, "ready_made": READY_MADE})


@needs("add_level")
def add_levels(request: Request) -> HttpResponse:
    form = LevelsForm(posted(request))
    if form.is_valid():
        names = dict.fromkeys(
            name for line in re.split(r"[\r\n\t]+", form.cleaned_data["names"]) for name in parted(line)
        )
        importer = Levels()
        content = write_csv(importer.columns, [{"level": name} for name in names])
        with form.showing_refusals():
            preview = run_import(importer, content, gettext("Levels"), user=request.user)
            if preview.saved:
                return redirect("imports:checklist")
            form.add_error(
                "names", [f"{line.cells[0]}: {fault.cause}" for line in preview.lines for fault in line.faults]
            )
    return render(request, "imports/levels.html", {"form": form})
