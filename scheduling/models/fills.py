"""A fill is a job: one lift of one stope, one stage of a lift, or one part of either that was interrupted.

Change fills through `scheduling.services`, which validates them.
"""

from collections.abc import Iterable

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from scheduling.models.layout import MAX_TONNES, PLACE, Level, Place, Stope, fill_label
from scheduling.models.methods import DENSITY, POUR_RATE, RISE, Method, Recipe, Stage, Step, figure

#: The figures from which a lift's stages are worked out.
SIZE = ("volume_m3", "stope_tonnes", "area_m2", "density", "pour_rate", "rise_m_h")
#: The columns that are of a whole lift. All its stages repeat them.
OF_THE_LIFT = (*SIZE, "method", "task_id", "priority")
IS_STAGE = ~Q(stage_name="") | Q(sequence__gt=1)
#: A record that lacks more than this share of its tonnes raises the question whether the stope is full.
SHORT = 0.1


class FillQuerySet(models.QuerySet["Fill"]):
    def open(self) -> "FillQuerySet":
        """Waiting, on hold or under way."""
        return self.filter(status__in=[Fill.Status.WAITING, Fill.Status.UNDER_WAY])

    def current(self) -> "FillQuerySet":
        return self.exclude(status=Fill.Status.WITHDRAWN)

    def places(self) -> list[Place]:
        return [Place(*row) for row in self.values_list(*PLACE)]

    def count_lifts(self) -> int:
        """What people count as stopes: stages and parts are not counted apart."""
        return self.order_by().values("stope", "lift").distinct().count()

    def as_stopes(self) -> "FillQuerySet":
        """Of a lift in stages, only the fill that stands for it: the first that is open, or else the last."""
        Status, kin = Fill.Status, _same_lift()
        earlier = Q(sequence__lt=OuterRef("sequence")) | Q(sequence=OuterRef("sequence"), part__lt=OuterRef("part"))
        others = kin.exclude(pk=OuterRef("pk"))
        is_next = Q(status__in=[Status.WAITING, Status.UNDER_WAY]) & ~Exists(kin.open().filter(earlier))
        is_last = ~Exists(kin.open()) & ~Exists(others.current().exclude(earlier))
        all_gone = ~Exists(kin.current()) & ~Exists(others.filter(pk__lt=OuterRef("pk")))
        return self.filter(~IS_STAGE | is_next | (Q(status=Status.FINISHED) & is_last) | all_gone)

    def in_full(self) -> "FillQuerySet":
        """With stope, level, cure links and units, in a fixed number of queries."""
        return self.select_related("stope__level", "stage_level", "method", "recipe").prefetch_related(
            models.Prefetch("cure_links", CureLink.objects.select_related("after__stope")),
            "pinned_units__kind",
            "units_used__kind",
        )


def _same_lift() -> FillQuerySet:
    return Fill.objects.filter(stope=OuterRef("stope"), lift=OuterRef("lift"))


def between_stages() -> Q:
    """Waiting stages of a lift that has begun."""
    return Q(IS_STAGE, Exists(_same_lift().filter(started__isnull=False)), status=Fill.Status.WAITING)


def due_of_stope() -> models.Expression:
    last = _same_lift().current().order_by("-sequence", "-part").values("due")[:1]
    return models.Case(models.When(IS_STAGE, then=models.Subquery(last)), default=F("due"))


