"""What both baselines start from: the pinned stopes in their places, and the others in order of readiness."""

from math import inf

from scheduling.engine.baselines.bookings import UnitBookings
from scheduling.engine.baselines.partial_plan import PartialPlan, no_place
from scheduling.engine.case import minutes
from scheduling.engine.compiled import CompiledCase, Hold, Job


def with_pins(compiled: CompiledCase) -> PartialPlan:
    """A plan of the jobs that have a pinned start. The stops that they need are made ahead: they cannot wait."""
    plan = PartialPlan(compiled)
    pinned = [(job, job.pinned_start) for job in compiled.jobs if job.pinned_start is not None]
    holds = [(job, start + offset, hold) for job, start in pinned for offset, hold in plan.needs[job.index]]
    # Those with no choice go first, so that no other takes their unit.
    holds.sort(key=lambda entry: (not entry[2].fact, len(entry[2].candidates) > 1, entry[1]))
    chosen = {(job.index, hold.kind): _book(plan, job, at, hold) for job, at, hold in holds}
    for job, start in pinned:
        plan.ends[job.index] = start + job.work
        plan.units[job.index] = [chosen[job.index, hold.kind] for hold in job.holds]
    return plan


def _book(plan: PartialPlan, job: Job, at: int, hold: Hold) -> int:
    if hold.is_over:
        return hold.candidates[0]
    units = [plan.bookings[index] for index in hold.candidates]
    # A unit that needs no stop if there is one, and of those one that few other levels rely on.
    units.sort(key=lambda unit: (len(unit.unfit(at, hold)), len(unit.unit.levels or ()) or inf))
    for unit in units:
        if hold.fact or (unit.first_free(at, hold.service) == at and _make_fit(plan, unit, at, hold)):
            unit.serve(at, hold)
            return unit.index
    raise no_place(job)


def _make_fit(plan: PartialPlan, unit: UnitBookings, at: int, hold: Hold) -> bool:
    for balance in unit.unfit(at, hold):
        last_use = max([0, *(start for start in (*unit.holds.starts, *balance.stops) if start < at)])
        slot = plan.stop_slot(unit, balance, last_use, hold)
        if slot is None or slot + balance.budget.stop_minutes > at:
            return False
        plan.stop(unit, balance, slot)
    return not unit.unfit(at, hold)


def queue(compiled: CompiledCase) -> list[Job]:
    """The jobs without a pinned start, in order of readiness, but each after those that it waits for.

    One that a pinned job waits for goes ahead of the rest.
    """
    starts, awaited = compiled.soonest_starts, compiled.awaited_by_pins
    depth = [0] * len(compiled.jobs)
    for job in compiled.cure_order:
        # Only a job of no length can be ready at the same minute as one that waits for it.
        tied = [depth[link.job] + 1 for link in job.links if starts[link.job] == starts[job.index]]
        depth[job.index] = max(tied, default=0)

    def rank(job: Job) -> tuple[bool, int, int, int]:
        return job.index not in awaited, starts[job.index], depth[job.index], minutes(job.stope.ready_h or 0)

    return sorted((job for job in compiled.jobs if job.pinned_start is None), key=rank)


def require_cured_pins(plan: PartialPlan) -> None:
    """Raises `NoPlanFound` if a job was placed too late for a pinned one that waits for it."""
    for job in plan.compiled.jobs:
        if job.links and plan.start(job) < job.cured(plan.ends):
            raise no_place(job)
