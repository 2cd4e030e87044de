"""Packs a case and a plan into the arrays of a replay."""

import math
from hashlib import blake2b
from itertools import accumulate
from typing import Any

import numpy as np

from scheduling.engine.case import STOP_TYPES, TOLERANCE, minutes
from scheduling.engine.compiled import CompiledCase, Job, Resource
from scheduling.engine.replay import PlacedJob, Replay
from scheduling.engine.risk.kernel import arrays
from scheduling.engine.risk.kernel.arrays import Choices, Mine
from scheduling.engine.risk.result import repair_minutes
from scheduling.engine.search.encoding.calendars import CalendarTable
from scheduling.engine.search.encoding.rows import table_of
from scheduling.engine.search.kernel.arrays import ENDLESS, LINK, NONE

Rows = list[dict[str, Any]]


def key_of(*names: object) -> int:
    """Random numbers go by names, so that a stope has the same luck in every plan and in every version of the case."""
    return int.from_bytes(blake2b(repr(names).encode(), digest_size=8).digest())


def mine_of(planned: Replay, horizon: int) -> Mine:
    """It serves every plan of the case. Breaks are listed up to the horizon."""
    compiled, calendars = planned.compiled, CalendarTable(planned.compiled, horizon)
    jobs, units = _JobRows(compiled, calendars), _UnitRows(compiled, calendars)
    return Mine(
        jobs=table_of(arrays.JOB, [jobs.add(placed) for placed in planned.jobs]),
        links=np.array(jobs.links, LINK),
        steps=table_of(arrays.STEP, jobs.steps),
        holds=table_of(arrays.HOLD, jobs.holds),
        duties=np.array(jobs.duties, arrays.DUTY),
        units=table_of(arrays.UNIT, [units.add(unit) for unit in compiled.units]),
        ages_h=np.array(units.ages_h, np.float64),
        outages=np.array(units.outages, arrays.OUTAGE),
        calendars=calendars.arrays,
        overdue_weight=float(compiled.case.overdue_weight),
    )


def choices_of(planned: Replay) -> Choices:
    """The booked stops come first."""
    compiled, index = planned.compiled, planned.compiled.unit_index
    starts = np.array([placed.start for placed in planned.jobs], np.int64)
    units = [index[placed.units[hold.kind]] for placed in planned.jobs for hold in placed.job.holds if not hold.is_over]
    spans = [span for line in planned.timelines.values() for span in line.stops]
    stops = [
        (span.start, span.end, index[span.name], STOP_TYPES.index(span.what), span.fact, 0, 0)
        for span in sorted(spans, key=lambda span: (not span.fact, span.start))
    ]
    return Choices(
        jobs=np.argsort(starts, kind="stable").astype(np.uint32),
        starts=starts,
        units=np.array(units, np.int32),
        stops=np.array(stops, arrays.STOP),
        opening_ages=table_of(arrays.AGE, [{"unit": unit.index} for unit in compiled.units]),
    )


