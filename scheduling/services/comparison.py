"""What differs between two versions, on the calendar: they need not share an hour 0."""

from dataclasses import dataclass
from datetime import datetime

from scheduling.clock import hours_between, in_hours
from scheduling.engine.replay import Replay
from scheduling.models import Schedule


@dataclass(frozen=True)
class Placement:
    """Where one version puts a fill."""

    label: str
    start: datetime
    end: datetime
    #: Names by kind.
    units: dict[str, str]
    #: Whether the fill had finished when the other version begins, which is then why that one lacks it.
    finished: bool
    delay_h: float
    #: Whether it ended before the stope was full.
    interrupted: bool = False


@dataclass(frozen=True)
class Difference:
    before: Placement
    after: Placement
    #: (kind, unit before, unit after). A kind that one side does not need has "".
    changed_units: list[tuple[str, str, str]]

    @property
    def shift_h(self) -> float:
        """Positive if it now starts later."""
        return hours_between(self.before.start, self.after.start)


@dataclass(frozen=True)
class Comparison:
    """The figures are columns of the two versions. A fill can be both in `moved` and in `changed_units`."""

    added: list[Placement]
    dropped: list[Placement]
    moved: list[Difference]
    changed_units: list[Difference]
    unchanged: int
    #: Before and after, of the fills that both versions have.
    shared_delay_h: tuple[float, float]

    @property
    def finished(self) -> list[Placement]:
        """Those of `added` and `dropped` that were filled between the two versions."""
        return [placement for placement in (*self.added, *self.dropped) if placement.finished]


def compare(before: Schedule, after: Schedule) -> Comparison:
    old, new = _placements(before, after), _placements(after, before)
    old_units, new_units = unit_pks(before), unit_pks(after)
    both = []
    for pk in [pk for pk in new if pk in old]:
        kinds = new[pk].units | old[pk].units
        pairs = [(kind, old[pk].units.get(kind, ""), new[pk].units.get(kind, "")) for kind in kinds]
        changed = [(kind, a, b) for kind, a, b in pairs if old_units.get(a, a) != new_units.get(b, b)]
        both.append(Difference(old[pk], new[pk], changed))
    return Comparison(
        added=[placement for pk, placement in new.items() if pk not in old],
        dropped=[placement for pk, placement in old.items() if pk not in new],
        moved=[difference for difference in both if difference.shift_h],
        changed_units=[difference for difference in both if difference.changed_units],
        unchanged=sum(not (difference.shift_h or difference.changed_units) for difference in both),
        shared_delay_h=(sum(each.before.delay_h for each in both), sum(each.after.delay_h for each in both)),
    )


def unit_pks(schedule: Schedule) -> dict[str, int]:
    """By the name that each unit has in this version."""
    return dict(schedule.unit_entries.values_list("label", "unit_id"))


def _placements(schedule: Schedule, other: Schedule) -> dict[int, Placement]:
    units = {stope.id: stope.units for stope in schedule.plan.stopes}
    delay_h = {placed.job.id: in_hours(placed.delay) for placed in Replay(schedule.case, schedule.plan).jobs}
    finished = set(schedule.entries.filter(fill__finished__lte=other.origin).values_list("fill_id", flat=True))
    entries = schedule.entries.order_by("start", "pk").values_list("fill_id", "label", "start", "end", "fill__full")
    return {
        pk: Placement(label, start, end, units[label], pk in finished, delay_h[label], full is False)
        for pk, label, start, end, full in entries
    }
