"""A fit: a proposal for an equipment type's β and η, kept with the data that it used."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from equipment.models.base import MOST_HOURS, between
from equipment.models.plant import EquipmentType
from equipment.wording import site_time


class Fit(models.Model):
    equipment_type = models.ForeignKey(
        EquipmentType, models.PROTECT, related_name="fits", verbose_name=_("equipment type")
    )
    gamma_h = models.FloatField(
        _("location γ (h)"),
        default=0,
        validators=between(0, MOST_HOURS),
        help_text=_("You fix it; it is not fitted. No failure may lie before this service age. Usually 0."),
    )
    made_at = models.DateTimeField(_("made at"), default=timezone.now, editable=False)
    # Names, not links: they stay as they were when an account is renamed or removed.
    made_by = models.CharField(_("made by"), max_length=150, blank=True, editable=False)
    data = models.JSONField(_("data"), editable=False)
    result = models.JSONField(_("result"), editable=False)
    applied_at = models.DateTimeField(_("applied at"), null=True, editable=False)
    applied_by = models.CharField(_("applied by"), max_length=150, blank=True, editable=False)
    replaced = models.JSONField(_("parameters that it replaced"), null=True, editable=False)

    class Meta:
        verbose_name = _("reliability fit")
        verbose_name_plural = _("reliability fits")
        ordering = ["-made_at"]

    def __str__(self) -> str:
        return f"{self.equipment_type}, {site_time(self.made_at)}"

    def get_absolute_url(self) -> str:
        return reverse("admin:equipment_fit_change", args=[self.pk])
