"""Looking at, editing, comparing and approving versions."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scheduling.forms.base import ServiceForm, SiteTimeField, UnitsByKind
from scheduling.models import Schedule
from scheduling.notes import Note, note_data
from scheduling.reports.timetable import Timetable


class ScheduleFilter(forms.Form):
    status = forms.ChoiceField(
        label=_("Status"), required=False, choices=[("", _("All versions")), *Schedule.Status.choices]
    )


class ChartForm(forms.Form):
    """The filters and the zoom of the two Gantt charts. The page's script fills in the hidden fields."""

    level = forms.CharField(label=_("Level"), required=False, strip=False, widget=forms.Select)
    unit = forms.CharField(label=_("Unit"), required=False, strip=False, widget=forms.Select)
    px_per_hour = forms.FloatField(required=False, min_value=0, widget=forms.HiddenInput)
    width = forms.IntegerField(required=False, min_value=100, max_value=10_000, widget=forms.HiddenInput)

    def __init__(self, data: Any, timetable: Timetable) -> None:
        super().__init__(data)
        levels, units = timetable.levels, [unit.id for unit in timetable.units]
        for field, everything, names in (("level", _("All levels"), levels), ("unit", _("All units"), units)):
            self.fields[field].widget.choices = [("", everything), *((name, name) for name in names)]

    def asked(self) -> dict[str, Any]:
        """What makes no sense is left out."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value not in ("", None)}


class MoveForm(UnitsByKind):
    start = SiteTimeField(label=_("Start"), required=False, help_text=_("Leave it empty to fix only the units."))

    def __init__(self, data: Any, schedule: Schedule, label: str) -> None:
        stope = next(stope for stope in schedule.case.stopes if stope.id == label)
        planned = next(planned for planned in schedule.plan.stopes if planned.id == label)
        super().__init__(data, initial={"start": schedule.at(planned.start_h)})
        reaching = [unit for unit in schedule.case.units if unit.levels is None or stope.level in unit.levels]
        units = [(unit.kind, unit.id) for unit in reaching if unit.kind in planned.units]
        self.offer_units(units, stope.pinned_units.values(), gettext("Any"))
        for field, kind in self.kinds.items():
            self.fields[field].help_text = gettext("In this version: %(unit)s") % {"unit": planned.units[kind]}


class VersionField(forms.ModelChoiceField):
    def __init__(self, label: Any) -> None:
        super().__init__(Schedule.objects.only("number", "name", "status", "what_if"), label=label, empty_label=None)

    def label_from_instance(self, schedule: Any) -> str:
        return f"{schedule} · {gettext('What-if') if schedule.what_if else schedule.get_status_display()}"


class CompareForm(forms.Form):
    before = VersionField(_("From"))
    after = VersionField(_("To"))


class RejectForm(ServiceForm):
    reason = forms.CharField(
        label=_("Reason"), max_length=1000, help_text=_("It stays with the version, for everyone to read.")
    )


class ReviewedForm(ServiceForm):
    """Valid only if the changes that the page showed are still all that has changed."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, changes: Sequence[Note]) -> None:
        super().__init__(data)
        self.digest = hashlib.sha256(json.dumps(note_data(changes), default=str).encode()).hexdigest()
        self.changes = changes

    def clean(self) -> dict[str, Any]:
        if self.changes and self.cleaned_data.get("seen") != self.digest:
            raise forms.ValidationError(_("More has changed since you opened this page. Read the list again."))
        return super().clean()