class _JobRows:
    def __init__(self, compiled: CompiledCase, calendars: CalendarTable) -> None:
        self._steps, self._calendars = compiled.case.steps, calendars
        self._ranks = {job.index: rank for rank, job in enumerate(compiled.cure_order)}
        self._kind_keys = {kind: key_of(kind) for kind in compiled.case.kinds}
        self.links: list[tuple[int, int]] = []
        self.steps: Rows = []
        self.holds: Rows = []
        self.duties: list[tuple[int, float, bool, bool]] = []

    def add(self, placed: PlacedJob) -> dict[str, Any]:
        job = placed.job
        row = {"first_step": len(self.steps), "first_hold": len(self.holds), "first_link": len(self.links)}
        self._add_holds(job, self._add_steps(placed))
        self.links += job.links
        # A fact may have begun before it was ready. It has no delay then, and no credit either.
        ready = min(placed.ready, placed.end - job.work)
        return row | {
            "undelayed_end": job.work + ready - (placed.ready - job.follows.cure if job.follows else 0),
            "due": ENDLESS if job.due is None else job.due,
            "weight": job.weight,
            "follows": job.follows.job if job.follows else NONE,
            "rank": self._ranks[job.index],
            "end_step": len(self.steps),
            "end_hold": len(self.holds),
            "end_link": len(self.links),
            "resumes": min(0, placed.end),
            "under_way": job.under_way,
        }

    def _add_steps(self, placed: PlacedJob) -> Rows:
        """Returns those that are still to come."""
        job, rows = placed.job, []
        for step, begin, end in zip(job.steps, placed.times, placed.times[1:], strict=False):
            if end > 0:
                given = self._steps[step.number]
                row = {
                    "key": key_of(job.id, step.number),
                    "sigma": math.sqrt(math.log1p((given.spread or 0) ** 2)),
                    "job": job.index,
                    "number": step.number,
                    "work": step.work if begin >= 0 else step.pauses_in.worked(end) - step.pauses_in.worked(0),
                    "open_for": max(1, step.open_for),
                    "calendar": self._calendars[step.calendar],
                    "pauses_in": self._calendars[step.pauses_in],
                }
                rows.append(row)
        self.steps += rows or [{"job": job.index, "number": NONE, "calendar": NONE, "pauses_in": NONE}]
        return rows

    def _add_holds(self, job: Job, to_come: Rows) -> None:
        past, first = len(job.steps) - len(to_come), len(self.steps) - len(to_come)
        for hold in job.holds:
            if not hold.is_over:
                span = {"first_step": first + max(0, hold.first_step - past), "end_step": first + hold.end_step - past}
                self.holds.append(span | {"duty_offset": len(self.duties) - first, "is_fact": hold.fact})
                self.duties += [
                    (
                        step["key"] ^ self._kind_keys[hold.kind],
                        rate * step["work"],
                        hold.kind in self._steps[step["number"]].needs,
                        job.stope.tonnes[step["number"]] > 0,
                    )
                    for step, rate in zip(to_come, hold.rates[past:], strict=True)
                ]


class _UnitRows:
    def __init__(self, compiled: CompiledCase, calendars: CalendarTable) -> None:
        self._calendars, self._jobs = calendars, len(compiled.jobs)
        self._places = self._silos = 0
        self.ages_h: list[float] = []
        self.outages: list[tuple[int, int]] = []

    def add(self, resource: Resource) -> dict[str, Any]:
        row = {"first_place": self._places, "first_outage": len(self.outages), "repair": NONE, "silo": NONE}
        self._places += min(resource.unit.capacity, self._jobs + 1)
        outages = sorted((minutes(start), minutes(end)) for start, end in resource.unit.outages_h)
        self.outages += zip((start for start, _ in outages), accumulate((end for _, end in outages), max), strict=True)
        budgets = [resource.budget(type) for type in STOP_TYPES]
        return {
            **row,
            "end_place": self._places,
            "end_outage": len(self.outages),
            "calendar": self._calendars[resource.calendar],
            "stop_length": [budget.stop_minutes if budget else 0 for budget in budgets],
            "stop_calendar": [self._calendars[budget.calendar] if budget else NONE for budget in budgets],
            **self._wear(resource),
            **self._feed(resource),
        }

    def _wear(self, resource: Resource) -> dict[str, Any]:
        wear, repair, first = resource.unit.wear, repair_minutes(resource.unit), len(self.ages_h)
        if not wear or repair is None:
            return {}
        self.ages_h += wear.ages_h
        weibull = {"beta": wear.beta, "eta_h": wear.eta_h, "gamma_h": wear.gamma_h, "age_after_h": wear.age_after_h}
        return weibull | {"repair": repair, "first_age": first, "end_age": len(self.ages_h)}

    def _feed(self, resource: Resource) -> dict[str, Any]:
        if not (feed := resource.feed):
            return {}
        self._silos += 1
        return {
            "silo": self._silos - 1,
            "feed_rate": feed.rate,
            "feed_calendar": self._calendars[feed.calendar],
            "capacity_t": feed.capacity,
            "reserve_t": feed.reserve - 2 * TOLERANCE,  # what the rule check lets pass must not wait here
            "opening_t": feed.opening,
        }
