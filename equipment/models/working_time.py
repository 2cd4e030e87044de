"""When the mine works: shifts and blast windows, which go by the site's clocks, and holidays and shutdowns."""

from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from equipment.models.base import FIRST_YEAR, LAST_YEAR, TEXT, Audited, between, rule

WEEK = 7
LONGEST_CYCLE_DAYS = 3660
LONGEST_REPEAT_H = 100_000
CYCLE = [MinValueValidator(1), MaxValueValidator(LONGEST_CYCLE_DAYS)]
#: Day 1 of a pattern that names no first day.
A_MONDAY = date(2001, 1, 1)


class WorkingTime(Audited):
    """The hours that some work, crew or feed keeps. Without shifts it runs round the clock, except for its breaks."""

    class Usual(models.TextChoices):
        UNDERGROUND = "underground", _("Underground")
        MILL = "mill", _("Mill")

    name = models.CharField(_("name"), max_length=200, unique=True, validators=TEXT)
    # Marks the two that new work, blast windows and shutdowns are given unless somebody chooses another.
    usual = models.CharField(_("usual for"), max_length=16, choices=Usual, blank=True, editable=False)
    for_maintenance = models.BooleanField(_("the fitters keep it"), default=False)
    for_refills = models.BooleanField(_("refills keep it"), default=False)

    class Meta:
        verbose_name = _("working time")
        verbose_name_plural = _("working times")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["usual"], condition=~Q(usual=""), name="one_usual_working_time"),
            *(
                models.UniqueConstraint(fields=[use], condition=Q(**{use: True}), name=f"one_working_time_{use}")
                for use in ("for_maintenance", "for_refills")
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def usual_for(cls, place: Usual) -> "WorkingTime":
        """It is added if the site lacks it. Until it has shifts or breaks, it changes no plan."""
        if found := cls.objects.filter(usual=place).first():
            return found
        return cls.objects.update_or_create(name=str(place.label), defaults={"usual": place})[0]


class Period(models.Model):
    """What patterns and stoppages share."""

    name = models.CharField(_("name"), max_length=200, validators=TEXT)
    working_times = models.ManyToManyField(
        WorkingTime, verbose_name=_("applies to"), related_name="%(class)ss", blank=True
    )
    every_level = models.BooleanField(_("on every level"), default=True)
    levels = models.ManyToManyField("scheduling.Level", verbose_name=_("levels"), related_name="+", blank=True)
    history = HistoricalRecords(inherit=True, m2m_fields=["working_times", "levels"])

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


def validate_day(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValidationError(
            _("Enter a date from %(first)s to %(last)s."), params={"first": FIRST_YEAR, "last": LAST_YEAR}
        )


def validate_days(days: Any) -> None:
    if not isinstance(days, list) or not all(type(day) is int for day in days):
        raise ValidationError(_("Give the days as a list of numbers."))


class Pattern(Period):
    """A shift or a blast window. It comes on some days of each week, or of a roster of so many days."""

    class Type(models.TextChoices):
        SHIFT = "shift", _("Shift")
        BLAST = "blast", _("Blast window")

    type = models.CharField(_("type"), max_length=16, choices=Type)
    start = models.TimeField(_("from"))
    end = models.TimeField(_("to"), help_text=_("If this is not after the start, it is on the next day."))
    days = models.JSONField(_("days"), default=list, blank=True, validators=[validate_days])
    every_days = models.PositiveSmallIntegerField(_("repeats every (days)"), default=WEEK, validators=CYCLE)
    first_day = models.DateField(_("day 1 of the roster"), null=True, blank=True, validators=[validate_day])
    on_sheets = models.BooleanField(_("gets a shift sheet"), default=True)

    class Meta:
        verbose_name = _("shift or blast window")
        verbose_name_plural = _("shifts and blast windows")
        ordering = ["-type", "start", "id"]
        constraints = [rule("repeats", every_days__gte=1)]

    @property
    def is_weekly(self) -> bool:
        """Then day 1 is Monday."""
        return self.every_days == WEEK and (self.first_day or A_MONDAY).weekday() == 0

    @property
    def length(self) -> timedelta:
        """On the clock. It is an hour more or less in the night in which the clocks change."""
        minutes = (self.end.hour - self.start.hour) * 60 + self.end.minute - self.start.minute
        return timedelta(minutes=minutes % (24 * 60) or 24 * 60)


class Stoppage(Period):
    """A holiday, a mill shutdown or another break with a date. It may repeat."""

    class Type(models.TextChoices):
        HOLIDAY = "holiday", _("Holiday")
        SHUTDOWN = "shutdown", _("Mill shutdown")
        OTHER = "other", _("Other break")

    type = models.CharField(_("type"), max_length=16, choices=Type)
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("to"))
    every_days = models.PositiveSmallIntegerField(
        _("repeats every (days)"),
        null=True,
        blank=True,
        validators=CYCLE,
        help_text=_("It keeps its time of day when the clocks change. Leave it empty if it comes once."),
    )
    every_h = models.FloatField(
        _("repeats every (h)"),
        null=True,
        blank=True,
        validators=between(0.01, LONGEST_REPEAT_H),
        help_text=_("In place of days, for a break that takes no notice of the clocks."),
    )
    until = models.DateTimeField(
        _("repeats until"), null=True, blank=True, help_text=_("None begins at or after this time.")
    )

    class Meta:
        verbose_name = _("holiday or shutdown")
        verbose_name_plural = _("holidays and shutdowns")
        ordering = ["start", "id"]
        indexes = [models.Index(fields=["end"])]
        constraints = [
            rule("ends_after_start", end__gt=F("start")),
            rule("repeats_one_way", Q(every_days=None) | Q(every_h=None)),
        ]

    @property
    def repeats(self) -> bool:
        return bool(self.every_days or self.every_h)
