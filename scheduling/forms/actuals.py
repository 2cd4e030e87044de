"""Recording what happened, and setting the clock that says what has."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from backfillplanner.templatetags.ui import tonnes
from equipment.models import Unit
from scheduling import services
from scheduling.forms.base import AmountField, RevisionForm, ServiceForm, SiteTimeField, UnitsByKind
from scheduling.models import Fill


class FillRecordForm(RevisionForm, UnitsByKind):
    started = SiteTimeField(label=_("Started"), help_text=_("When the first work on it began."))
    finished = SiteTimeField(
        label=pgettext_lazy("time", "Finished"),
        required=False,
        help_text=_("Leave it empty if the stope is still under way."),
    )
    tonnes_placed = AmountField(
        label=_("Tonnes placed"), required=False, help_text=_("Leave it empty if the planned tonnes were placed.")
    )
    full = forms.TypedChoiceField(
        label=_("Is the stope full?"),
        required=False,
        widget=forms.RadioSelect,
        choices={"True": _("Yes, it takes no more"), "False": _("No, plan the rest as a further pour")},
        coerce=lambda answer: answer == "True",
        empty_value=None,
    )
    awaiting_pour = forms.BooleanField(
        label=_("The pour has not begun"),
        required=False,
        help_text=_("The next plan may then choose the time and the units of the pour."),
    )
    pour_started = SiteTimeField(
        label=_("Pour started"),
        required=False,
        help_text=_("Give this only if the pour did not begin straight after the preparation."),
    )
    expected_finish = SiteTimeField(
        label=_("Expected to finish"),
        required=False,
        help_text=_("Give this only if the work takes more or less time than planned."),
    )

    def __init__(self, data: Any, fill: Fill) -> None:
        proposed = services.proposed_record(fill)
        due = next((work for work in services.unrecorded_work() if work.fill == fill), None)
        if due and not due.breakdown and due.end <= SiteSettings.load().now():
            proposed["finished"] = due.end
        if fill.full and not fill.is_short(fill.tonnes_placed):
            proposed["full"] = None  # So that a correction which makes it short is asked about.
        self.fill = fill
        super().__init__(data, initial=proposed | {"revision": fill.revision})
        # A unit that has been retired since may well have done the work.
        then = Unit.objects.in_service(min(fill.ready, proposed["started"])) | Unit.objects.filter(fills=fill)
        units = Unit.objects.filter(pk__in=then.exclude(kind__steps=None).values("pk"))
        self.offer_units(units.values_list("kind__name", "code"), proposed["units"], gettext("Not known"))

    def clean(self) -> dict[str, Any]:
        # A finish that the form proposed must not outweigh what the planner has just said.
        given = self.cleaned_data
        unfinished = any(given.get(name) for name in {"awaiting_pour", "expected_finish"} & {*self.changed_data})
        if unfinished and given.get("finished"):
            self.add_error("finished", _("Leave this empty while the stope is still under way."))
        if not given.get("finished"):
            given["full"] = None
        elif given.get("full") is None and self.fill.is_short(placed := given.get("tonnes_placed")):
            amounts = {"placed": tonnes(placed), "planned": tonnes(self.fill.total_tonnes)}
            self.add_error(
                "full",
                _("%(placed)s is well short of the %(planned)s planned. Say whether the stope is full.") % amounts,
            )
        return super().clean()

    def record(self) -> dict[str, Any]:
        """Keywords for `services.record_fill`."""
        record = {name: self.cleaned_data[name] for name in self.declared_fields}
        return record | {"units": list(self.chosen_units().values())}


class StopRecordForm(ServiceForm):
    unit = forms.ModelChoiceField(Unit.objects.none(), label=_("Unit"), empty_label="–")
    type = forms.ChoiceField(label=_("What was done"), choices={"refill": _("Refill"), "maintenance": _("Maintenance")})
    start = SiteTimeField(label=_("Start"))
    end = SiteTimeField(label=_("End"), required=False, help_text=_("Empty: it takes the unit's usual time."))
    note = forms.CharField(label=_("Note"), required=False, max_length=2000)

    def __init__(self, data: Any, due: services.DueWork | None) -> None:
        """`due` is the planned stop that the record stands for, if any."""
        now = SiteSettings.load().now()
        planned = {"unit": due.unit, "type": due.type, "start": due.start} if due else {}
        super().__init__(data, initial={"start": now} | planned)
        machines = (
            Q(silo__isnull=False)
            | Q(equipment_type__isnull=False)
            | Q(maintenance_h__isnull=False)
            | Q(eta_h__isnull=False)
        )
        units = Unit.objects.in_service(due.start if due else now)
        self.fields["unit"].queryset = units if due else units.filter(machines)  # type: ignore[attr-defined]
        self.fields["unit"].disabled = self.fields["type"].disabled = due is not None


class PlanningDateForm(ServiceForm):
    planning_date = SiteTimeField(
        label=_("Planning date"), required=False, help_text=_("Leave it empty to use the real time.")
    )
