"""A case and its plan, put on the calendar."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from backfillplanner.words import gettext as _
from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.figures import UnitUse, figures, unit_use
from scheduling.engine.plan import Figures, Plan, PlannedStope, Reason
from scheduling.engine.reasons import reasons
from scheduling.engine.timeline import timelines
from scheduling.reports.causes import VersionLimits
from scheduling.reports.clock import DAY, Clock, Day, Moment
from scheduling.reports.rows import HoldRow, Span, StepRow, StopeRow, StopRow, UnitRow

_IDLE_SHOWN = 2 * DAY


class Timetable:
    """The rows of a plan that has passed the rule check. Each list is made when it is first read."""

    def __init__(self, case: Case, plan: Plan, limits: VersionLimits | None = None) -> None:
        self.case, self.plan, self.limits = case, plan, limits or VersionLimits()
        self._stops = [span for line in timelines(case, plan).values() for span in line.stops]
        starts = [minutes(planned.start_h) for planned in plan.stopes] + [stop.start for stop in self._stops]
        self.clock = Clock.of(case, min(starts, default=0), max(starts, default=0))

    @cached_property
    def figures(self) -> Figures:
        return figures(self.case, self.plan)

    @cached_property
    def reasons(self) -> tuple[Reason, ...]:
        return self.plan.reasons or reasons(self.case, self.plan)

    @cached_property
    def stopes(self) -> list[StopeRow]:
        """In the order of their starts."""
        planned = {entry.id: entry for entry in self.plan.stopes}
        sentences = defaultdict(list)
        for reason in self.reasons:
            sentences[reason.stope].append(self.limits.sentence(reason, self.clock.words))
        rows = [self._stope_row(stope, planned[stope.id], sentences[stope.id]) for stope in self.case.stopes]
        return sorted(rows, key=lambda row: row.start.minute)

    @cached_property
    def holds(self) -> list[HoldRow]:
        return sorted((hold for stope in self.stopes for hold in stope.holds), key=lambda hold: hold.start.minute)

    @cached_property
    def stops(self) -> list[StopRow]:
        """The plan's stops and the booked ones that are not yet over, in the order of their starts."""
        moment = self.clock.moment
        return [
            StopRow(moment(s.start), moment(s.end), s.name, "refill" if s.what == "refill" else "maintenance", s.fact)
            for s in sorted(self._stops, key=lambda stop: stop.start)
            if s.end > 0 or not s.fact
        ]

    @cached_property
    def units(self) -> list[UnitRow]:
        """Kind by kind, as the steps need them."""
        kinds = {kind: place for place, kind in enumerate(self.case.kinds)}
        rows = map(self._unit_row, unit_use(self.case, self.plan))
        return sorted(rows, key=lambda row: kinds.get(row.kind, len(kinds)))

    @cached_property
    def crews(self) -> list[str]:
        """The units that stay with a stope throughout, or failing that those of the first kind."""
        kind = self.case.crew_kind or next(iter(self.case.kinds), None)
        return [unit.id for unit in self.case.units if unit.kind == kind]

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

    def _stope_row(self, stope: Stope, planned: PlannedStope, sentences: list[str]) -> StopeRow:
        start, moment = minutes(planned.start_h), self.clock.moment
        holds = self.case.holds(stope)
        # A stope under way need not name the units that it has finished with.
        units = {kind: planned.units[kind] for kind in self.case.kinds if kind in holds and kind in planned.units}
        return StopeRow(
            start=moment(start),
            end=moment(start + stope.length),
            id=stope.id,
            level=stope.level,
            ready=moment(minutes(stope.ready_h or 0)),
            due=None if stope.due_h is None else moment(minutes(stope.due_h)),
            weight=stope.weight,
            tonnes=round(sum(stope.tonnes), 6),
            units=units,
            steps=list(self._step_rows(stope, start, units)),
            holds=[
                HoldRow(moment(start + holds[kind][0]), moment(start + holds[kind][1]), kind, unit, stope.id)
                for kind, unit in units.items()
            ],
            reasons=sentences,
            after=stope.cure_links,
            pinned="" if stope.pinned_start is None else self.limits.pin_label(stope.id),
            under_way=stope.under_way,
        )

    def _step_rows(self, stope: Stope, start: int, units: dict[str, str]) -> Iterator[StepRow]:
        moment = self.clock.moment
        for number, (step, hours, tonnes) in enumerate(zip(self.case.steps, stope.hours, stope.tonnes, strict=True), 1):
            end = start + minutes(hours)
            if end > start or tonnes:
                needed = {kind: unit for kind, unit in units.items() if kind in step.needs and end > start}
                yield StepRow(moment(start), moment(end), number, step.name, tonnes, needed)
            start = end

    def _unit_row(self, use: UnitUse) -> UnitRow:
        unit = use.unit
        remarks = []
        if use.below_threshold:
            remarks.append(_("Left overdue for maintenance."))
        elif use.overdue:
            remarks.append(_("Needs maintenance before another stope."))
        if use.empty:
            remarks.append(_("Left in need of a refill."))
        return UnitRow(
            id=unit.id,
            kind=unit.kind,
            capacity=unit.capacity,
            outages=[(self._at(start), self._at(end)) for start, end in unit.outages_h],
            stopes=use.stopes,
            busy_h=use.busy_h,
            busy_share=use.busy_share,
            refills=use.refills,
            maintenances=use.maintenances,
            remark=" ".join(remarks),
        )

    def _at(self, hours: float) -> Moment:
        return self.clock.moment(minutes(hours))
