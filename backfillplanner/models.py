"""Settings of the site that an administrator changes in the browser."""

from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("“%(name)s” is not a time zone. Write it like Asia/Shanghai."), params={"name": name})


class SiteSettings(models.Model):
    """One row. Read it with `SiteSettings.load()`."""

    name = models.CharField(_("site name"), max_length=200, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC", validators=[validate_time_zone])
    planning_date = models.DateTimeField(
        _("planning date"), null=True, blank=True, help_text=_("Stands in for now. Leave it empty for the real time.")
    )
    pour_rate = models.FloatField(
        _("pour rate (t/h)"),
        default=95,
        validators=[MinValueValidator(0.1)],
        help_text=_("A new stope proposes its fill hours from its tonnes and this rate."),
    )
    refills_at_once = models.PositiveSmallIntegerField(
        _("refills at once"), null=True, blank=True, validators=[MinValueValidator(1)], help_text=_("Empty: no limit.")
    )
    maintenances_at_once = models.PositiveSmallIntegerField(
        _("maintenances at once"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1)],
        help_text=_("Empty: no limit."),
    )
    overdue_weight = models.FloatField(
        _("overdue weight"),
        default=10,
        validators=[MinValueValidator(0)],
        help_text=_("An hour past a due time counts as this many hours of delay."),
    )
    second_person_approves = models.BooleanField(_("the approver must not be the author"), default=False)
    stale_after_days = models.PositiveSmallIntegerField(_("days until a reading is stale"), default=14)
    legacy_encoding = models.CharField(
        _("encoding of old CSV files"),
        max_length=16,
        default="gb18030",
        choices=[("gb18030", _("Chinese (GB18030)")), ("cp1252", _("Western (Windows-1252)"))],
    )
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("site settings")
        verbose_name_plural = _("site settings")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_site")]

    def __str__(self) -> str:
        return self.name or str(self._meta.verbose_name)

    @classmethod
    def load(cls) -> "SiteSettings":
        """The stored settings, or the defaults, ready to be saved."""
        return cls.objects.filter(pk=1).first() or cls(pk=1)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def now(self) -> datetime:
        """The mine's one clock, in UTC and to the minute."""
        return (self.planning_date or timezone.now()).replace(second=0, microsecond=0)
