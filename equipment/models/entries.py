"""Dated entries: what they share, and usage, failures and outages."""

from datetime import UTC, datetime, timedelta
from typing import ClassVar

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from equipment.models.base import (
    LONGEST_STOP_H,
    MOST_HOURS,
    MOST_TONNES,
    TEXT,
    Audited,
    between,
    refuse,
    rule,
    validate_year,
)
from equipment.models.plant import Member, Unit
from equipment.models.validation import ValidationContext
from equipment.wording import site_time


def hours_after(moment: datetime, hours: float) -> datetime:
    """Added in UTC, so that a change of the clocks does not alter the duration."""
    return moment.astimezone(UTC) + timedelta(minutes=round(hours * 60))


class Source(models.TextChoices):
    ENTERED = "entered", _("entered")
    IMPORTED = "imported", _("imported")
    POUR = "pour", _("recorded pour")
    ESTIMATED = "estimated", _("estimated")
    GENERATED = "generated", _("generated")


class Effect(models.TextChoices):
    """What work on a machine does to its service age."""

    COMPLETE = "complete", _("complete: age back to 0")
    PARTIAL = "partial", _("partial: age back to the set age")
    MINIMAL = "minimal", _("minimal repair: age unchanged")


class Entry(Audited):
    """A dated fact about a unit. Age and stock are never stored: they are derived from these."""

    unit = models.ForeignKey(Unit, models.PROTECT, verbose_name=_("unit"), db_index=False)
    note = models.TextField(_("note"), blank=True, max_length=2000, validators=TEXT)
    source = models.CharField(_("source"), max_length=16, choices=Source, default=Source.ENTERED, editable=False)
    # Names the row of a file, or whatever else made the entry, so that making it twice changes nothing.
    source_key = models.CharField(_("source key"), max_length=200, blank=True, editable=False)
    # Of two entries for the same moment, the one entered later counts.
    entered_at = models.DateTimeField(_("entered at"), default=timezone.now, editable=False)

    class Meta:
        abstract = True
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.UniqueConstraint(fields=["unit", "source_key"], condition=~Q(source_key=""), name="%(class)s_once")
        ]

    def __str__(self) -> str:
        return f"{self.subject}, {site_time(self.when)}"

    def get_absolute_url(self) -> str:
        return reverse(f"admin:equipment_{self._meta.model_name}_change", args=[self.pk])

    @property
    def subject(self) -> Unit | Member:
        return self.unit

    @property
    def when(self) -> datetime:
        raise NotImplementedError

    def clean(self) -> None:
        if self.fields_are_sound():
            self.check_in(ValidationContext())

    def check_in(self, context: ValidationContext) -> None:
        """Fill in what was left empty and refuse nonsense. The fields themselves are already sound."""


class MemberEntry(Entry):
    """An entry that may concern one parallel member alone."""

    member = models.ForeignKey(
        Member,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("member"),
        help_text=_("Only for a unit with parallel members. Empty means the whole unit."),
    )

    class Meta(Entry.Meta):
        abstract = True

    @property
    def subject(self) -> Unit | Member:
        return self.member or self.unit

    def check_in(self, context: ValidationContext) -> None:
        super().check_in(context)
        if self.member and self.member.unit_id != self.unit_id:
            refuse("member", _("%(member)s is not a member of %(unit)s."), member=self.member, unit=self.unit)


def check_span(start: datetime, end: datetime | None) -> None:
    if end is not None and end.astimezone(UTC) <= start.astimezone(UTC):
        refuse("end", _("The end must come after the start."))


class Usage(Entry):
    """Hours run and tonnes drawn, at an even rate from start to end."""

    start = models.DateTimeField(_("start"), validators=[validate_year])
    end = models.DateTimeField(_("end"), validators=[validate_year])
    hours = models.FloatField(
        _("hours of service"),
        blank=True,
        validators=between(0, MOST_HOURS),
        help_text=_("Empty: it ran from start to end."),
    )
    tonnes = models.FloatField(_("tonnes drawn"), default=0, validators=between(0, MOST_TONNES))
    pour = models.CharField(_("pour"), max_length=100, blank=True, editable=False, db_index=True)

    class Meta(Entry.Meta):
        verbose_name = _("usage")
        verbose_name_plural = _("usage")
        indexes = [models.Index(fields=["unit", "end"]), models.Index(fields=["unit", "start"])]
        constraints = [
            *Entry.Meta.constraints,
            rule("ends_after_start", end__gt=F("start")),
            rule("not_negative", hours__gte=0, tonnes__gte=0),
        ]

    @property
    def when(self) -> datetime:
        return self.start

    def check_in(self, context: ValidationContext) -> None:
        check_span(self.start, self.end)
        context.check_past("start", self.start)
        span_h = (self.end.timestamp() - self.start.timestamp()) / 3600
        if self.hours is None:
            self.hours = span_h
        if self.hours > span_h * self.unit.capacity + 1e-6:
            refuse("hours", _("That is more hours than lie between the start and the end."))


class Failure(MemberEntry):
    """A breakdown with its repair. The downtime keeps the unit out of plans, so it needs no outage of its own."""

    at = models.DateTimeField(_("failed at"), validators=[validate_year])
    mode = models.CharField(
        _("failure mode"),
        max_length=200,
        blank=True,
        validators=TEXT,
        help_text=_("A few words, the same each time: the Pareto chart groups by them."),
    )
    downtime_h = models.FloatField(
        _("downtime (h)"),
        null=True,
        blank=True,
        validators=between(0, LONGEST_STOP_H),
        help_text=_("Plans leave the unit alone for this long. Give an estimate now and correct it later."),
    )
    repair = models.CharField(
        _("repair"),
        max_length=16,
        choices=Effect,
        default=Effect.MINIMAL,
        help_text=_("What putting it right does to the service age. No separate maintenance entry is needed."),
    )
    reference = models.CharField(_("work order"), max_length=100, blank=True, validators=TEXT)

    class Meta(Entry.Meta):
        verbose_name = _("failure")
        verbose_name_plural = _("failures")
        indexes = [models.Index(fields=["unit", "at"])]
        constraints = [
            *Entry.Meta.constraints,
            rule("downtime_not_negative", downtime_h__gte=0),
            rule("known_repair", repair__in=Effect.values),
        ]

    @property
    def when(self) -> datetime:
        return self.at

    def check_in(self, context: ValidationContext) -> None:
        super().check_in(context)
        context.check_past("at", self.at)
        self.mode = " ".join(self.mode.split())


class Outage(MemberEntry):
    """A time in which a unit, or one of its members, is out of service."""

    start = models.DateTimeField(_("start"), validators=[validate_year])
    end = models.DateTimeField(
        _("end"), null=True, blank=True, validators=[validate_year], help_text=_("Empty: until further notice.")
    )

    class Meta(Entry.Meta):
        verbose_name = _("outage")
        verbose_name_plural = _("outages")
        indexes = [models.Index(fields=["unit", "start"]), models.Index(fields=["end"])]
        constraints = [*Entry.Meta.constraints, rule("ends_after_start", Q(end=None) | Q(end__gt=F("start")))]

    @property
    def when(self) -> datetime:
        return self.start

    def check_in(self, context: ValidationContext) -> None:
        super().check_in(context)
        check_span(self.start, self.end)
