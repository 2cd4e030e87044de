"""What the ledger's forms share: site time, plain numbers, and a guard against overwriting someone else's change."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from equipment import audit


class MomentField(forms.DateTimeField):
    """The admin's own widget offers the browser's "now", which is neither the site's time nor its planning date."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        try:
            return super().to_python(value)
        except ValidationError as error:
            if error.code != "ambiguous_timezone" or not error.params:
                raise
            wall = error.params["datetime"]
        first = timezone.make_aware(wall)
        if datetime.fromtimestamp(first.timestamp(), first.tzinfo).replace(tzinfo=None) != wall:
            raise ValidationError(_("The site’s clocks skip this time, as they go forward. Choose another."))
        return datetime.fromtimestamp(first.timestamp(), timezone.get_fixed_timezone(0))


class AmountInput(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        return super().format_value(int(value) if isinstance(value, float) and value.is_integer() else value)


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
        # A time that was not touched keeps its seconds, and its place in an hour that comes twice.
        for name, value in self.cleaned_data.items():
            shown = self.initial.get(name)
            if isinstance(value, datetime) and isinstance(shown, datetime) and _as_shown(shown) == _as_shown(value):
                self.cleaned_data[name] = shown
        return self.cleaned_data


def _as_shown(moment: datetime) -> datetime:
    return timezone.make_naive(moment).replace(second=0, microsecond=0)
