"""An order for a long queue.

Windows move a job only so far, yet in a backlog any job may belong anywhere. So the busiest kind of unit is first
planned alone, with nothing else in the way. That is quick, and knows weights, dates and outages.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from scheduling.engine.search.effort import EffortPlan
from scheduling.engine.search.encoding import Encoding, is_set
from scheduling.engine.search.incumbent import Incumbent
from scheduling.engine.search.kernel.random import new_generator
from scheduling.engine.search.kernel.sequencing import Sequences, Walk, resequence
from scheduling.engine.search.orders import bottleneck
from scheduling.engine.search.population import evaluated
from scheduling.engine.search.relaxation import Relaxation
from scheduling.engine.search.threads import Threads
from scheduling.engine.search.windows import Scale

#: Machines times stopes. A larger backlog keeps the order of the dispatching rules.
_MOST_SLOTS = 500_000
#: An annealing by the clock looks at it after so many moves. One by generations lowers its temperature so often.
_MOVES_PER_STEP, _COUNTED_STEPS = 10_000, 50


class Backlog:
    def __init__(self, encoding: Encoding, efforts: EffortPlan, threads: Threads, random: Random) -> None:
        self._encoding, self._parameters = encoding, encoding.parameters
        self._efforts, self._threads, self._random = efforts, threads, random

    def improve(self, incumbent: Incumbent, scale: Scale) -> None:
        """A short try first. If the other units then turn out not to matter, most of the effort goes here."""
        parameters, (kind, claims) = self._parameters, bottleneck(self._encoding)
        if kind is None or scale.queue < parameters.backlog_queue:
            return
        relaxation = Relaxation(self._encoding, kind, claims)
        if relaxation.machines.allowed.size > _MOST_SLOTS:
            return
        for share in (parameters.backlog_share, parameters.exact_backlog_share):
            if self._efforts.is_over or not self._efforts.left:
                return
            cost, sequences = self._best_annealing(relaxation, incumbent, share * self._efforts.left)
            exact, loose = (evaluated(self._encoding, genome) for genome in relaxation.genomes(sequences))
            incumbent.offer(exact)
            incumbent.offer(loose)
            if exact.cost.violation or exact.cost.objective > (cost - relaxation.offset) * parameters.exact_within + 1:
                return

    def _best_annealing(self, relaxation: Relaxation, incumbent: Incumbent, budget: float) -> tuple[float, Sequences]:
        start, began = relaxation.sequences(incumbent.best.genome), self._efforts.seconds
        tasks, parameters = relaxation.machines.tasks, self._parameters
        late_weight = self._encoding.problem.overdue_weight * is_set(tasks["due"]).mean()
        span = float(tasks["span"].mean())
        hot = parameters.backlog_hot * span * float(tasks["weight"].mean() + late_weight)

        def anneal(seed: int) -> tuple[float, Sequences]:
            now, rng, scratch = _copy(start), new_generator(seed), np.zeros(len(tasks), np.uint32)
            best = np.inf, now
            for done, moves in self._steps(began, budget, len(tasks)):
                temperature = hot * (parameters.backlog_cold / parameters.backlog_hot) ** done
                walk = Walk(moves, temperature, parameters.backlog_reach * span, parameters.backlog_far_share)
                cost = resequence(relaxation.machines, now, walk, scratch, rng, self._threads.halt)
                best = (cost, _copy(now)) if cost < best[0] else best
            return best

        seeds = [self._random.getrandbits(64) for _ in range(self._threads.count if self._efforts.is_timed else 1)]
        return min(self._threads.map(anneal, seeds), key=lambda result: result[0])

    def _steps(self, began: float, budget: float, tasks: int) -> Iterator[tuple[float, int]]:
        """How far the cooling has come, and the moves to make there. The last step is a descent."""
        if self._efforts.is_timed:
            while (done := (self._efforts.seconds - began) / budget) < 1 and not self._threads.halt[0]:
                yield done, _MOVES_PER_STEP
        else:
            moves = round(budget * self._parameters.backlog_counted_moves * tasks / _COUNTED_STEPS)
            yield from ((step / _COUNTED_STEPS, moves) for step in range(_COUNTED_STEPS))
        yield np.inf, _MOVES_PER_STEP


def _copy(sequences: Sequences) -> Sequences:
    return Sequences(*(table.copy() for table in sequences))
