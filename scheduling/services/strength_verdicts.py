"""How each demand for a strength test stands. It is read from the records every time, and never stored."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from scheduling.clock import moment, written
from scheduling.models import Fill, StrengthDemand, StrengthRelease, StrengthTest
from scheduling.notes import Note
from scheduling.services.lifts import Lift


class State(models.TextChoices):
    EXPECTED = "expected", _("Not due yet")
    MISSING = "missing", _("Result missing")
    FAILED = "failed", _("Test failed")
    PASSED = "passed", _("Test passed")
    RELEASED = "released", _("Released by an engineer")


@dataclass(frozen=True)
class Verdict:
    demand: StrengthDemand
    #: The lift that waits.
    neighbour: Lift
    #: The last part of the awaited pour, with the parts and stages before it that have its recipe. In order.
    pours: list[Fill]
    now: datetime
    zone: tzinfo

    @property
    def pour(self) -> Fill:
        """The youngest fill, which has to pass."""
        return self.pours[-1]

    @property
    def tests(self) -> list[StrengthTest]:
        return [test for pour in self.pours for test in pour.strength_tests.all()]

    @property
    def counted(self) -> list[StrengthTest]:
        """A younger sample neither passes nor fails: to go by it would be to predict."""
        return [test for test in self.tests if test.age_days >= self.demand.age_days]

    @property
    def failures(self) -> list[StrengthTest]:
        """Weakest first. A good retest does not undo one."""
        return sorted((test for test in self.counted if test.mpa < self.demand.mpa), key=lambda test: test.mpa)

    @property
    def failure_data(self) -> list[list[float]]:
        return [[test.pk, test.age_days, test.mpa] for test in self.failures]

    @property
    def due(self) -> datetime | None:
        return moment(self.pour.finished, 24 * self.demand.age_days) if self.pour.finished else None

    @property
    def release(self) -> StrengthRelease | None:
        """One lapses when the demand changes, or with a failed result that its signer had not seen."""
        for release in self.demand.releases.all():
            is_of_this_demand = (release.mpa, release.age_days) == (self.demand.mpa, self.demand.age_days)
            if is_of_this_demand and not release.revoked_at and all(f in release.failures for f in self.failure_data):
                return release
        return None

    @property
    def state(self) -> State:
        if self.release:
            return State.RELEASED
        if self.failures:
            return State.FAILED
        if self.due and any(test.fill_id == self.pour.pk for test in self.counted):
            return State.PASSED
        return State.MISSING if self.due and self.due <= self.now else State.EXPECTED

    @property
    def is_cleared(self) -> bool:
        return self.state in (State.PASSED, State.RELEASED)

    @property
    def is_unmet(self) -> bool:
        return self.state in (State.FAILED, State.MISSING)

    @property
    def wait_hours(self) -> float:
        """From the end of the pour to the day of the test."""
        return 0 if self.release else 24 * self.demand.age_days

    @property
    def _bound(self) -> list[Fill]:
        return [fill for fill in self.neighbour.fills if fill.place >= self.demand.link.fill.place]

    @property
    def waiting(self) -> Fill | None:
        """The neighbour's next work. If it has begun regardless, the stages that are left still wait."""
        return next((fill for fill in self._bound if fill.status == Fill.Status.WAITING), None)

    @property
    def begun(self) -> list[Fill]:
        """The neighbour's work that has started without the test."""
        return [] if self.is_cleared else [fill for fill in self._bound if fill.started]

    @property
    def note(self) -> Note | None:
        """What it means for the neighbour's next work."""
        if not self.waiting or self.state == State.PASSED:
            return None
        params = self._params(self.waiting)
        if release := self.release:
            return Note("test_released", params | {"name": release.signed_by_name, "reason": release.reason})
        if self.failures:
            worst = self.failures[0]
            result = {"sample": worst.sample, "found": f"{worst.mpa:g}", "at_days": f"{worst.age_days:g}"}
            return Note("test_failed", params | result | {"other": worst.fill.label})
        if self.due and self.is_unmet:
            return Note("test_missing", params | {"due": written(self.due, self.zone)})
        return Note("test_assumed", params)

    @property
    def begun_note(self) -> Note | None:
        code = "begun_after_failed_test" if self.failures else "begun_without_test"
        return Note(code, self._params(self.begun[0])) if self.begun else None

    def _params(self, fill: Fill) -> dict[str, str]:
        demand = self.demand
        return {"stope": fill.label, "other": self.pour.label, "mpa": f"{demand.mpa:g}", "days": f"{demand.age_days:g}"}


