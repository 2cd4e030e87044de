"""Packs a compiled case into the arrays of the kernel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scheduling.engine.compiled import CompiledCase
from scheduling.engine.plan import Plan
from scheduling.engine.search.encoding.calendars import CalendarTable
from scheduling.engine.search.encoding.jobs import JobTables
from scheduling.engine.search.encoding.rows import plant_of, types_where
from scheduling.engine.search.encoding.units import UnitTables
from scheduling.engine.search.kernel import arrays
from scheduling.engine.search.kernel.arrays import NONE, Plant, Problem, Table
from scheduling.engine.search.parameters import Parameters


@dataclass(frozen=True)
class Encoding:
    """A case as the kernel reads it, with what it takes to read a result back."""

    compiled: CompiledCase
    parameters: Parameters
    problem: Problem
    #: The cells of the plant at hour 0.
    opening: Table
    #: The job and the kind of each row of `problem.holds`. Holds that were over by hour 0 have no row.
    hold_jobs: Table
    hold_kinds: Table
    former: Plan | None

    def plant(self) -> Plant:
        return plant_of(self.opening.copy())

    def ready(self, ends: Table) -> Table:
        """When each job's delay begins, given the ends of all."""
        jobs, ready = self.problem.jobs, self.problem.jobs["ready"].copy()
        links = self.problem.links[jobs["end_link"][jobs["follows"]] - 1]
        ready[jobs["follows"]] = ends[links["job"]] + links["cure"]
        return ready

    @cached_property
    def first_stages(self) -> Table:
        return np.array([job.first_stage for job in self.compiled.jobs], np.int64)

    @cached_property
    def dues(self) -> Table:
        """By when each job must end, so that neither it nor a later stage of its stope has to be late."""
        dues, lengths = self.problem.jobs["due"].copy(), self.problem.jobs["length"]
        for chain in self.compiled.chains:
            for job in reversed(chain):
                if job.follows:
                    earlier, cure = job.follows
                    dues[earlier] = min(dues[earlier], dues[job.index] - lengths[job.index] - cure)
        return dues


def encode(compiled: CompiledCase, parameters: Parameters, horizon: int, former: Plan | None = None) -> Encoding:
    """No plan that ends after `horizon` counts as valid, since the calendars are listed only so far."""
    calendars = CalendarTable(compiled, horizon)
    jobs = JobTables(compiled, calendars, former)
    units = UnitTables(compiled, parameters, calendars, jobs)
    capped = [rule["most"] > 0 for rule in units.stop_rules]
    problem = Problem(
        jobs=jobs.jobs,
        links=np.array(jobs.links, arrays.LINK),
        steps=np.array(jobs.steps, arrays.STEP),
        holds=np.array(jobs.holds, arrays.HOLD),
        draws=np.array(jobs.draws, arrays.DRAW),
        candidates=np.array(jobs.candidates, np.uint32),
        units=units.units,
        blocks=np.array(units.blocks, arrays.BLOCK),
        stop_rules=units.stop_rules,
        calendars=calendars.arrays,
        capped=types_where(capped),
        restricted=types_where(capped) | types_where([rule["calendar"] != NONE for rule in units.stop_rules]),
        overdue_weight=float(compiled.case.overdue_weight),
    )
    hold_jobs, hold_kinds = np.array(jobs.hold_jobs, np.int64), np.array(jobs.hold_kinds, str)
    return Encoding(compiled, parameters, problem, units.opening, hold_jobs, hold_kinds, former)
