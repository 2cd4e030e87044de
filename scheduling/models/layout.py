"""What stays from one month to the next: levels, stopes, and the steps of a fill."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

MAX_HOURS = 10_000
MAX_TONNES = 10_000_000
SORT_KEY_LENGTH = 255


def natural_key(name: str) -> str:
    """A text that sorts 9-2 before 10-1."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(8), name.casefold())[:SORT_KEY_LENGTH]


def fill_label(code: str, lift: int, part: int = 1) -> str:
    """What cases, plans and people call a fill: the stope's code, 3-4/2 for its second lift, 3-4 (2) for a rest."""
    label = code if lift == 1 else f"{code}/{lift}"
    return label if part == 1 else f"{label} ({part})"


def split_part(label: str) -> tuple[str, int]:
    """The label of the lift, and the part, that a label would stand for if no stope has it as its code."""
    match = re.fullmatch(r"(.+) \(([2-9]|[1-9][0-9])\)", label, re.DOTALL)
    return (match[1], int(match[2])) if match else (label, 1)


class Level(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True)
    units = models.ManyToManyField(
        "equipment.Unit",
        verbose_name=_("units that reach it"),
        related_name="levels",
        blank=True,
        help_text=_("Units that reach every level need not be chosen."),
    )
    sort_key = models.CharField(max_length=SORT_KEY_LENGTH, editable=False)
    history = HistoricalRecords(excluded_fields=["sort_key"], m2m_fields=[units])

    class Meta:
        verbose_name = _("level")
        verbose_name_plural = _("levels")
        ordering = ["sort_key", "name"]
        constraints = [models.CheckConstraint(condition=~Q(name=""), name="level_has_a_name")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.sort_key = natural_key(self.name)
        super().save(*args, **kwargs)


class Step(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True)
    position = models.PositiveSmallIntegerField(_("position"), help_text=_("Steps run in this order, back to back."))
    kinds = models.ManyToManyField(
        "equipment.Kind", verbose_name=_("kinds of unit that it needs"), related_name="steps", blank=True
    )
    pours = models.BooleanField(_("places fill"), default=False, help_text=_("Stopes give tonnes for such a step."))
    usual_hours = models.FloatField(
        _("usual hours"),
        default=0,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_HOURS)],
        help_text=_("Proposed for a new stope. A step that places fill takes its hours from the tonnes instead."),
    )
    history = HistoricalRecords(m2m_fields=[kinds])

    class Meta:
        verbose_name = _("step")
        verbose_name_plural = _("steps")
        ordering = ["position", "pk"]
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="step_has_a_name"),
            models.CheckConstraint(condition=Q(usual_hours__gte=0), name="step_hours_not_negative"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def key(self) -> str:
        """Its key in a fill's hours and tonnes."""
        return str(self.pk)

    def needs(self, kind_pk: int) -> bool:
        return any(kind.pk == kind_pk for kind in self.kinds.all())


class Stope(models.Model):
    """A place. Each time that it is filled is a `Fill`."""

    code = models.CharField(_("code"), max_length=100, unique=True)
    level = models.ForeignKey(Level, models.PROTECT, verbose_name=_("level"), related_name="stopes")
    sort_key = models.CharField(max_length=SORT_KEY_LENGTH, editable=False, db_index=True)
    history = HistoricalRecords(excluded_fields=["sort_key"])

    class Meta:
        verbose_name = _("stope")
        verbose_name_plural = _("stopes")
        ordering = ["sort_key", "code"]
        constraints = [models.CheckConstraint(condition=~Q(code=""), name="stope_has_a_code")]

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.sort_key = natural_key(self.code)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        later = Q(fills__lift__gt=1) | Q(fills__part__gt=1)
        others = Stope.objects.exclude(pk=self.pk)
        stem = split_part(self.code)[0]
        namesakes = others.filter(later, code__in=[stem, stem.rpartition("/")[0]])
        taken = {fill_label(*place) for place in namesakes.values_list("code", "fills__lift", "fills__part")}
        own = [fill_label(self.code, fill.lift, fill.part) for fill in self.fills.all()] if self.pk else []
        if self.code in taken or others.filter(code__in=own).exclude(code=self.code).exists():
            raise ValidationError({"code": _("This code would give a stope and another stope's lift the same name.")})
