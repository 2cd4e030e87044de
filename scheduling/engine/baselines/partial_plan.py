"""The plan that a baseline is building, and the paper's way of adding a stope to it."""

from collections.abc import Sequence
from copy import copy
from math import inf
from typing import NamedTuple

from scheduling.engine.baselines.bookings import Balance, Occupancy, UnitBookings
from scheduling.engine.case import STOP_TYPES, StopType
from scheduling.engine.compiled import CompiledCase, Hold, Job
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.plan import Plan, PlannedStope, Stop


class Need(NamedTuple):
    """A hold, and the minutes from its job's start to its beginning. The baselines plan no pauses, so that is fixed."""

    offset: int
    hold: Hold


def no_place(job: Job) -> NoPlanFound:
    return NoPlanFound([Fault("not_placed", {"stope": job.id})])


def _needs(job: Job) -> list[Need]:
    start = min(0, job.pinned_start or 0)
    times = job.course(start)
    return [Need(max(0, times[hold.first_step]) - start, hold) for hold in job.holds]


class PartialPlan:
    def __init__(self, compiled: CompiledCase) -> None:
        self.compiled = compiled
        self.needs = [_needs(job) for job in compiled.jobs]
        self.bookings = [UnitBookings(resource) for resource in compiled.units]
        #: The site's room for stops of each type that has a cap.
        self.caps = {
            type: Occupancy(cap) for type in STOP_TYPES if (cap := compiled.case.at_once.cap(type)) is not None
        }
        for span in (span for resource in compiled.units for span in resource.blocked):
            if span.what in self.caps:
                self.caps[span.what].book(span.start, span.end)
        self.ends = [0] * len(compiled.jobs)
        self.units: list[Sequence[int]] = [()] * len(compiled.jobs)
        self.stops: list[tuple[str, StopType, int]] = []

    def copy(self) -> "PartialPlan":
        other = copy(self)
        other.bookings = [unit.copy() for unit in self.bookings]
        other.caps = {type: occupancy.copy() for type, occupancy in self.caps.items()}
        other.ends, other.units, other.stops = self.ends[:], self.units[:], self.stops[:]
        return other

    def start(self, job: Job) -> int:
        return self.ends[job.index] - job.work

    def place(self, job: Job, units: Sequence[int], not_before: int = 0) -> None:
        """Add a job on these units, one for each of its holds.

        It waits until they are all free, and then for the whole length of each stop that it finds due, so the delays
        add up as in the paper's Eq. 21.
        """
        holds = [(*need, self.bookings[index]) for need, index in zip(self.needs[job.index], units, strict=True)]
        start = max(not_before, job.cured(self.ends), *(unit.turn - offset for offset, _, unit in holds))
        while (later := self._wait(job, holds, start)) is not None:
            start = later
        for offset, hold, unit in holds:
            unit.serve(start + offset, hold)
            unit.take_turn(start + offset + hold.service)
        self.ends[job.index], self.units[job.index] = start + job.work, units

    def _wait(self, job: Job, holds: list[tuple[int, Hold, UnitBookings]], start: int) -> int | None:
        """The next start to try, or None if this one will do."""
        free = start
        for offset, hold, unit in holds:
            free = unit.first_free(free + offset, hold.service) - offset
        if free > start:
            return free
        for offset, hold, unit in holds:
            for balance in unit.unfit(start + offset, hold):
                # A stop made before the last one would do nothing for this hold.
                at = self.stop_slot(unit, balance, max(start, unit.turn, balance.last_stop(start + offset)), hold)
                booked = balance.next_stop(start + offset)
                if at is not None and at < booked:
                    return max(start + balance.budget.stop_minutes, self.stop(unit, balance, at) - offset)
                if booked == inf:
                    raise no_place(job)
                return int(booked) - offset
        return None

    def stop_slot(self, unit: UnitBookings, balance: Balance, at: int, hold: Hold) -> int | None:
        """The first minute from `at` on for a stop that leaves enough for the hold, if there is one."""
        budget, cap = balance.budget, self.caps.get(balance.budget.stop)
        length, use = budget.stop_minutes, budget.use(hold)
        if use > budget.restored or not budget.can_stop:
            return None
        while True:
            idle = unit.first_free(at, length, whole=True)
            at = cap.first_free(idle, length, cap.room) if cap and length else idle
            if at == idle:
                if use <= budget.restored - balance.promised(at):
                    return at
                at = int(balance.next_change(at))

    def stop(self, unit: UnitBookings, balance: Balance, at: int) -> int:
        """Make the stop, and return its end."""
        type, end = balance.budget.stop, at + balance.budget.stop_minutes
        unit.downtime.book(at, end)
        balance.restore(at)
        if type in self.caps and end > at:
            self.caps[type].book(at, end)
        self.stops.append((unit.unit.id, type, at))
        return end

    def objective(self) -> float:
        """In weighted minutes, once all jobs are placed."""
        return sum(self.compiled.cost(job, job.ready(self.ends), self.ends[job.index]) for job in self.compiled.jobs)

    def total_delay(self) -> int:
        return sum(job.delay(job.ready(self.ends), self.ends[job.index]) for job in self.compiled.jobs)

    def finished(self) -> Plan:
        stopes = [
            PlannedStope(
                id=job.id,
                start_h=self.start(job) / 60,
                units={hold.kind: self.compiled.units[index].id for hold, index in zip(job.holds, units, strict=True)},
            )
            for job, units in zip(self.compiled.jobs, self.units, strict=True)
        ]
        stops = [Stop(unit=unit, type=type, start_h=at / 60) for unit, type, at in self.stops]
        return Plan(stopes=tuple(stopes), stops=tuple(stops))
