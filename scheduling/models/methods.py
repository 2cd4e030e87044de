"""How stopes are filled: methods, their stages and steps, and recipes.

A method is a pattern. A stope takes its own copy of the figures, so a changed method changes no stope by itself.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from backfillplanner.offered_names import shown_name
from equipment.models.base import TEXT, between
from scheduling.engine import limits
from scheduling.models.layout import MAX_HOURS

#: The least and the most of each figure that sizes a pour.
DENSITY, POUR_RATE, RISE = (0.5, 6), (0.1, 100_000), (0.001, 100)
STAGE_NAME_LENGTH = 80


def figure(label: Any, least: float, most: float, help_text: Any = "") -> "models.FloatField[Any, float | None]":
    """A number that may be left empty."""
    return models.FloatField(label, null=True, blank=True, validators=between(least, most), help_text=help_text)


class Recipe(models.Model):
    name = models.CharField(_("name"), max_length=limits.NAME_LENGTH, unique=True, validators=TEXT)
    binder_percent = figure(_("binder share (%)"), 0, 100, _("Of the tonnes placed."))
    binder_price = figure(_("price of a tonne of binder"), 0, limits.PRICE)
    binder_kind = models.ForeignKey(
        "equipment.Kind",
        models.PROTECT,
        verbose_name=_("binder comes from"),
        related_name="recipes",
        null=True,
        blank=True,
        help_text=_("These silos give only the binder of a pour. Other silos give all its tonnes."),
    )
    strength_mpa = figure(_("design strength (MPa)"), 0.001, limits.STRENGTH_MPA)
    strength_age_days = figure(_("at an age of (days)"), 0.001, limits.DAYS)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("recipe")
        verbose_name_plural = _("recipes")
        ordering = ["name"]
        constraints = [models.CheckConstraint(condition=~Q(name=""), name="recipe_has_a_name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.strength_mpa and not self.strength_age_days:
            raise ValidationError({"strength_age_days": _("Give the age at which it must have that strength.")})

    @property
    def binder_share(self) -> float | None:
        """From 0 to 1."""
        return None if self.binder_percent is None else round(self.binder_percent / 100, 12)


class MethodQuerySet(models.QuerySet["Method"]):
    def in_full(self) -> "MethodQuerySet":
        return self.prefetch_related("steps__kinds", "stages__steps", "stages__recipe")

    def default(self) -> "Method":
        """It is added, with one stage, if the site has none yet."""
        method, is_new = self.get_or_create(is_default=True, defaults={"name": gettext("Standard")})
        if is_new:
            Stage.objects.create(method=method, name=gettext("pour"), position=1)
        return method


class Method(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True, validators=TEXT)
    #: Stopes that name no method have this one, and the lists of hours and tonnes in files and the API are its steps'.
    is_default = models.BooleanField(_("default"), default=False)
    density = figure(_("density (t/m³)"), *DENSITY, _("The tonnes that fill one cubic metre of a stope."))
    revision = models.PositiveIntegerField(_("revision"), default=1, editable=False)
    history = HistoricalRecords(excluded_fields=["revision"])

    objects = MethodQuerySet.as_manager()

    class Meta:
        verbose_name = _("fill method")
        verbose_name_plural = _("fill methods")
        ordering = ["-is_default", "name"]
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="method_has_a_name"),
            models.UniqueConstraint(fields=["is_default"], condition=Q(is_default=True), name="one_default_method"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_staged(self) -> bool:
        return len(self.stages.all()) > 1

    @property
    def final_cure_hours(self) -> float:
        """From the end of the last pour until a neighbour may start: the last stage's cure, or its recipe's age."""
        last = list(self.stages.all())[-1]
        return last.cure_hours or 24 * ((last.recipe and last.recipe.strength_age_days) or 0)

    def steps_of(self, stage: "Stage | None") -> list["Step"]:
        """In order. An only stage has them all, and so has a fill that is of no stage."""
        steps = list(self.steps.all())
        return [step for step in steps if step in stage.steps.all()] if stage and self.is_staged else steps


class StepQuerySet(models.QuerySet["Step"]):
    def of_default_method(self) -> "StepQuerySet":
        return self.filter(method__is_default=True)


class Step(models.Model):
    class InBreaks(models.TextChoices):
        PAUSE = "pause", _("stops and resumes")
        AVOID = "avoid", _("must not be interrupted")
        CONTINUE = "continue", _("may run on")

    method = models.ForeignKey(Method, models.CASCADE, verbose_name=_("fill method"), related_name="steps", blank=True)
    name = models.CharField(_("name"), max_length=100)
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
    percent = figure(_("share of the stage's tonnes (%)"), 0, 100, _("Empty: what the others leave."))
    working_time = models.ForeignKey(
        "equipment.WorkingTime",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="steps",
        verbose_name=_("working time"),
        help_text=_("Empty: round the clock, with no breaks."),
    )
    in_breaks = models.CharField(_("at a break"), max_length=16, choices=InBreaks, default=InBreaks.PAUSE)
    spread = figure(
        _("spread"), 0, limits.SPREAD, _("How much its hours vary, for a version's risk. Write 20% as 0.2.")
    )
    # What the demonstration made up. The spread is marked as generated for as long as it equals this.
    generated_spread = models.FloatField(null=True, blank=True, editable=False)
    history = HistoricalRecords(m2m_fields=[kinds])

    objects = StepQuerySet.as_manager()

    class Meta:
        verbose_name = _("step")
        verbose_name_plural = _("steps")
        ordering = ["method_id", "position", "pk"]
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="step_has_a_name"),
            models.CheckConstraint(condition=Q(usual_hours__gte=0), name="step_hours_not_negative"),
            models.UniqueConstraint(fields=["method", "name"], name="step_names_differ_in_a_method"),
        ]

    def __str__(self) -> str:
        return shown_name(self.name)

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.method_id is None:
            self.method = Method.objects.default()
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self.method_id is None:
            self.method = Method.objects.default()
        if Step.objects.filter(method=self.method, name=self.name).exclude(pk=self.pk).exists():
            raise ValidationError({"name": _("Other work of this method has that name.")})

    @property
    def key(self) -> str:
        """Its key in a fill's hours and tonnes."""
        return str(self.pk)

    @property
    def spread_is_generated(self) -> bool:
        return bool(self.spread) and self.spread == self.generated_spread

    def needs(self, kind_pk: int) -> bool:
        return any(kind.pk == kind_pk for kind in self.kinds.all())


