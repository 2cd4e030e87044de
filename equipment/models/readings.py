"""Readings of hour meters and of silos."""

from bisect import bisect
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from equipment.models.base import MOST_HOURS, MOST_TONNES, between, refuse, rule, validate_year
from equipment.models.entries import Entry, MemberEntry
from equipment.models.plant import Unit
from equipment.models.validation import Dial, ValidationContext
from equipment.wording import number


class MeterReading(MemberEntry):
    """The hour meter never runs backwards; the service age is reset by maintenance. A reading gives either or both."""

    at = models.DateTimeField(_("read at"), validators=[validate_year])
    meter_h = models.FloatField(
        _("hour meter (h)"),
        null=True,
        blank=True,
        validators=between(0, MOST_HOURS),
        help_text=_("As the meter shows it. The service age grows by as much as the meter has since its last reading."),
    )
    age_h = models.FloatField(
        _("service age (h)"),
        null=True,
        blank=True,
        validators=between(0, MOST_HOURS),
        help_text=_("Only to set the age outright: when a used unit enters the records, or to correct it."),
    )
    new_meter = models.BooleanField(
        _("the meter was replaced"), default=False, help_text=_("Counting starts afresh from this reading.")
    )

    class Meta(Entry.Meta):
        verbose_name = _("meter reading")
        verbose_name_plural = _("meter readings")
        indexes = [
            models.Index(fields=["unit", "at"]),
            models.Index(fields=["unit", "at"], condition=Q(age_h__isnull=False), name="meterreading_ages"),
        ]
        constraints = [
            *Entry.Meta.constraints,
            rule("not_negative", meter_h__gte=0, age_h__gte=0),
            rule("reads_something", Q(meter_h__isnull=False) | Q(age_h__isnull=False)),
        ]

    @property
    def when(self) -> datetime:
        return self.at

    def check_in(self, context: ValidationContext) -> None:
        super().check_in(context)
        context.check_past("at", self.at)
        if self.meter_h is None and self.age_h is None:
            refuse("meter_h", _("Give the hour meter, the service age, or both."))
        if self.pk is None and self.member_id is None and context.members(self.unit):
            refuse("member", _("Each member of %(unit)s has its own age. Say which was read."), unit=self.unit)
        if self.meter_h is not None:
            self._check_runs_forwards(
                Dial(self.at, self.entered_at, self.meter_h, self.new_meter, self.pk or 0), context
            )

    def outran_the_clock(self) -> bool:
        """Whether the meter gained more than the time since its last reading allows. Mostly that is a slipped digit."""
        earlier = MeterReading.objects.filter(unit=self.unit, member=self.member, at__lte=self.at, meter_h__gte=0)
        last = earlier.exclude(pk=self.pk).order_by("at", "entered_at").values_list("at", "meter_h").last()
        if last is None or self.meter_h is None or self.new_meter:
            return False
        passed_h = (self.at.timestamp() - last[0].timestamp()) / 3600
        return self.meter_h - (last[1] or 0) > passed_h * self.unit.capacity + 1  # 1 h for rounded readings

    def _check_runs_forwards(self, dial: Dial, context: ValidationContext) -> None:
        meter = (self.unit_id, self.member_id)
        if meter not in context.dials:
            stored = MeterReading.objects.filter(unit=self.unit, member=self.member, meter_h__isnull=False)
            context.dials[meter] = sorted(map(Dial._make, stored.values_list(*Dial._fields)))
        dials = context.dials[meter]
        if self.pk:
            dials[:] = [other for other in dials if other.pk != self.pk]
        place = bisect(dials, dial)
        if place and not dial.new_meter and dials[place - 1].meter_h > dial.meter_h:
            reason = _(
                "A meter cannot run backwards: it already read %(hours)s h at %(time)s. "
                "Correct one of the two readings, or say that the meter was replaced."
            )
            other = dials[place - 1]
        elif place < len(dials) and not dials[place].new_meter and dials[place].meter_h < dial.meter_h:
            reason = _("A meter cannot run backwards: later, at %(time)s, it read only %(hours)s h.")
            other = dials[place]
        else:
            dials.insert(place, dial)
            return
        refuse("meter_h", reason, hours=number(other.meter_h, 2), time=context.local(other.at))


def check_has_silo(unit: Unit) -> None:
    if not unit.has_silo:
        refuse("unit", _("%(unit)s has no silo."), unit=unit)


class SiloReading(Entry):
    at = models.DateTimeField(_("read at"), validators=[validate_year])
    stock_t = models.FloatField(_("stock (t)"), validators=between(0, MOST_TONNES))

    class Meta(Entry.Meta):
        verbose_name = _("silo reading")
        verbose_name_plural = _("silo readings")
        indexes = [models.Index(fields=["unit", "at"])]
        constraints = [*Entry.Meta.constraints, rule("not_negative", stock_t__gte=0)]

    @property
    def when(self) -> datetime:
        return self.at

    def check_in(self, context: ValidationContext) -> None:
        context.check_past("at", self.at)
        check_has_silo(self.unit)
        if self.stock_t > self.unit.silo.capacity_t:
            refuse(
                "stock_t",
                _("That is above capacity: the silo of %(unit)s holds %(capacity)s t."),
                unit=self.unit,
                capacity=number(self.unit.silo.capacity_t, 3),
            )
