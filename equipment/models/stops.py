"""Refills and maintenance: booked ahead, under way or done."""

from datetime import datetime
from itertools import chain
from typing import Any, ClassVar, Literal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from equipment.models.base import LONGEST_STOP_H, TEXT, refuse, rule, validate_year
from equipment.models.entries import Effect, Entry, MemberEntry, hours_after
from equipment.models.readings import check_has_silo
from equipment.models.validation import ValidationContext


class Status(models.TextChoices):
    BOOKED = "booked", _("booked")
    DONE = "done", _("started or done")


class Stop(Entry):
    """It restores the unit at its end. A booking restores nothing until someone confirms that it was done."""

    Status = Status
    type: ClassVar[Literal["refill", "maintenance"]]

    start = models.DateTimeField(_("start"), validators=[validate_year])
    end = models.DateTimeField(
        _("end"), blank=True, validators=[validate_year], help_text=_("Empty: it takes the unit's usual time.")
    )
    status = models.CharField(
        _("status"),
        max_length=16,
        choices=Status,
        blank=True,
        help_text=_("Plans respect a booking. Once its time has passed, it counts only if it is confirmed as done."),
    )

    class Meta(Entry.Meta):
        abstract = True
        indexes = [
            models.Index(fields=["unit", "end"]),
            models.Index(fields=["end"]),
            models.Index(fields=["end"], condition=Q(status="booked"), name="%(class)s_bookings"),
        ]
        constraints = [
            *Entry.Meta.constraints,
            rule("ends_after_start", end__gte=F("start")),
            rule("known_status", status__in=Status.values),
        ]

    def save(self, *args: Any, **options: Any) -> None:
        self._fill_in(ValidationContext())
        super().save(*args, **options)

    @property
    def when(self) -> datetime:
        return self.start

    @property
    def usual_hours(self) -> float:
        raise NotImplementedError

    def confirm(self) -> None:
        """Record that a booking was carried out as booked."""
        self.status = Status.DONE
        self.full_clean()
        self.save()

    def _fill_in(self, context: ValidationContext) -> None:
        if self.end is None:
            self.end = hours_after(self.start, self.usual_hours)
        if not self.status:
            self.status = Status.BOOKED if self.start > context.now else Status.DONE

    def check_in(self, context: ValidationContext) -> None:
        super().check_in(context)
        self._fill_in(context)
        if self.end.timestamp() < self.start.timestamp():
            refuse("end", _("The end must come after the start."))
        if self.end > hours_after(self.start, LONGEST_STOP_H):
            refuse("end", _("A stop lasts a year at most. Enter an outage for the rest."))
        if self.status == Status.DONE:
            context.check_past("start", self.start)
        else:
            self._check_unit_is_free(context)

    def _check_unit_is_free(self, context: ValidationContext) -> None:
        admitted = context.bookings[self.unit_id]
        admitted[:] = [other for other in admitted if other != self]
        stored = (
            other
            for model in (Maintenance, Refill)
            for other in model.objects.filter(unit=self.unit, start__lt=self.end, end__gt=self.start)
            if other != self and other not in admitted
        )
        for other in chain(admitted, stored):
            if other.start < self.end and self.start < other.end:
                refuse(
                    "start",
                    _("%(unit)s already has a stop from %(start)s to %(end)s."),
                    unit=self.unit,
                    start=context.local(other.start),
                    end=context.local(other.end),
                )
        admitted.append(self)


class Refill(Stop):
    """It leaves the silo full. After a part load, enter a silo reading instead."""

    type = "refill"

    class Meta(Stop.Meta):
        verbose_name = _("refill")
        verbose_name_plural = _("refills")

    @property
    def usual_hours(self) -> float:
        return self.unit.silo.refill_h or 0

    def check_in(self, context: ValidationContext) -> None:
        check_has_silo(self.unit)
        if self.unit.silo.is_fed and self.pk is None:
            refuse("unit", _("The silo of %(unit)s is fed, not refilled. Enter a silo reading."), unit=self.unit)
        super().check_in(context)


class Maintenance(Stop, MemberEntry):
    class Purpose(models.TextChoices):
        PREVENTIVE = "preventive", _("preventive")
        CORRECTIVE = "corrective", _("corrective")

    type = "maintenance"

    purpose = models.CharField(_("purpose"), max_length=16, choices=Purpose, default=Purpose.PREVENTIVE)
    effect = models.CharField(_("effect"), max_length=16, choices=Effect, default=Effect.PARTIAL)
    reference = models.CharField(_("work order"), max_length=100, blank=True, validators=TEXT)

    class Meta(Stop.Meta):
        verbose_name = _("maintenance")
        verbose_name_plural = _("maintenance")
        constraints = [*Stop.Meta.constraints, rule("known_effect", effect__in=Effect.values)]

    @property
    def usual_hours(self) -> float:
        return self.unit.parameter("maintenance_h")
