"""Spreads, proposed from how long the steps of finished fills really took."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import hypot, sqrt
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max
from django.utils.translation import gettext as _

from backfillplanner.offered_names import shown_name
from equipment.models import Failure, SiloReading, Source
from equipment.repairs import FEW_RECORDS, LEAST_RECORDS
from scheduling.engine import limits
from scheduling.models import Fill, Step
from scheduling.services import values
from scheduling.services.course import all_steps, case_names, planned_course, recorded_course
from scheduling.services.writing import save_as, sole_writer

#: The latest so many fills are read, so that a proposal follows the mine as it works now.
FILLS_READ = 500


class Timing(NamedTuple):
    """Of the steps between which a record cannot tell, such as two pours in a row. All are minutes of work."""

    planned: Sequence[int]
    actual: int


@dataclass(frozen=True)
class SpreadProposal:
    step: Step
    #: As in a case, where two methods may not have steps of one name.
    name: str
    timings: Sequence[Timing]
    #: Whether any of its records was made up for the demonstration.
    generated: bool = False

    @property
    def measured(self) -> list[Timing]:
        """Without those that match the plan to the minute. Mostly nobody has timed those."""
        return [timing for timing in self.timings if timing.actual != sum(timing.planned)]

    @property
    def records(self) -> int:
        return len(self.timings)

    @property
    def as_planned(self) -> int:
        return self.records - len(self.measured)

    @property
    def is_thin(self) -> bool:
        return len(self.measured) < FEW_RECORDS

    @property
    def bias(self) -> float | None:
        """By what share the work took longer than planned, in all."""
        planned = sum(sum(timing.planned) for timing in self.measured)
        return sum(timing.actual for timing in self.measured) / planned - 1 if planned else None

    @property
    def spread(self) -> float | None:
        """The standard deviation of its hours over their mean, or None if too few records differ from the plan.

        A replay varies each step by itself, so steps that are timed together vary by the spread times the root of the
        sum of their squares.
        """
        if len(self.measured) < LEAST_RECORDS or self.bias is None or self.bias <= -1:
            return None
        scale = 1 + self.bias
        errors = [(timing.actual / scale - sum(timing.planned)) / hypot(*timing.planned) for timing in self.measured]
        return min(round(hypot(*errors) / sqrt(len(errors) - 1), 2), limits.SPREAD)


def propose_spreads() -> list[SpreadProposal]:
    """One for each step."""
    steps, timings, generated = all_steps(), defaultdict(list), set()
    # The demonstration ends each week that it makes up with silo readings.
    generated_until = SiloReading.objects.filter(source=Source.GENERATED).aggregate(at=Max("at"))["at"]
    for fill in _undisturbed_fills():
        for indexes, timing in _timings(fill, steps):
            if generated_until and fill.finished <= generated_until:
                generated.update(indexes)
            for index in indexes:
                timings[index].append(timing)
    names = case_names(steps)
    return [
        SpreadProposal(step, shown_name(names[index]), timings[index], index in generated)
        for index, step in enumerate(steps)
    ]


def _undisturbed_fills() -> list[Fill]:
    """Breakdowns have their own part in a replay, so a fill that met one would count it twice."""
    finished = Fill.objects.filter(status=Fill.Status.FINISHED, cut_off=False).exclude(full=False)
    fills = list(
        finished.select_related("stope__level").prefetch_related("units_used").order_by("-finished")[:FILLS_READ]
    )
    failures: dict[int, list[datetime]] = defaultdict(list)
    if starts := [fill.started for fill in fills if fill.started]:
        for unit, at in Failure.objects.filter(at__gte=min(starts)).values_list("unit", "at"):
            failures[unit].append(at)

    def met_a_failure(fill: Fill) -> bool:
        assert fill.started
        assert fill.finished
        return any(fill.started <= at < fill.finished for unit in fill.units_used.all() for at in failures[unit.pk])

    return [fill for fill in fills if not met_a_failure(fill)]


def _timings(fill: Fill, steps: Sequence[Step]) -> Iterator[tuple[list[int], Timing]]:
    """A record times the preparation, the steps that place fill, and the other steps, each group as a whole."""
    actual = recorded_course(fill, steps)
    if actual.guessed:
        return
    planned, groups = planned_course(fill, steps, actual.start), defaultdict(list)
    for index, span in enumerate(planned.spans):
        if span:
            groups[index < planned.preparing, bool(planned.tonnes[index])].append(index)
    for group in groups.values():
        yield group, Timing([planned.spans[index] for index in group], sum(actual.spans[index] for index in group))


@sole_writer()
def set_spread(step: Step, spread: float | None, user: User | None) -> None:
    """None takes it away. The audit trail says if it is the one that the records propose."""
    faults = values.Faults()
    if spread is not None:
        spread = faults.check("spread", values.number, spread, 0, limits.SPREAD)
    faults.refuse()
    for proposal in propose_spreads():
        if (stored := proposal.step) == step and stored.spread != spread:
            stored.spread = spread
            if spread is not None and spread == proposal.spread:
                stored.generated_spread = spread if proposal.generated else None
                reason = _("Applied the proposal from %(count)s records") % {"count": len(proposal.measured)}
                stored._change_reason = reason  # type: ignore[attr-defined]
            save_as(user, stored)
