"""A case and its plan, put on the calendar."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from backfillplanner.offered_names import shown_name
from backfillplanner.words import gettext as _
from scheduling.engine.case import Case, StopType
from scheduling.engine.compiled import Span as UnitSpan
from scheduling.engine.figures import UnitUse, figures, unit_use
from scheduling.engine.plan import Figures, Plan, Reason
from scheduling.engine.reasons import gap_warnings, reasons
from scheduling.engine.replay import PlacedJob, Replay
from scheduling.engine.risk.result import Risk
from scheduling.engine.stages import stope_names
from scheduling.engine.timeline import Timeline
from scheduling.reports.causes import VersionLimits
from scheduling.reports.clock import DAY, Clock, Day
from scheduling.reports.risk import RiskReport
from scheduling.reports.rows import (
    HoldRow,
    OutageRow,
    SiloRow,
    Span,
    StopeRow,
    StopRow,
    UnitRow,
    WholeStope,
    whole_stopes,
)
from scheduling.reports.stope_rows import pauses_between, stope_row

_IDLE_SHOWN = 2 * DAY


class Timetable:
    """The rows of a plan that has passed the rule check. Each list is made when it is first read."""

    def __init__(
        self,
        case: Case,
        plan: Plan,
        limits: VersionLimits | None = None,
        risk: Risk | None = None,
        risk_is_generated: bool = False,
    ) -> None:
        self.case, self.plan, self.limits = case, plan, limits or VersionLimits()
        self._risk, self._risk_is_generated = risk, risk_is_generated
        self.replay = Replay(case, plan)
        stops = [stop for line in self.replay.timelines.values() for stop in line.stops]
        starts = [placed.start for placed in self.replay.jobs] + [stop.start for stop in stops]
        self.clock = Clock.of(case, min(starts, default=0), max(starts, default=0))

    @cached_property
    def figures(self) -> Figures:
        return figures(self.case, self.plan)

    @cached_property
    def reasons(self) -> tuple[Reason, ...]:
        return self.plan.reasons or reasons(self.case, self.plan)

    @cached_property
    def warnings(self) -> list[str]:
        explained = self.plan.model_copy(update={"reasons": self.reasons})
        return [warning.words(self.clock.words) for warning in gap_warnings(self.case, explained)]

    @cached_property
    def stopes(self) -> list[StopeRow]:
        """A row for each stage, in the order of their starts."""
        sentences = defaultdict(list)
        for reason in self.reasons:
            sentences[reason.stope].append(self.limits.sentence(reason, self.clock.words))

        def row(placed: PlacedJob) -> StopeRow:
            id = placed.job.id
            pinned = "" if placed.job.pinned_start is None else self.limits.pin_label(id)
            return stope_row(self.case, placed, self.clock, self._stope_names[id], sentences[id], pinned)

        return [row(placed) for placed in sorted(self.replay.jobs, key=lambda placed: placed.start)]

    @cached_property
    def whole_stopes(self) -> list[WholeStope]:
        return whole_stopes(self.stopes)

    @property
    def has_stages(self) -> bool:
        return len(self.whole_stopes) < len(self.stopes)

    @cached_property
    def risk(self) -> RiskReport | None:
        if self._risk is None:
            return None
        return RiskReport(self._risk, self._risk_is_generated, self.figures, self.whole_stopes, self.clock)

    @cached_property
    def late_stopes(self) -> list[WholeStope]:
        """The latest first."""
        late = [stope for stope in self.whole_stopes if stope.most_overdue.overdue_h]
        return sorted(late, key=lambda stope: -stope.most_overdue.overdue_h)

    @cached_property
    def holds(self) -> list[HoldRow]:
        return sorted((hold for stope in self.stopes for hold in stope.holds), key=lambda hold: hold.start.minute)

    @cached_property
    def stops(self) -> list[StopRow]:
        """The plan's stops and the booked ones that are not yet over, in the order of their starts."""
        lines = self.replay.timelines.values()
        rows = [self._stop_row(line, stop) for line in lines for stop in line.stops if stop.end > 0 or not stop.fact]
        return sorted(rows, key=lambda row: row.start.minute)

    @cached_property
    def silos(self) -> list[SiloRow]:
        """Their stock from hour 0 to the end of the work."""
        return [
            SiloRow(line.unit.id, silo.capacity_t, silo.reserve_t, line.stock(self.span[1]))
            for line in self.replay.timelines.values()
            if (silo := line.unit.silo)
        ]

    @cached_property
    def units(self) -> list[UnitRow]:
        """Kind by kind, as the steps need them."""
        kinds = {kind: place for place, kind in enumerate(self.case.kinds)}
        uses = sorted(unit_use(self.case, self.plan), key=lambda use: kinds.get(use.unit.kind, len(kinds)))
        return list(map(self._unit_row, uses))

    @cached_property
    def crews(self) -> list[str]:
        """The units that stay with a stope throughout, or failing that those of the first kind."""
        kind = self.case.crew_kind or next(iter(self.case.kinds), None)
        return [unit.id for unit in self.case.units if unit.kind == kind]

    @cached_property
    def steps_in_use(self) -> list[int]:
        """Their numbers, from 1. A case lists the steps of every fill method, used or not."""
        return sorted({step.number for stope in self.stopes for step in stope.steps})

    @cached_property
    def levels(self) -> list[str]:
        """Those that have a stope, with 2 before 10."""
        return sorted({stope.level for stope in self.case.stopes}, key=lambda level: (len(level), level))

    @cached_property
    def days(self) -> list[Day]:
        """Those with a stope or a stop in them."""
        return sorted({day for row in [*self.stopes, *self.stops] for day in self.days_of(row)})

    def days_of(self, row: Span) -> Iterator[Day]:
        """A row that runs across midnight belongs to both days. Days before the plan's first are over."""
        return self.clock.days(max(0, row.start.minute), row.end.minute)

    @cached_property
    def span(self) -> tuple[int, int]:
        """The minutes that a chart of it covers.

        Neither idle days before the first stope is ready nor an overhaul that is booked long after the work stretch it.
        """
        work = [*self.stopes, *(stop for stop in self.stops if not stop.booked)]
        first = min((row.start.minute for row in work), default=0)
        awake = min([first, *(stope.ready.minute for stope in self.stopes)])
        start = self.clock.day_of(awake).start if awake > _IDLE_SHOWN else min(0, first)
        end = max([0, *(row.end.minute for row in work)])
        return start, end if end > start else start + DAY

    @cached_property
    def end_with_whiskers(self) -> int:
        """The end of `span`, put off for the stopes' bad-case ends. The work keeps at least two thirds of a chart."""
        start, end = self.span
        latest = max([end, *(row.bad.minute for row in self.risk.stopes)]) if self.risk else end
        return min(latest, end + (end - start) // 2)

    @cached_property
    def _stope_names(self) -> dict[str, str]:
        return stope_names(self.case)

    def _stop_row(self, line: Timeline, stop: UnitSpan) -> StopRow:
        type: StopType = "refill" if stop.what == "refill" else "maintenance"
        budget = line.resource.budget(type)
        pauses = pauses_between(budget.calendar, stop.start, stop.end) if budget and not stop.fact else []
        return StopRow(self.clock.moment(stop.start), self.clock.moment(stop.end), stop.name, type, stop.fact, pauses)

    def _unit_row(self, use: UnitUse) -> UnitRow:
        unit, line, moment = use.unit, self.replay.timelines[use.unit.id], self.clock.moment
        remarks = []
        if use.below_threshold:
            remarks.append(_("Left overdue for maintenance."))
        elif use.overdue:
            remarks.append(_("Needs maintenance before another stope."))
        if use.empty:
            remarks.append(_("Left in need of a refill."))
        return UnitRow(
            id=unit.id,
            kind=shown_name(unit.kind),
            capacity=unit.capacity,
            outages=[OutageRow(moment(outage.start), moment(outage.end), unit.id) for outage in line.outages],
            stopes=len({self._stope_names[hold.name] for hold in line.holds}),
            busy_h=use.busy_h,
            busy_share=use.busy_share,
            refills=use.refills,
            maintenances=use.maintenances,
            remark=" ".join(remarks),
        )
