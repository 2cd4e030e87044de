"""Spreads and repair times, and the what-if of a type's best threshold."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from equipment.models import EquipmentType
from equipment.models.base import LONGEST_STOP_H
from scheduling.engine import limits
from scheduling.forms.base import AmountField, ServiceForm


class SpreadForm(ServiceForm):
    percent = AmountField(label=_("Spread (per cent)"), required=False, max_value=100 * limits.SPREAD)

    def spread(self) -> float | None:
        percent = self.cleaned_data["percent"]
        return None if percent is None else round(percent / 100, 12)


class RepairForm(ServiceForm):
    hours = AmountField(label=_("repair time (h)"), required=False, max_value=LONGEST_STOP_H)


class ThresholdForm(ServiceForm):
    threshold = forms.FloatField()

    def __init__(self, data: Any, equipment_type: EquipmentType) -> None:
        super().__init__(data)
        self.fields["units"] = forms.ModelMultipleChoiceField(equipment_type.units.all())
