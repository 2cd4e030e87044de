"""Overruns and failures. Each random number depends only on the batch's seed and on what it is drawn for."""

import math

import numpy as np

from scheduling.engine.jit import compiled, inlined
from scheduling.engine.limits import FAILURES, NEVER
from scheduling.engine.risk.kernel.arrays import Batch, Mine
from scheduling.engine.search.kernel.arrays import Row, Table
from scheduling.engine.search.kernel.random import below, uniform

#: Beyond this, a member's chance of failure rounds to 1.
_WORN_OUT = 30.0
_MOST_HAZARD = 1e15


@inlined
def _turn_to(batch: Batch, key: int) -> None:
    """Begin the numbers of this key. The mixing is that of SplitMix64."""
    bits = batch.seed[0] ^ key
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    batch.rng[0] = bits ^ bits >> np.uint64(31)


@compiled
def draw_lengths(mine: Mine, jobs: Table, batch: Batch) -> None:
    """Lognormal, by the method of Box and Muller."""
    for position in range(len(jobs)):
        job = mine.jobs[jobs[position]]
        for index in range(job.first_step, job.end_step):
            step = mine.steps[index]
            _turn_to(batch, step.key)
            for cell in range(index * batch.runs, (index + 1) * batch.runs):
                normal = math.sqrt(-2 * math.log(uniform(batch.rng))) * math.cos(math.tau * uniform(batch.rng))
                length = step.work * math.exp(step.sigma * (normal - step.sigma / 2))
                batch.lengths[cell] = max(1.0, min(length + 0.5, NEVER))


@inlined
def add_repairs(batch: Batch, row: int, key: int, failures: float, repair: int, is_stratified: bool) -> None:
    """Failures are rare, so one Poisson process serves the whole batch, and each failure falls on a run by lot."""
    _turn_to(batch, key)
    left = failures * batch.runs - (uniform(batch.rng) if is_stratified else -math.log(uniform(batch.rng)))
    while left > 0:
        cell = row + below(batch.rng, batch.runs)
        batch.ends[cell] = min(batch.ends[cell] + repair, NEVER)
        left -= 1.0 if is_stratified else -math.log(uniform(batch.rng))


@compiled
def hazard(mine: Mine, unit: Row, is_maintained: bool, served: int) -> float:
    """Minus the logarithm of the unit's reliability."""
    all_fail, least = 1.0, _MOST_HAZARD
    for member in range(unit.first_age, unit.end_age):
        age_h = (unit.age_after_h if is_maintained else mine.ages_h[member]) + served / 60
        own = (max(0.0, age_h - unit.gamma_h) / unit.eta_h) ** unit.beta
        all_fail, least = all_fail * -math.expm1(-own), min(least, own)
    return least if least > _WORN_OUT else -math.log1p(-all_fail)


@inlined
def failures_between(before: float, after: float) -> float:
    """The number to be expected between two hazards."""
    return min(after - before, FAILURES) if after < _MOST_HAZARD else FAILURES