class Stage(models.Model):
    """Work that is done in one go, such as a barricade or a plug. Stages may share a step, such as a flush."""

    method = models.ForeignKey(Method, models.CASCADE, verbose_name=_("fill method"), related_name="stages")
    name = models.CharField(_("name"), max_length=STAGE_NAME_LENGTH, validators=TEXT)
    position = models.PositiveSmallIntegerField(_("position"))
    steps = models.ManyToManyField(Step, verbose_name=_("work"), related_name="stages", blank=True)
    recipe = models.ForeignKey(
        Recipe, models.PROTECT, verbose_name=_("recipe"), related_name="stages", null=True, blank=True
    )
    cure_hours = models.FloatField(_("cure after it (h)"), default=0, validators=between(0, MAX_HOURS))
    height_m = figure(_("height (m)"), 0.01, 1000, _("Used if the stope has a plan area."))
    percent = figure(_("share of the stope (%)"), 0, 100, _("Empty: what the others leave."))
    pour_rate = figure(_("pour rate (t/h)"), *POUR_RATE, _("Empty: the site's pour rate."))
    rise_m_h = figure(_("greatest rate of rise (m/h)"), *RISE, _("Used if the stope has a plan area."))
    longest_pour_h = figure(_("longest pour (h)"), 0.5, MAX_HOURS, _("More than this is poured in several goes."))
    rest_hours = models.FloatField(_("rest between pours (h)"), default=0, validators=between(0, MAX_HOURS))
    history = HistoricalRecords(m2m_fields=[steps])

    class Meta:
        verbose_name = _("stage")
        verbose_name_plural = _("stages")
        ordering = ["method_id", "position", "pk"]
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="stage_has_a_name"),
            models.CheckConstraint(condition=Q(cure_hours__gte=0, rest_hours__gte=0), name="stage_waits_not_negative"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def pours(self) -> bool:
        return any(step.pours for step in self.method.steps_of(self))
