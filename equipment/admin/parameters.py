"""The reliability parameters on a type's or a unit's form, with what they mean."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from equipment.admin.base import PlantAdmin
from equipment.charts import Place
from equipment.explanations import meaning
from equipment.ledger import UnitState
from equipment.models import EquipmentType
from equipment.models.wear import ALL_PARAMETERS, WearParameters, check_wear, service_from
from equipment.wording import number

PARAMETER_FIELDS = (*ALL_PARAMETERS, "repair_h", "what_they_mean")


def explain(own: WearParameters, inherited: EquipmentType | None, members: int) -> tuple[list[str], bool]:
    """What these parameters mean, or why they would be refused; and which of the two it is."""
    try:
        own.clean_fields(exclude={field.name for field in own._meta.fields} - set(ALL_PARAMETERS))
        check_wear(_("The machine"), members, own, inherited)
    except ValidationError as error:
        return _reasons(error.message_dict), True
    return meaning(service_from(own, inherited), members), False


def _reasons(errors: Any) -> list[str]:
    labels = {field.name: field.verbose_name for field in EquipmentType._meta.fields}
    return [f"{labels[name]}: {text}" if name in labels else text for name, texts in errors.items() for text in texts]


class TrialForm(forms.Form):
    """Parameters as they are being typed."""

    equipment_type = forms.ModelChoiceField(EquipmentType.objects.all(), required=False)
    members = forms.IntegerField(min_value=0, max_value=1000, required=False)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields |= {name: forms.FloatField(required=False) for name in ALL_PARAMETERS}

    def answer(self) -> dict[str, Any]:
        if not self.is_valid():
            return {"texts": _reasons(self.errors), "refused": True, "inherited": {}}
        inherited = self.cleaned_data["equipment_type"]
        own = EquipmentType(**{name: self.cleaned_data[name] for name in ALL_PARAMETERS})
        texts, refused = explain(own, inherited, self.cleaned_data["members"] or 1)
        values = {"repair_h": getattr(inherited, "repair_h", None)}
        values |= {name: getattr(inherited, name, None) for name in ALL_PARAMETERS}
        shown = {name: "" if value is None else number(value, 4) for name, value in values.items()}
        return {"texts": texts, "refused": refused, "inherited": shown}


class ParametersAdmin(PlantAdmin):
    readonly_fields = ["what_they_mean"]

    @admin.display(description=gettext_lazy("What they mean"))
    def what_they_mean(self, row: Any) -> SafeString:
        texts, refused = explain(row, getattr(row, "equipment_type", None), getattr(row, "member_count", 1))
        return format_html(
            '<div id="meaning" class="notice{}" role="status" data-url="{}">{}</div>',
            " error" if refused else "",
            reverse("admin:equipment_equipmenttype_meaning"),
            format_html_join("", "<p>{}</p>", zip(texts)),
        )


def places(plant: list[UnitState]) -> list[Place]:
    return [
        Place(str(each.member or state.unit), each.age_h, state.wear)
        for state in plant
        if state.wear
        for each in state.members
    ]
