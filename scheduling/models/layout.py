"""What stays from one month to the next: levels and stopes."""

import re
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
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


def fill_label(code: str, lift: int, part: int = 1, stage: str = "") -> str:
    """What cases, plans and people call a fill: 3-4, 3-4/2 for its second lift, 3-4 plug, or 3-4 (2) for a rest."""
    label = code if lift == 1 else f"{code}/{lift}"
    label = f"{label} {stage}" if stage else label
    return label if part == 1 else f"{label} ({part})"


class Place(NamedTuple):
    """What names a fill. The fills of one stope are worked in this order."""

    code: str
    lift: int
    sequence: int = 1
    part: int = 1
    stage_name: str = ""

    @property
    def label(self) -> str:
        return fill_label(self.code, self.lift, self.part, self.stage_name)

    @property
    def first_part(self) -> "Place":
        return self._replace(part=1)


#: The columns of a fill that hold its `Place`.
PLACE = ("stope__code", *Place._fields[1:])


def possible_codes(label: str) -> set[str]:
    """The codes of which it could be a fill's label."""
    return {label, *(label[: gap.start()] for gap in re.finditer("[ /]", label))}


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
        others = Stope.objects.exclude(pk=self.pk)
        namesakes = others.filter(code__in=possible_codes(self.code), fills__isnull=False)
        taken = {Place(*row).label for row in namesakes.values_list("code", *(f"fills__{key}" for key in PLACE[1:]))}
        own = [fill.place._replace(code=self.code).label for fill in self.fills.all()] if self.pk else []
        if self.code in taken or others.filter(code__in=own).exclude(code=self.code).exists():
            raise ValidationError({"code": _("This code would give a stope and another stope's lift the same name.")})
