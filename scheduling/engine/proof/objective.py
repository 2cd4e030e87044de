"""The objective, as what no plan can avoid plus an excess for each job that depends on its own end alone.

Along a chain of stages the delays add up to the last end less a constant, so only the last stage carries the weight.
"""

from fractions import Fraction
from math import ceil, gcd, lcm
from typing import Any

import numpy as np

from scheduling.engine.compiled import CompiledCase, Job
from scheduling.engine.plan import Plan
from scheduling.engine.proof.horizon import grain
from scheduling.engine.replay import Replay

#: A weight that is no fraction with at most this denominator leaves a bound unrounded.
_FINEST_WEIGHT = 10_000
#: A difference this small comes from the rounding of floats.
NOISE = 1e-6


class Objective:
    """All its values are in weighted minutes."""

    def __init__(self, compiled: CompiledCase) -> None:
        self.compiled, jobs = compiled, compiled.jobs
        self.grain = grain(compiled)
        ends = compiled.soonest_ends
        self._followed = {job.follows.job for job in jobs if job.follows and not job.under_way}
        #: By job, a minute before which each minute of its end costs its weight. That is for a stage still to be
        #: planned whose next stage is already under way: the next one's pauses are delay only once it is ready.
        self.too_soon = {
            job.follows.job: ends[job.index] - job.work - job.follows.cure
            for job in jobs
            if job.under_way and job.follows and jobs[job.follows.job].pinned_start is None
        }
        #: The objective if units were never short.
        self.unavoidable = sum(compiled.cost(job, job.ready(ends), ends[job.index]) for job in jobs) - sum(
            self._for_ending_too_soon(job, ends[job.index]) for job in jobs
        )
        weights = {job.weight for job in jobs} | {compiled.case.overdue_weight for job in jobs if job.due is not None}
        #: The least objective is a multiple of this, unless it is 0.
        self.step = self.grain * _common_fraction(weights)

    def _for_ending_too_soon(self, job: Job, end: int) -> float:
        return job.weight * max(0, self.too_soon.get(job.index, end) - end)

    def rates(self, job: Job) -> list[tuple[float, int]]:
        """Pairs of a weight and a minute. Each minute by which the job ends after that one costs the weight."""
        soonest = self.compiled.soonest_ends[job.index]
        rates = [] if job.index in self._followed else [(job.weight, soonest)]
        if job.due is not None:
            rates.append((self.compiled.case.overdue_weight, max(soonest, job.due)))
        return [(weight, minute) for weight, minute in rates if weight]

    def excess(self, job: Job, end: Any) -> Any:
        """For ending late: of one end, or of an array of ends."""
        return sum((weight * np.maximum(0, end - minute) for weight, minute in self.rates(job)), 0.0 * end)

    def excesses(self, plan: Plan) -> list[float]:
        """Of each job in a valid plan."""
        ends = zip(self.compiled.jobs, Replay(self.compiled.case, plan).ends, strict=True)
        return [float(self.excess(job, end)) + self._for_ending_too_soon(job, end) for job, end in ends]

    def rounded_up(self, excess: float) -> float:
        """A lower bound on the excess of some jobs, raised to the next value that their least excess can have."""
        return ceil(excess / self.step - NOISE) * self.step if self.step else excess

    def hours(self, excess: float) -> float:
        """The objective of a plan with this excess, as a plan states it."""
        return round(float(self.unavoidable + excess) / 60, 4)


def _common_fraction(weights: set[float]) -> float:
    fractions = {weight: Fraction(weight).limit_denominator(_FINEST_WEIGHT) for weight in weights}
    if any(float(fraction) != weight for weight, fraction in fractions.items()):
        return 0
    denominator = lcm(*(fraction.denominator for fraction in fractions.values()))
    return gcd(*(int(fraction * denominator) for fraction in fractions.values())) / denominator
