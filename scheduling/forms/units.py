"""A unit's set-up, for an engineer who needs none of the admin's reliability pages."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from equipment.models import Kind, Silo, Unit, WorkingTime
from equipment.models.plant import SHARED_CAPACITY
from scheduling.forms.base import AmountField, ServiceForm
from scheduling.services.unit_set_up import SILO_FIELDS


def _amount(model: Any, name: str) -> AmountField:
    field = model._meta.get_field(name)
    return AmountField(label=field.verbose_name, help_text=field.help_text, required=False)


class UnitForm(ServiceForm):
    code = forms.CharField(label=_("Code"), max_length=100, help_text=_("Its code, such as PM-1 or Team 2."))
    kind = forms.ModelChoiceField(Kind.objects.all(), label=_("Used as"))
    capacity = forms.IntegerField(label=_("Stopes at once"), min_value=1, max_value=10_000, required=False)
    working_time = forms.ModelChoiceField(
        WorkingTime.objects.all(), label=_("Working time"), required=False, empty_label=_("Whenever there is work")
    )
    capacity_t = AmountField(label=_("Silo capacity (t)"), help_text=_("Empty: it has no silo."), required=False)
    reserve_t = _amount(Silo, "reserve_t")
    refill_h = _amount(Silo, "refill_h")
    feed_tph = _amount(Silo, "feed_tph")
    feed_working_time = forms.ModelChoiceField(
        WorkingTime.objects.all(), label=_("Working time of the feed"), required=False, empty_label=_("Never stops")
    )
    service_every_h = _amount(Unit, "service_every_h")
    maintenance_h = _amount(Unit, "maintenance_h")

    def __init__(self, data: Any, unit: Unit | None) -> None:
        super().__init__(data)
        silo = unit.silo if unit and unit.has_silo else None
        self.initial = {name: getattr(silo if name in SILO_FIELDS else unit, name, None) for name in self.fields}
        if not (silo and silo.is_fed):
            self.initial["feed_working_time"] = WorkingTime.objects.filter(usual=WorkingTime.Usual.MILL).first()
        if unit is None:
            hint = gettext("Empty: 1, or %(shared)s for a new water or binder unit.")
            self.fields["capacity"].help_text = hint % {"shared": SHARED_CAPACITY}
        for name in ("service_every_h", "maintenance_h"):
            if unit and (inherited := getattr(unit.equipment_type, name, None)) is not None:
                self.fields[name].widget.attrs["placeholder"] = f"{inherited:g}"

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        sections = {
            gettext("Unit"): ("code", "kind", "capacity", "working_time"),
            gettext("Silo"): SILO_FIELDS,
            gettext("Maintenance"): ("service_every_h", "maintenance_h"),
        }
        return [(title, [self[name] for name in names]) for title, names in sections.items()]
