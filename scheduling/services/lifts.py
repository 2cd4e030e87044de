"""What people call a stope: one lift, with all its stages and parts."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from scheduling.clock import moment
from scheduling.models import Fill
from scheduling.models.fills import FillQuerySet

Status = Fill.Status


@dataclass(frozen=True)
class Lift:
    #: Withdrawn ones too, in any order.
    rows: list[Fill]

    @property
    def fills(self) -> list[Fill]:
        """In order. Those that are withdrawn count only if all are."""
        current = [fill for fill in self.rows if fill.status != Status.WITHDRAWN]
        return sorted(current or self.rows, key=lambda fill: fill.place)

    @property
    def stages(self) -> list[Fill]:
        return [fill for fill in self.fills if fill.part == 1]

    @property
    def is_staged(self) -> bool:
        return any(fill.is_stage for fill in self.fills)

    @property
    def has_begun(self) -> bool:
        return any(fill.started for fill in self.fills)

    @property
    def first(self) -> Fill:
        return self.fills[0]

    @property
    def last(self) -> Fill:
        return self.fills[-1]

    @property
    def next(self) -> Fill:
        """The first that is not finished, or else the last."""
        return next((fill for fill in self.fills if not fill.finished), self.last)

    @property
    def hours(self) -> float:
        return round(sum(fill.total_hours for fill in self.stages), 6)

    @property
    def tonnes(self) -> float:
        return round(sum(fill.total_tonnes for fill in self.stages), 6)

    @property
    def summary(self) -> list[tuple[str, float, float]]:
        """The name, tonnes and hours of each stage."""
        return [(fill.stage_name, fill.total_tonnes, fill.total_hours) for fill in self.stages]

    def before(self, fill: Fill) -> Fill | None:
        return next((other for other in reversed(self.fills) if other.place < fill.place), None)

    def ready(self, fill: Fill) -> datetime | None:
        """None while the stage before it has not ended."""
        before = self.before(fill)
        return fill.ready if before is None else before.finished and moment(before.finished, fill.cure_hours)

    def holder(self, key: str) -> Fill:
        """The fill that keeps this value when it is given for the stope as a whole."""
        return {"ready": self.first, "after": self.first, "due": self.last}.get(key, self.next)


def lifts_of(fills: FillQuerySet) -> dict[str, Lift]:
    """By label, the whole of each lift of these fills' stopes, in a fixed number of queries."""
    rows: dict[str, list[Fill]] = defaultdict(list)
    for fill in Fill.objects.filter(stope__in=fills.values("stope")).in_full():
        rows[fill.lift_label].append(fill)
    return {label: Lift(own) for label, own in rows.items()}


def lift_of(fill: Fill) -> Lift:
    return Lift(list(fill.stages.in_full()))


def standing_for(fill: Fill) -> Fill:
    """The fill itself, or else the next stage of its lift, since a lift that is worked out again may have lost it."""
    lift = lift_of(fill)
    return fill if fill in lift.fills else lift.next
