"""A test result, what a cure link demands, and an engineer's release."""

from django import forms
from django.utils.translation import gettext_lazy as _

from scheduling.forms.base import AmountField, ServiceForm
from scheduling.models import Fill, Recipe
from scheduling.services.strength_tests import pour_named


class ResultFilter(forms.Form):
    q = forms.CharField(label=_("Stope or sample"), required=False, max_length=100)
    recipe = forms.ModelChoiceField(Recipe.objects.all(), label=_("Recipe"), required=False, empty_label=_("All"))


class ResultForm(ServiceForm):
    fill = forms.CharField(label=_("Pour"), max_length=300, widget=forms.TextInput({"list": "pours"}))
    sample = forms.CharField(label=_("Sample"), help_text=_("Each specimen has its own name."))
    age_days = AmountField(label=_("Age (days)"))
    mpa = AmountField(label=_("Strength (MPa)"))
    note = forms.CharField(label=_("Note"), required=False)

    def clean_fill(self) -> Fill:
        return pour_named(self.cleaned_data["fill"])


class CorrectionForm(ResultForm):
    reason = forms.CharField(label=_("Reason for the correction"), required=False)


class ReasonForm(ServiceForm):
    reason = forms.CharField(label=_("Reason"))


class ReleaseForm(ReasonForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class DemandForm(ServiceForm):
    mpa = AmountField(label=_("Least strength (MPa)"))
    age_days = AmountField(label=_("At an age of (days)"))
