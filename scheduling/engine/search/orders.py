"""First orders of the jobs, by dispatching rules. The stages of a stope share its priority."""

from collections.abc import Iterator

import numpy as np

from scheduling.engine.search.encoding import Encoding, is_set
from scheduling.engine.search.kernel.arrays import ENDLESS, REFILL, Table
from scheduling.engine.search.queue import Priorities, Queue

_TINY, _HUGE = 1e-9, 1e100


def first_come(encoding: Encoding) -> Table:
    earliest, first_stages = encoding.problem.jobs["earliest"], encoding.first_stages
    has_stages = len(encoding.compiled.chains) < len(earliest)
    return Queue(encoding, earliest).order(Priorities(earliest[first_stages]) if has_stages else None)


def by_weight_and_date(encoding: Encoding) -> Iterator[Table]:
    """Smith's rule: most weight first, for the time that a stope takes from the busiest kind of unit.

    A due time counts as weight: from the beginning, as in a long queue, or only once it is near. One more order
    goes by due times alone.
    """
    problem, first_stages, dues = encoding.problem, encoding.first_stages, encoding.dues
    jobs, has_due = problem.jobs, is_set(dues)
    claims = np.bincount(first_stages, bottleneck(encoding)[1], len(jobs))[first_stages]
    has_due |= np.bincount(first_stages, has_due, len(jobs))[first_stages] > 0
    urgent = _ratios(encoding, claims, jobs["weight"] + problem.overdue_weight * has_due)
    yield Queue(encoding, jobs["earliest"]).order(Priorities(urgent))
    if has_due.any() and problem.overdue_weight:
        yield Queue(encoding, jobs["earliest"]).order(Priorities(dues))
        usual = _ratios(encoding, claims, jobs["weight"])
        usual[jobs["weight"] == 0] = _HUGE * (1 + dues[jobs["weight"] == 0] / ENDLESS)  # the earliest due first
        for look_ahead in encoding.parameters.due_look_aheads:
            urgent_from = dues - jobs["length"] - look_ahead * jobs["length"].mean()
            yield Queue(encoding, jobs["earliest"]).order(Priorities(usual, urgent_from, urgent))


def _ratios(encoding: Encoding, claims: Table, weights: Table) -> Table:
    """Claim over weight. A job takes on both from a more urgent one that waits for its cure."""
    claims, weights = claims.copy(), np.maximum(weights, _TINY)
    for job in reversed(encoding.compiled.cure_order):
        for other, _cure in job.links:
            own = job.index
            if claims[own] * weights[other] < claims[other] * weights[own]:
                weight = min(weights[other] + weights[own], _HUGE)  # many paths to one job count it many times
                claims[other] = weight * ((claims[other] + claims[own]) / (weights[other] + weights[own]))
                weights[other] = weight
    return claims / weights


def bottleneck(encoding: Encoding) -> tuple[str | None, Table]:
    """The busiest kind of unit, and the minutes for which each job keeps one, with its share of the refills."""
    problem, units = encoding.problem, encoding.compiled.case.units
    busiest, most, claims = None, 0.0, problem.jobs["length"].astype(float)
    for kind in dict.fromkeys(encoding.hold_kinds.tolist()):
        own = [index for index, unit in enumerate(units) if unit.kind == kind]
        specs, held = problem.units[own], encoding.hold_kinds == kind
        refill_minutes = specs["stop_length"][:, REFILL]
        refilling = problem.holds["use"][held, REFILL] * np.mean(
            refill_minutes / np.maximum(specs["full"][:, REFILL], 1)
        )
        # A silo with next to no room would inflate the mean, yet no hold needs more than one refill.
        kept = problem.holds["span"][held] + np.minimum(refilling, refill_minutes.max())
        load = kept.sum() / sum(units[index].capacity for index in own)
        if load > most:
            busiest, most, claims = kind, load, np.bincount(encoding.hold_jobs[held], kept, len(problem.jobs))
    return busiest, claims
