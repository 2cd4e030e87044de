"""What the plant is made of: kinds, equipment types, units, their members and their silos."""

import re
from datetime import datetime
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from backfillplanner.offered_names import shown_name
from equipment.models.base import (
    LONGEST_STOP_H,
    MOST_TONNES,
    TEXT,
    Audited,
    between,
    refuse,
    rule,
    validate_year,
)
from equipment.models.wear import (
    ALL_PARAMETERS,
    PlainService,
    Wear,
    WearParameters,
    check_wear,
    service_from,
    wear_from,
)
from equipment.models.working_time import WorkingTime

#: The "stopes at once" that a new water or binder unit is given: enough that the mixers and pipelines decide.
SHARED_CAPACITY = 10
_SHARED = re.compile(r"\b(water|binder|cement)\b|水|胶凝|胶固", re.IGNORECASE)


def is_shared(kind: str) -> bool:
    """Whether units of a kind with this name usually supply all lines at once."""
    return bool(_SHARED.search(kind))


def usual_capacity(kind: str) -> int:
    return SHARED_CAPACITY if is_shared(kind) else 1


class Kind(Audited):
    """What a step asks for: a crew, a mixer, a pipeline."""

    name = models.CharField(_("name"), max_length=100, unique=True, validators=TEXT)

    class Meta:
        verbose_name = _("kind")
        verbose_name_plural = _("kinds")
        ordering = ["id"]

    def __str__(self) -> str:
        return shown_name(self.name)


class EquipmentType(WearParameters):
    """A make of machine. Its units share its reliability parameters, and their failures are fitted together."""

    name = models.CharField(_("name"), max_length=200, unique=True, validators=TEXT)
    kind = models.ForeignKey(Kind, models.PROTECT, related_name="types", verbose_name=_("kind"))
    note = models.TextField(_("note"), blank=True, max_length=2000, validators=TEXT)

    class Meta(WearParameters.Meta):
        verbose_name = _("equipment type")
        verbose_name_plural = _("equipment types")
        ordering = ["kind_id", "name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("admin:equipment_equipmenttype_change", args=[self.pk])

    @property
    def wear(self) -> Wear | None:
        """None until it has its parameters."""
        return wear_from(self)

    @property
    def service(self) -> Wear | PlainService | None:
        return service_from(self)

    def clean(self) -> None:
        if not self.fields_are_sound():
            return
        units = list(self.units.prefetch_related("members")) if self.pk else []
        if any(unit.kind_id != self.kind_id for unit in units):
            refuse("kind", _("Its units are of another kind. Give them another type first."))
        check_wear(self.name, min((unit.member_count for unit in units), default=1), self)
        for unit in units:
            if unit.retired_at is None:
                check_wear(unit.code, unit.member_count, unit, self)


class UnitQuerySet(models.QuerySet["Unit"]):
    def in_service(self, moment: datetime) -> "UnitQuerySet":
        return self.filter(Q(retired_at=None) | Q(retired_at__gt=moment))


class Unit(WearParameters):
    """A crew, machine or pipeline. A reliability parameter that is set here overrides its type's."""

    code = models.CharField(_("code"), max_length=100, unique=True, validators=TEXT)
    kind = models.ForeignKey(Kind, models.PROTECT, related_name="units", verbose_name=_("kind"))
    equipment_type = models.ForeignKey(
        EquipmentType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="units",
        verbose_name=_("equipment type"),
        help_text=_("Gives the reliability parameters. Leave it empty for what does not wear, such as a crew."),
    )
    capacity = models.PositiveSmallIntegerField(
        _("stopes at once"), default=1, validators=[MinValueValidator(1), MaxValueValidator(10_000)]
    )
    reaches_every_level = models.BooleanField(
        _("reaches every level"), default=True, help_text=_("If not, each level lists the units that reach it.")
    )
    working_time = models.ForeignKey(
        WorkingTime,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="units",
        verbose_name=_("working time"),
        help_text=_("It takes only the jobs that fit into these hours. Empty: it is there whenever there is work."),
    )
    order = models.PositiveIntegerField(
        _("order"),
        default=0,
        validators=[MaxValueValidator(1_000_000)],
        help_text=_("Its place in lists and charts. 0 puts it last."),
    )
    retired_at = models.DateTimeField(
        _("retired from"),
        null=True,
        blank=True,
        validators=[validate_year],
        help_text=_("From then on it stays out of plans. Its history is kept, and still counts in fits."),
    )
    note = models.TextField(_("note"), blank=True, max_length=2000, validators=TEXT)

    objects = UnitQuerySet.as_manager()

    class Meta(WearParameters.Meta):
        verbose_name = _("unit")
        verbose_name_plural = _("units")
        ordering = ["order", "id"]
        constraints = [*WearParameters.Meta.constraints, rule("serves_a_stope", capacity__gte=1)]

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **options: Any) -> None:
        if not self.order:
            self.order = Unit.objects.aggregate(last=models.Max("order", default=0))["last"] + 1
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("admin:equipment_unit_change", args=[self.pk])

    @property
    def wear(self) -> Wear | None:
        """Its own parameters over its type's, or None if it has no reliability curve."""
        return wear_from(self, self.equipment_type)

    @property
    def service(self) -> Wear | PlainService | None:
        """What calls for its maintenance, or None if plans never maintain it."""
        return service_from(self, self.equipment_type)

    def parameter(self, name: str) -> float:
        """Its own value, else its type's, else 0: a unit is maintained before anyone has fitted β and η."""
        own = getattr(self, name)
        return own if own is not None else getattr(self.equipment_type, name, None) or 0.0

    @property
    def overridden(self) -> list[str]:
        """The labels of the parameters that it does not take from its type."""
        own = (field for field in self._meta.fields if field.name in ALL_PARAMETERS)
        return [str(field.verbose_name) for field in own if getattr(self, field.name) is not None]

    @property
    def ages(self) -> bool:
        """Whether it has a service age. A machine has one even before its type has β and η; a crew has none."""
        return self.equipment_type_id is not None or self.service is not None

    def retire(self, moment: datetime) -> None:
        if self.retired_at is None or self.retired_at > moment:
            self.retired_at = moment
            self.save()

    @property
    def member_count(self) -> int:
        return max(1, len(self.members.all())) if self.pk else 1

    @property
    def has_silo(self) -> bool:
        return hasattr(self, "silo")

    def clean(self) -> None:
        if not self.fields_are_sound():
            return
        if self.equipment_type and self.equipment_type.kind_id != self.kind_id:
            refuse(
                "equipment_type",
                _("%(type)s is a type of %(other)s, but this unit's kind is %(kind)s."),
                type=self.equipment_type,
                other=self.equipment_type.kind,
                kind=self.kind,
            )
        check_wear(self.code, self.member_count, self, self.equipment_type)