def verdicts(demands: QuerySet[StrengthDemand]) -> list[Verdict]:
    """In a fixed number of queries."""
    found = list(demands.select_related("link__fill__stope", "link__after__stope").prefetch_related("releases"))
    if not found:
        return []
    stopes = {fill.stope_id for demand in found for fill in (demand.link.fill, demand.link.after)}
    rows: dict[str, list[Fill]] = defaultdict(list)
    fills = Fill.objects.filter(stope__in=stopes).select_related("stope", "recipe")
    for fill in fills.prefetch_related("strength_tests"):
        rows[fill.lift_label].append(fill)
    site = SiteSettings.load()
    return [
        Verdict(
            demand,
            Lift(rows[demand.link.fill.lift_label]),
            _pours(demand.link.after, rows[demand.link.after.lift_label]),
            site.now(),
            site.zone,
        )
        for demand in found
    ]


def _pours(awaited: Fill, rows: Sequence[Fill]) -> list[Fill]:
    last = [fill for fill in rows if fill.stage_name == awaited.stage_name]
    last = [fill for fill in last if fill.status != Fill.Status.WITHDRAWN] or last
    return [*(fill for fill in rows if fill.sequence < awaited.sequence and _is_alike(fill, awaited)), *last]


def _is_alike(fill: Fill, other: Fill) -> bool:
    """Of one recipe, or goes of one stage, whose recipes a planner could make differ."""
    return fill.recipe_id == other.recipe_id or fill.stage_id == other.stage_id is not None


def verdict_on(demand: StrengthDemand) -> Verdict:
    return verdicts(StrengthDemand.objects.filter(pk=demand.pk))[0]


def open_verdicts() -> list[Verdict]:
    """Of the neighbours that still have work to do."""
    work = Fill.objects.open().filter(stope=OuterRef("link__fill__stope"), lift=OuterRef("link__fill__lift"))
    return verdicts(StrengthDemand.objects.filter(Exists(work)))


def verdicts_about(fill: Fill) -> list[Verdict]:
    """Those for which its lift waits, and those that wait for its lift."""
    return verdicts(StrengthDemand.objects.filter(Q(link__fill__in=fill.stages) | Q(link__after__in=fill.stages)))


def strength_holds(among: Iterable[Verdict] | None = None) -> dict[str, list[Verdict]]:
    """By the label of each fill that a failed or missing test keeps out of plans."""
    holds: dict[str, list[Verdict]] = defaultdict(list)
    for verdict in open_verdicts() if among is None else among:
        if verdict.waiting and verdict.is_unmet:
            holds[verdict.waiting.label].append(verdict)
    return dict(holds)


def strength_alerts(among: Iterable[Verdict] | None = None) -> list[Note]:
    """The stopes that are held, and those that have begun without their test."""
    found = open_verdicts() if among is None else among
    return [note for verdict in found for note in (verdict.is_unmet and verdict.note, verdict.begun_note) if note]


def begun_without_test(fills: Iterable[Fill]) -> list[Note]:
    started = {fill.pk: fill for fill in fills if fill.started}
    demands = StrengthDemand.objects.filter(link__fill__stope__in={fill.stope_id for fill in started.values()})
    concerned = (each for each in verdicts(demands) if any(fill.pk in started for fill in each.begun))
    return [note for verdict in concerned if (note := verdict.begun_note)]
