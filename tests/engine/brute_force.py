"""The best plan of a tiny case, by trying every minute and unit. Only the rule check tells it what is allowed."""

from graphlib import TopologicalSorter
from itertools import product
from math import inf

from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import compile_case
from scheduling.engine.plan import Plan, PlannedStope, Stop

LAST_START = 30
CURED_BY = {"silo_short": "refill", "unreliable": "maintenance", "service_overdue": "maintenance"}


def least_objective(case, last_start=LAST_START):
    """Infinite if there is no plan in which every stope that is not pinned has started by that minute."""
    jobs = compile_case(case).jobs
    # Most impossible cases are so for one stope, and that is far quicker to find out.
    if any(_BruteForce(case, [job], last_start).least({}, {}, 0, inf) == inf for job in jobs):
        return inf
    return _BruteForce(case, jobs, last_start).least({}, {}, 0, inf) / 60


class _BruteForce:
    def __init__(self, case, jobs, last_start):
        """For these jobs and those that they wait for."""
        self.case, self.compiled, self.last_start = case, compile_case(case), last_start
        waits_for, to_see = {}, sorted(jobs, key=lambda job: job.pinned_start is None)
        for job in to_see:
            waits_for[job.index] = [link.job for link in (*job.links, job.follows) if link]
            to_see += [self.compiled.jobs[index] for index in waits_for[job.index]]
        self.order = [self.compiled.jobs[index] for index in TopologicalSorter(waits_for).static_order()]

    def least(self, placed, ends, so_far, best):
        if len(placed) == len(self.order):
            return so_far
        job = self.order[len(placed)]
        indices = sorted([*placed, job.index])
        part = self.case.model_copy(update={"stopes": tuple(self.case.stopes[index] for index in indices)})
        kinds = [hold.kind for hold in job.holds]
        choices = list(product(*([unit.id for unit in self.case.units if unit.kind == kind] for kind in kinds)))
        for start in range(job.cured(ends), self.last_start + 1) if job.pinned_start is None else [job.pinned_start]:
            end = job.end(start)
            for units in choices:
                if (total := so_far + self.compiled.cost(job, job.ready(ends), end)) >= best:
                    return best
                entry = PlannedStope(id=job.id, start_h=start / 60, units=dict(zip(kinds, units, strict=True)))
                more = placed | {job.index: entry}
                if self.stops_can_be_placed(part, tuple(more[index] for index in indices)):
                    best = min(best, self.least(more, ends | {job.index: end}, total, best))
        return best

    def stops_can_be_placed(self, part, stopes, stops=(), tried=None):
        """The first hold that finds its unit short gets a stop, at each minute in turn."""
        faults = broken_rules(part, Plan(stopes=stopes, stops=stops))
        if not faults or any(fault.code not in CURED_BY for fault in faults):
            return not faults
        lacks = [(fault.params["unit"], CURED_BY[fault.code], fault.params["stope"]) for fault in faults]
        # Only the last stop before a hold decides, so one that leaves the hold short is of no use to it.
        if tried in lacks:
            return False
        unit, type, id = lacks[0]
        job, (entry,) = self.compiled.jobs[self.compiled.job_index[id]], (one for one in stopes if one.id == id)
        (hold,) = (hold for hold in job.holds if entry.units[hold.kind] == unit)
        # Faults come in order of time, so the stops of this type that the unit has so far lie before the one it lacks.
        first = max([0, *(minutes(stop.start_h) + 1 for stop in stops if (stop.unit, stop.type) == (unit, type))])
        return any(
            self.stops_can_be_placed(part, stopes, (*stops, Stop(unit=unit, type=type, start_h=at / 60)), lacks[0])
            for at in range(job.course(minutes(entry.start_h))[hold.first_step], first - 1, -1)
        )
