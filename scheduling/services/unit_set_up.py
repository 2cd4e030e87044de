"""Adding or changing a unit together with its silo and its service hours."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backfillplanner.api.fields import save_checked
from equipment.models import Refill, Silo, SiloReading, Unit
from equipment.models.plant import usual_capacity
from scheduling.services.errors import Invalid
from scheduling.services.writing import acting_as, sole_writer

SILO_FIELDS = ("capacity_t", "reserve_t", "refill_h", "feed_tph", "feed_working_time")


def set_up_unit(given: Mapping[str, Any], user: User | None, unit: Unit | None = None) -> Unit:
    """`given` has fields of the unit and of its silo; what it lacks stays. With no `capacity_t` it has no silo."""
    own = {name: value for name, value in given.items() if name not in SILO_FIELDS}
    with sole_writer(), acting_as(user):
        unit = Unit.objects.get(pk=unit.pk) if unit else Unit()
        if own.get("capacity") is None and own.get("kind"):
            own["capacity"] = unit.capacity if unit.pk else usual_capacity(own["kind"].name)
        try:
            save_checked(unit, own)
            if sizes := {name: given[name] for name in SILO_FIELDS if name in given}:
                _set_silo(unit, sizes)
        except ValidationError as error:
            raise Invalid(error.message_dict) from None
        return unit


def _set_silo(unit: Unit, sizes: dict[str, Any]) -> None:
    silo = Silo.objects.filter(unit=unit).first() or Silo(unit=unit)
    sizes = {name: getattr(silo, name) for name in SILO_FIELDS} | sizes
    if any(sizes[name] for name in ("capacity_t", "reserve_t", "refill_h", "feed_tph")):
        feeds = sizes["feed_working_time"] if sizes["feed_tph"] is not None else None
        save_checked(silo, sizes | {"reserve_t": sizes["reserve_t"] or 0, "feed_working_time": feeds})
    elif silo.pk:
        if any(entries.objects.filter(unit=unit).exists() for entries in (SiloReading, Refill)):
            raise Invalid({"capacity_t": _("Its silo has entries in the ledger, so it must stay.")})
        silo.delete()
