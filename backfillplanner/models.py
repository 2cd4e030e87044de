"""What the site keeps about itself: its settings, its users' preferences and its workers."""

from datetime import datetime, time
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

SMALL_COUNT = [MinValueValidator(1), MaxValueValidator(10_000)]


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("“%(name)s” is not a time zone. Write it like Asia/Shanghai."), params={"name": name})


def validate_planning_date(moment: datetime) -> None:
    if not 1990 <= moment.year <= 2100:
        raise ValidationError(_("Give a date between the years 1990 and 2100."))


class SiteSettings(models.Model):
    """One row. Read it with `SiteSettings.load()`."""

    name = models.CharField(_("site name"), max_length=200, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC", validators=[validate_time_zone])
    planning_date = models.DateTimeField(
        _("planning date"),
        null=True,
        blank=True,
        validators=[validate_planning_date],
        help_text=_("Stands in for now. Leave it empty for the real time."),
    )
    pour_rate = models.FloatField(
        _("pour rate (t/h)"),
        default=95,
        validators=[MinValueValidator(0.1), MaxValueValidator(100_000)],
        help_text=_("A new stope proposes its fill hours from its tonnes and this rate."),
    )
    currency = models.CharField(_("currency"), max_length=200, blank=True, help_text=_("That of the recipes' prices."))
    refills_at_once = models.PositiveSmallIntegerField(
        _("refills at once"), null=True, blank=True, validators=SMALL_COUNT, help_text=_("Empty: no limit.")
    )
    maintenances_at_once = models.PositiveSmallIntegerField(
        _("maintenances at once"),
        null=True,
        blank=True,
        validators=SMALL_COUNT,
        help_text=_("Empty: no limit."),
    )
    overdue_weight = models.FloatField(
        _("overdue weight"),
        default=10,
        validators=[MinValueValidator(0), MaxValueValidator(1000)],
        help_text=_("An hour past a due time counts as this many hours of delay."),
    )
    second_person_approves = models.BooleanField(_("the approver must not be the author"), default=False)
    stale_after_days = models.PositiveSmallIntegerField(
        _("days until a reading is stale"), default=14, validators=SMALL_COUNT
    )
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


class Preference(models.Model):
    """A user's own choices, which follow them from one browser to the next."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True)
    language = models.CharField(_("language"), max_length=16, choices=settings.LANGUAGES)

    class Meta:
        verbose_name = _("preference")
        verbose_name_plural = _("preferences")

    def __str__(self) -> str:
        return self.get_language_display()


class Subscription(models.Model):
    """A user's wish to be told of an event by e-mail."""

    class Event(models.TextChoices):
        DRAFT = "draft", _("A new version awaits approval")
        PUBLISHED = "published", _("A version is published")
        BROKEN = "broken", _("The published schedule no longer holds")

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    event = models.CharField(max_length=16, choices=Event)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "event"], name="one_subscription_an_event")]

    def __str__(self) -> str:
        return self.get_event_display()


class JobSettings(models.Model):
    """When the unattended jobs run, on the site's clocks. One row. Read it with `JobSettings.load()`."""

    backup_at = models.TimeField(
        _("back up every night at"),
        null=True,
        blank=True,
        default=time(2, 30),
        help_text=_("Leave it empty for no backup."),
    )
    backups_kept = models.PositiveSmallIntegerField(
        _("backups to keep"), default=30, validators=SMALL_COUNT, help_text=_("Older ones are deleted.")
    )
    draft_at = models.TimeField(
        _("make a draft every morning at"),
        null=True,
        blank=True,
        help_text=_("Only if the published schedule no longer holds. Leave it empty for no draft."),
    )
    draft_seconds = models.PositiveSmallIntegerField(
        _("search time of the draft (seconds)"), default=60, validators=[MinValueValidator(1), MaxValueValidator(3600)]
    )

    class Meta:
        default_permissions = ["change"]
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_set_of_job_settings")]

    def __str__(self) -> str:
        return str(_("Automatic jobs"))

    @classmethod
    def load(cls) -> "JobSettings":
        return cls.objects.filter(pk=1).first() or cls(pk=1)


class Worker(models.Model):
    """A worker process's last sign of life, by the database's clock."""

    name = models.CharField(max_length=255, primary_key=True)
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class Receipt(models.Model):
    """What a request that wrote was answered, so that a repeat of it gets the same answer and writes nothing."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)
    # A fingerprint of its method, address and body.
    request = models.CharField(max_length=64)
    # JSON as text, because PostgreSQL would put the keys of a JSON column in another order.
    answer = models.TextField()
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_receipt_a_key")]

    def __str__(self) -> str:
        return self.key