class Fill(models.Model):
    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        UNDER_WAY = "under_way", _("Under way")
        FINISHED = "finished", _("Finished")
        # Not to be filled after all, but kept because a version names it.
        WITHDRAWN = "withdrawn", _("Withdrawn")

    stope = models.ForeignKey(Stope, models.PROTECT, verbose_name=_("stope"), related_name="fills")
    lift = models.PositiveSmallIntegerField(_("lift"), default=1)
    # The order of its stage in the lift. Each go of a pour that is split counts as a stage.
    sequence = models.PositiveSmallIntegerField(_("place in the order of stages"), default=1, editable=False)
    stage_name = models.CharField(_("stage"), max_length=100, blank=True, editable=False)
    part = models.PositiveSmallIntegerField(_("part"), default=1, editable=False)
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.WAITING, db_index=True)
    ready = models.DateTimeField(_("ready"))
    # Keyed by `Step.key`, so that steps can be added, renamed and reordered. A step left out counts as zero.
    hours = models.JSONField(_("hours by step"), default=dict, blank=True)
    tonnes = models.JSONField(_("tonnes by step"), default=dict, blank=True)
    cure_hours = models.FloatField(_("cure before it (h)"), default=0)
    recipe = models.ForeignKey(
        Recipe, models.PROTECT, verbose_name=_("recipe"), related_name="fills", null=True, blank=True
    )
    # Null: as its recipe says. Else, by kind and step, [tonnes drawn, for so many tonnes placed], as a case gave them.
    own_draws = models.JSONField(_("draws on silos"), null=True, blank=True, editable=False)
    # Null: the default method.
    method = models.ForeignKey(
        Method, models.PROTECT, verbose_name=_("fill method"), related_name="fills", null=True, blank=True
    )
    # The method's stage from which it was worked out. Null if it may have any of the method's steps.
    stage = models.ForeignKey(
        Stage, models.SET_NULL, verbose_name=_("stage"), related_name="fills", null=True, blank=True
    )
    # Null: the stope's. A case may have a barricade built on one level, and the pour made from another.
    stage_level = models.ForeignKey(
        Level, models.PROTECT, verbose_name=_("level"), related_name="+", null=True, blank=True, editable=False
    )
    overruled = models.BooleanField(_("set by hand"), default=False, editable=False)

    volume_m3 = figure(_("volume (m³)"), 0.001, MAX_TONNES)
    stope_tonnes = figure(_("total tonnes"), 0.001, MAX_TONNES)
    area_m2 = figure(_("plan area (m²)"), 0.001, MAX_TONNES)
    density = figure(_("density (t/m³)"), *DENSITY)
    pour_rate = figure(_("pour rate (t/h)"), *POUR_RATE)
    rise_m_h = figure(_("greatest rate of rise (m/h)"), *RISE)
    task_id = models.CharField(_("task id"), max_length=200, blank=True, db_index=True)
    priority = models.FloatField(
        _("priority"), default=1, help_text=_("An hour of this stope's delay counts this many times.")
    )
    due = models.DateTimeField(_("due"), null=True, blank=True, help_text=_("It should be finished by then."))
    not_before = models.DateTimeField(
        _("not before"), null=True, blank=True, help_text=_("It may not start sooner; the wait counts as delay.")
    )
    on_hold = models.BooleanField(_("on hold"), default=False)
    hold_reason = models.CharField(_("reason for the hold"), max_length=200, blank=True)
    pinned_start = models.DateTimeField(_("pinned start"), null=True, blank=True)
    pinned_units = models.ManyToManyField(
        "equipment.Unit", through="PinnedUnit", verbose_name=_("pinned units"), related_name="pinned_fills"
    )
    note = models.CharField(_("note"), max_length=500, blank=True)

    started = models.DateTimeField(_("started"), null=True, blank=True)
    awaiting_pour = models.BooleanField(
        _("the pour has not begun"), default=False, help_text=_("It is still being prepared, or waits for its pour.")
    )
    pour_started = models.DateTimeField(
        _("pour started"),
        null=True,
        blank=True,
        help_text=_("Give this only if the pour did not begin straight after the preparation."),
    )
    expected_finish = models.DateTimeField(
        _("expected to finish"),
        null=True,
        blank=True,
        help_text=_("Give this only if the work takes more or less time than planned."),
    )
    finished = models.DateTimeField(_("finished"), null=True, blank=True, db_index=True)
    tonnes_placed = models.FloatField(_("tonnes placed"), null=True, blank=True)
    # Null if nobody has said. If false, the rest is the next part of the lift.
    full = models.BooleanField(_("the stope is full"), null=True, blank=True)
    cut_off = models.BooleanField(_("ended by a breakdown"), default=False, editable=False)
    units_used = models.ManyToManyField(
        "equipment.Unit", through="UsedUnit", verbose_name=_("units used"), related_name="fills"
    )

    # Goes up with every change. An edit names the revision that it saw, and is refused if that is no longer the last.
    revision = models.PositiveIntegerField(_("revision"), default=1, editable=False)
    history = HistoricalRecords(excluded_fields=["revision"])

    objects = FillQuerySet.as_manager()

    class Meta:
        verbose_name = _("fill")
        verbose_name_plural = _("fills")
        ordering = ["stope__sort_key", "stope_id", "lift", "sequence", "part"]
        constraints = [
            models.UniqueConstraint(fields=["stope", "lift", "stage_name", "part"], name="one_fill_a_part"),
            models.CheckConstraint(condition=Q(cure_hours__gte=0), name="cure_between_stages_not_negative"),
            models.CheckConstraint(condition=Q(lift__gte=1), name="lifts_count_from_one"),
            models.CheckConstraint(condition=Q(priority__gte=0), name="priority_not_negative"),
            models.CheckConstraint(condition=Q(tonnes_placed__gte=0), name="tonnes_placed_not_negative"),
            models.CheckConstraint(condition=Q(finished__gte=F("started")), name="fill_finishes_after_its_start"),
            models.CheckConstraint(condition=Q(pour_started__gte=F("started")), name="pour_follows_the_start"),
            models.CheckConstraint(condition=Q(on_hold=False) | Q(status="waiting"), name="only_waiting_fills_held"),
            models.CheckConstraint(
                condition=Q(status__in=["waiting", "withdrawn"], started__isnull=True, finished__isnull=True)
                | Q(status="under_way", started__isnull=False, finished__isnull=True)
                | Q(status="finished", started__isnull=False, finished__isnull=False),
                name="fill_status_follows_actuals",
            ),
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        """Its id in cases and plans."""
        return self.place.label

    @property
    def place(self) -> Place:
        return Place(self.stope.code, self.lift, self.sequence, self.part, self.stage_name)

    @property
    def level(self) -> Level:
        """Where its work is done."""
        return self.stage_level or self.stope.level

    @property
    def lift_label(self) -> str:
        """What people call the stope of which it is a stage or a part."""
        return fill_label(self.stope.code, self.lift)

    @property
    def is_stage(self) -> bool:
        return bool(self.stage_name) or self.sequence > 1

    @property
    def is_sized(self) -> bool:
        """Whether its figures are worked out from the size of the lift."""
        return bool(self.volume_m3 or self.stope_tonnes)

    @property
    def stages(self) -> FillQuerySet:
        """All fills of its lift, itself included, in order."""
        return Fill.objects.filter(stope=self.stope_id, lift=self.lift).select_related("stope__level")

    @property
    def parts(self) -> FillQuerySet:
        """All parts of its stage, itself included, in order."""
        return self.stages.filter(stage_name=self.stage_name)

    @property
    def interrupted(self) -> bool:
        return self.full is False

    @property
    def rest(self) -> "Fill | None":
        return self.parts.filter(part__gt=self.part).first() if self.interrupted else None

    def is_short(self, tonnes_placed: float | None) -> bool:
        return tonnes_placed is not None and tonnes_placed < round((1 - SHORT) * self.total_tonnes, 6)

    @property
    def total_hours(self) -> float:
        return round(sum(self.hours.values()), 6)

    @property
    def total_tonnes(self) -> float:
        return round(sum(self.tonnes.values()), 6)

    def hours_by(self, steps: Iterable[Step]) -> list[float]:
        return [self.hours.get(step.key, 0) for step in steps]

    def tonnes_by(self, steps: Iterable[Step]) -> list[float]:
        return [self.tonnes.get(step.key, 0) for step in steps]


class CureLink(models.Model):
    """`fill` starts no sooner than `cure_hours` after the end of the last part of `after`."""

    fill = models.ForeignKey(Fill, models.CASCADE, verbose_name=_("fill"), related_name="cure_links")
    after = models.ForeignKey(Fill, models.PROTECT, verbose_name=_("waits for"), related_name="awaited_by")
    cure_hours = models.FloatField(_("cure (h)"))
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("cure link")
        verbose_name_plural = _("cure links")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["fill", "after"], name="one_cure_link_a_pair"),
            models.CheckConstraint(condition=~Q(fill=F("after")), name="no_fill_waits_for_itself"),
            models.CheckConstraint(condition=Q(cure_hours__gte=0), name="cure_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.after} → {self.fill}"


class FillUnit(models.Model):
    fill = models.ForeignKey(Fill, models.CASCADE, verbose_name=_("fill"), related_name="+")
    unit = models.ForeignKey("equipment.Unit", models.PROTECT, verbose_name=_("unit"), related_name="+")
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["fill", "unit"], name="%(class)s_once")]

    def __str__(self) -> str:
        return f"{self.fill}: {self.unit}"


class PinnedUnit(FillUnit):
    class Meta(FillUnit.Meta):
        verbose_name = _("pinned unit")
        verbose_name_plural = _("pinned units")


class UsedUnit(FillUnit):
    class Meta(FillUnit.Meta):
        verbose_name = _("unit used")
        verbose_name_plural = _("units used")
