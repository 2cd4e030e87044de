"""Strength tests, the cure links that demand one, and the releases that engineers sign.

Change them through `scheduling.services`, which validates them.
"""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from scheduling.models.fills import CureLink, Fill

SAMPLE_LENGTH = 100


class StrengthTest(models.Model):
    """One specimen of a pour, broken at an age."""

    fill = models.ForeignKey(Fill, models.PROTECT, verbose_name=_("pour"), related_name="strength_tests")
    sample = models.CharField(_("sample"), max_length=SAMPLE_LENGTH)
    age_days = models.FloatField(_("age (days)"))
    mpa = models.FloatField(_("strength (MPa)"))
    note = models.CharField(_("note"), max_length=500, blank=True)
    history = HistoricalRecords(history_change_reason_field=models.TextField(null=True))

    class Meta:
        verbose_name = _("strength test")
        verbose_name_plural = _("strength tests")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["fill", "sample", "age_days"], name="one_result_a_sample_and_age"),
            models.CheckConstraint(condition=Q(age_days__gt=0, mpa__gte=0), name="strength_test_has_age_and_strength"),
        ]

    def __str__(self) -> str:
        return f"{self.fill}: {self.sample}"


class StrengthDemand(models.Model):
    """The link is kept only when the pour that it waits for has been tested at this age, and has this strength."""

    # Protected, so that nothing which removes a link can drop its demand unnoticed.
    link = models.OneToOneField(CureLink, models.PROTECT, verbose_name=_("cure link"), related_name="demand")
    mpa = models.FloatField(_("least strength (MPa)"))
    age_days = models.FloatField(_("at an age of (days)"))
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("demand for a strength test")
        verbose_name_plural = _("demands for a strength test")
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=Q(age_days__gt=0, mpa__gt=0), name="demand_is_positive")]

    def __str__(self) -> str:
        return str(self.link)


class StrengthRelease(models.Model):
    """An engineer's decision that a stope may go ahead without the passed test. It outlasts its demand."""

    demand = models.ForeignKey(StrengthDemand, models.SET_NULL, null=True, related_name="releases")
    fill = models.ForeignKey(Fill, models.PROTECT, verbose_name=_("stope"), related_name="strength_releases")
    #: The label of the pour, what was demanded of it, and its failed results as [id, age, MPa], when it was signed.
    pour = models.CharField(_("pour"), max_length=300)
    mpa = models.FloatField(_("least strength (MPa)"))
    age_days = models.FloatField(_("at an age of (days)"))
    failures = models.JSONField(default=list)
    reason = models.CharField(_("reason"), max_length=1000)
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    signed_by_name = models.CharField(max_length=320)
    signed_at = models.DateTimeField()
    revoked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    revoked_by_name = models.CharField(max_length=320, blank=True)
    revoked_at = models.DateTimeField(null=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("engineer's release")
        verbose_name_plural = _("engineers' releases")
        ordering = ["-pk"]
        constraints = [models.CheckConstraint(condition=~Q(reason=""), name="release_has_a_reason")]

    def __str__(self) -> str:
        return f"{self.pour} → {self.fill}"
