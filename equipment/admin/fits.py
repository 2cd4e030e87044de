"""Making a fit, reading it, and applying it."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from backfillplanner.errors import InputError
from equipment import proposals
from equipment.admin.base import PagesAdmin
from equipment.admin.fit_page import fit_page
from equipment.models import Fit
from equipment.reliability.files import write_intervals
from equipment.reliability.fitting import CannotFit, Verdict, rounded

VERDICTS = {
    Verdict.TOO_FEW: _("too few failures"),
    Verdict.NO_WEAR: _("no wear"),
    Verdict.UNCLEAR: _("wear is not shown"),
    Verdict.WEARS: _("it wears"),
}


class FitForm(forms.ModelForm):
    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and not self.errors:
            try:
                self.instance = proposals.propose(self.instance.equipment_type, self.instance.gamma_h)
            except CannotFit as error:
                self.add_error(None, ValidationError(str(error)))


@admin.register(Fit)
class FitAdmin(PagesAdmin):
    """A fit is never changed or deleted: it says where a type's parameters came from."""

    form = FitForm
    add_form_template = "admin/equipment/new_fit.html"
    fields = ["equipment_type", "gamma_h"]
    list_display = ["made_at", "equipment_type", "failures", "beta", "eta", "finding", "made_by", "applied_at"]
    list_filter = ["equipment_type"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Fit]:
        return super().get_queryset(request).select_related("equipment_type").defer("data")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/apply/", require_POST(self.apply_view), "apply"),
            self.route("<int:pk>/data.csv", self.data_view, "data"),
            *super().get_urls(),
        ]

    def save_model(self, request: HttpRequest, obj: Fit, form: Any, change: bool) -> None:
        obj.made_by = request.user.get_username()
        obj.save()

    def response_add(self, request: HttpRequest, obj: Fit, post_url_continue: str | None = None) -> HttpResponse:
        return redirect(obj)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **options: Any) -> HttpResponse:
        self.require(request, "view_fit")
        if (fit := self.get_object(request, object_id)) is None:
            raise Http404
        title = _("Reliability fit: %(type)s") % {"type": fit.equipment_type}
        return self.page(request, "fit.html", title=title, original=fit, **fit_page(fit))

    def apply_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.require(request, "change_equipmenttype")
        fit = get_object_or_404(Fit, pk=pk)
        try:
            proposals.apply(fit, request.user.get_username())
        except InputError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, _("The fit is applied. The next run uses it; stored versions stay as they are."))
        return redirect(fit)

    def data_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.require(request, "view_fit")
        data = write_intervals(proposals.intervals_of(get_object_or_404(Fit, pk=pk)))
        disposition = content_disposition_header(True, f"fit-{pk}.csv") or ""
        return HttpResponse(data, "text/csv; charset=utf-8", headers={"Content-Disposition": disposition})

    @admin.display(description=_("failures"))
    def failures(self, fit: Fit) -> int:
        return proposals.estimate_of(fit).failures

    @admin.display(description=_("shape β"))
    def beta(self, fit: Fit) -> str | None:
        estimate = proposals.estimate_of(fit)
        return None if estimate.verdict == Verdict.TOO_FEW else rounded(estimate.beta)

    @admin.display(description=_("scale η (h)"))
    def eta(self, fit: Fit) -> str | None:
        estimate = proposals.estimate_of(fit)
        return None if estimate.verdict == Verdict.TOO_FEW else rounded(estimate.eta)

    @admin.display(description=_("finding"))
    def finding(self, fit: Fit) -> str:
        return str(VERDICTS[proposals.estimate_of(fit).verdict])
