"""The Performance page and its downloads."""

from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from scheduling.access import Request, needs
from scheduling.forms.base import ServiceForm
from scheduling.performance.documents import download
from scheduling.performance.period import period_of
from scheduling.performance.report import performance


def _day(label: Any) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class PeriodForm(ServiceForm):
    first = _day(_("First day"))
    last = _day(_("Last day"))


@needs("view_schedule")
def performance_page(request: Request, extension: str = "") -> HttpResponseBase:
    form, report = PeriodForm(request.GET), None
    if form.is_valid():
        with form.showing_refusals():
            report = performance(period_of(**form.cleaned_data))
    if report and extension:
        return download(report, extension)
    return render(request, "scheduling/performance.html", {"form": form, "report": report})