class Member(Audited):
    """One of a unit's machines in parallel, with its own age. A unit without members is a single machine."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="members", verbose_name=_("unit"))
    name = models.CharField(_("name"), max_length=100, validators=TEXT)

    class Meta:
        verbose_name = _("parallel member")
        verbose_name_plural = _("parallel members")
        ordering = ["unit_id", "id"]
        constraints = [models.UniqueConstraint(fields=["unit", "name"], name="member_named_once")]

    def __str__(self) -> str:
        return f"{self.unit} / {self.name}"


class Silo(Audited):
    """It is either refilled between pours, or fed all the time."""

    unit = models.OneToOneField(Unit, models.CASCADE, related_name="silo", verbose_name=_("unit"))
    capacity_t = models.FloatField(_("capacity (t)"), validators=between(0.001, MOST_TONNES))
    reserve_t = models.FloatField(
        _("reserve (t)"), default=0, validators=between(0, MOST_TONNES), help_text=_("Plans never draw below this.")
    )
    refill_h = models.FloatField(_("refill time (h)"), null=True, blank=True, validators=between(0, LONGEST_STOP_H))
    feed_tph = models.FloatField(
        _("feed (t/h)"),
        null=True,
        blank=True,
        validators=between(0, MOST_TONNES),
        help_text=_("In place of a refill time, for a silo that is fed during pours too."),
    )
    feed_working_time = models.ForeignKey(
        WorkingTime,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="fed_silos",
        verbose_name=_("working time of the feed"),
        help_text=_("The feed stops in its breaks, such as a mill shutdown. Empty: it never stops."),
    )

    class Meta:
        verbose_name = _("silo")
        verbose_name_plural = _("silos")
        constraints = [
            rule("reserve_within_capacity", reserve_t__gte=0, reserve_t__lt=F("capacity_t")),
            rule("refill_not_negative", refill_h__gte=0),
            rule(
                "refilled_or_fed", Q(refill_h=None, feed_tph__isnull=False) | Q(refill_h__isnull=False, feed_tph=None)
            ),
        ]

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def is_fed(self) -> bool:
        return self.feed_tph is not None

    def clean(self) -> None:
        if self.refill_h is None and not self.is_fed:
            refuse("refill_h", _("Give the time that a refill takes, or the rate at which the silo is fed."))
        if self.refill_h is not None and self.is_fed:
            refuse("feed_tph", _("A silo is either refilled or fed. Leave this or the refill time empty."))
        if self.feed_working_time_id and not self.is_fed:
            refuse("feed_working_time", _("Only a silo that is fed has this. Give its feed, or leave this empty."))
        given = isinstance(self.capacity_t, int | float) and isinstance(self.reserve_t, int | float)
        if given and self.reserve_t >= self.capacity_t > 0:
            refuse("reserve_t", _("The reserve must be less than the capacity, or nothing could be drawn."))
