"""The case cut down to its busiest kind of unit, whose places become parallel machines."""

from collections.abc import Iterator

import numpy as np

from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.genomes import decode_whole, plain_genome
from scheduling.engine.search.kernel.arrays import UNBOUND, Genome, Table
from scheduling.engine.search.kernel.genes import FIXED
from scheduling.engine.search.kernel.sequencing import SLOT, TASK, Machines, Sequences
from scheduling.engine.search.queue import Priorities, Queue


class Relaxation:
    """One task for each stope that needs the kind, and one machine for each place of its units."""

    def __init__(self, encoding: Encoding, kind: str, claims: Table) -> None:
        self.encoding, problem, jobs = encoding, encoding.problem, encoding.problem.jobs
        (rows,) = np.nonzero(encoding.hold_kinds == kind)
        rows = rows[np.argsort(jobs["earliest"][encoding.hold_jobs[rows]], kind="stable")]
        #: By task: the first job of its stope, its first hold on the kind, and that hold's job.
        self.firsts, places = np.unique(encoding.first_stages[encoding.hold_jobs[rows]], return_index=True)
        self.holds = rows[places]
        self.jobs = encoding.hold_jobs[self.holds]
        holds, own = problem.holds[self.holds], jobs[self.jobs]
        tasks = np.zeros(len(self.holds), TASK)
        tasks["release"] = own["earliest"] + holds["begin"]
        tasks["span"] = np.bincount(encoding.first_stages, claims, len(jobs))[self.firsts].round()
        dues = np.where(own["latest"] < UNBOUND, own["latest"] + own["length"], encoding.dues[self.jobs])
        tasks["due"] = dues - own["length"] + holds["begin"] + tasks["span"]
        tasks["weight"] = own["weight"]
        pin_weight = encoding.parameters.violation_price * (jobs["weight"].max() + problem.overdue_weight)
        tasks["late_weight"] = np.where(own["latest"] < UNBOUND, pin_weight, problem.overdue_weight)
        #: What the tasks would cost if no stope were delayed.
        self.offset = float(tasks["weight"] @ (own["ready"] + holds["begin"] + tasks["span"]))
        units = [one for one in encoding.compiled.units if one.unit.kind == kind]
        self.units = np.repeat([one.index for one in units], [min(one.unit.capacity, len(tasks)) for one in units])
        may_serve = np.zeros((len(tasks), len(problem.units)), bool)
        for task, hold in enumerate(holds):
            may_serve[task, problem.candidates[hold["first_candidate"] : hold["end_candidate"]]] = True
        self.first_blocks = encoding.plant().units["next_block"][self.units]
        self.machines = Machines(tasks, np.ascontiguousarray(may_serve[:, self.units]), problem.blocks)

    def sequences(self, genome: Genome) -> Sequences:
        """The tasks in the order and on the units that the genome gives them."""
        tasks, (_, trace) = self.machines.tasks, decode_whole(self.encoding, genome)
        slots = np.zeros((len(self.units), len(tasks) + 1), SLOT)
        slots["next_block"][:, 0] = self.first_blocks
        counts, loads = np.zeros(len(self.units), np.int64), np.zeros(len(self.units))
        for task in np.argsort(trace.starts[self.jobs], kind="stable"):
            machine = np.argmin(np.where(self.units == trace.outcomes["unit"][self.holds[task]], loads, np.inf))
            slots["task"][machine, counts[machine]] = task
            counts[machine] += 1
            loads[machine] += tasks["span"][task]
        return Sequences(slots, counts, np.zeros(len(tasks), np.int64))

    def genomes(self, found: Sequences) -> Iterator[Genome]:
        """The sequences to the letter, and then as priorities only."""
        encoding, problem, earliest = self.encoding, self.encoding.problem, self.encoding.problem.jobs["earliest"]
        begins = np.zeros(len(self.jobs), np.int64)
        for slots, count in zip(found.slots, found.counts, strict=True):
            begins[slots["task"][:count]] = slots["free"][1 : count + 1]
        begins -= self.machines.tasks["span"]
        arrivals, keys = earliest.copy(), earliest.copy()
        arrivals[self.jobs] = keys[self.firsts] = begins - problem.holds["begin"][self.holds]
        exact = plain_genome(problem, Queue(encoding, arrivals).order())
        exact.genes["unit"][self.holds], exact.genes["flags"][self.holds] = self.units[found.machine_of], FIXED
        yield exact
        yield plain_genome(problem, Queue(encoding, earliest).order(Priorities(keys[encoding.first_stages])))
