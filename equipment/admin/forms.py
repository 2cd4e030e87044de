"""What the ledger's forms share: site time, plain numbers, and a guard against overwriting someone else's change."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from backfillplanner.forms import AmountInput, MomentField
from equipment import audit

FIELD_OPTIONS: dict[type[models.Field], dict[str, Any]] = {
    models.DateTimeField: {"form_class": MomentField, "widget": MomentField.widget},
    models.FloatField: {"widget": AmountInput},
    models.TextField: {"widget": forms.Textarea({"rows": 2, "class": "vLargeTextField"})},
}


class LedgerForm(forms.ModelForm):
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            self.initial["seen"] = audit.latest_change(self.instance)

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.cleaned_data.get("seen") not in (None, self.initial.get("seen")):
            raise ValidationError(_("Someone else has changed this since you opened it. Open it again to see how."))
        # A time that was not touched keeps its seconds.
        for name, value in self.cleaned_data.items():
            shown = self.initial.get(name)
            if isinstance(shown, datetime) and shown.replace(second=0, microsecond=0) == value:
                self.cleaned_data[name] = shown
        return self.cleaned_data
