"""Batches of runs, as Python sees them."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.replay import Replay
from scheduling.engine.risk.encoding import key_of
from scheduling.engine.risk.kernel import arrays
from scheduling.engine.risk.kernel.arrays import Batch, Choices, Luck, Mine, Network
from scheduling.engine.risk.kernel.runs import CONNECT, DRAW, play
from scheduling.engine.search.kernel.arrays import NONE, Table
from scheduling.engine.search.kernel.random import new_generator


class Outcome(NamedTuple):
    """Of each run of a batch, in minutes."""

    objectives: Table
    delays: Table
    #: A row for each job.
    ends: Table


class Simulation:
    """The memory in which one thread plays batches of one size."""

    def __init__(self, mine: Mine, runs: int, most_stops: int, draws_kept: int) -> None:
        self.mine, holds, steps = mine, len(mine.holds), len(mine.steps)
        silos = runs * int((mine.units["silo"] != NONE).sum())
        self.network = Network(
            events=np.zeros(steps + most_stops, arrays.ENTRY),
            size=np.zeros(1, np.int64),
            uses=np.zeros(holds + most_stops, arrays.ENTRY),
            step_ends=np.zeros(steps, np.int64),
            hold_waits=np.zeros(holds, np.int64),
            # A stop waits for holds, each of which one stop waits for, and for what lies between them on its places.
            stop_waits=np.zeros(2 * (holds + most_stops), np.int64),
            failures=np.zeros(len(mine.duties)),
            hold_ages=np.zeros(holds, arrays.AGE),
            unit_ages=np.zeros(len(mine.units), arrays.AGE),
            places=np.zeros(mine.units["end_place"].max(initial=0), arrays.PLACE),
        )
        self.network.hold_ages["unit"] = NONE
        self.batch = Batch(
            runs=runs,
            rng=new_generator(),
            seed=np.zeros(1, np.uint64),
            lengths=np.zeros(steps * runs, np.int32),
            ends=np.zeros((steps + most_stops) * runs, np.int32),
            asked=np.zeros(runs, np.int32),
            begins=np.zeros(runs, np.int32),
            silos=np.zeros(silos, arrays.SILO),
            draws=np.zeros(silos * draws_kept, arrays.DRAW),
            objectives=np.zeros(runs),
            delays=np.zeros(runs),
        )
        self._choices: Choices | None = None
        self._luck_of: tuple[object, ...] = ()

    def mean(self, choices: Choices, batch_name: tuple[object, ...], luck: Luck = Luck()) -> float:  # noqa: B008
        """The mean objective, in weighted minutes. Batches of the same name have the same random numbers."""
        first = CONNECT * (choices is not self._choices) | DRAW * (batch_name != self._luck_of)
        self._choices, self._luck_of, self.batch.seed[0] = choices, batch_name, key_of(*batch_name)
        return play(self.mine, choices, len(choices.stops), self.network, self.batch, luck, first)

    def outcome(self) -> Outcome:
        """Of the batch last played."""
        ends = self.batch.ends.reshape(-1, self.batch.runs)[self.mine.jobs["end_step"] - 1]
        return Outcome(self.batch.objectives.copy(), self.batch.delays.copy(), ends)


def draws_to_keep(planned: Replay) -> int:
    """For each fed silo: well over as many as the plan has at once, since overruns bring more of them together."""
    most = 0
    for line in planned.timelines.values():
        spans = [(draws[0].start, draws[-1].end) for draws in line.draws.values() if draws and line.resource.feed]
        changes = sorted(change for start, end in spans for change in ((start, 1), (end, -1)))
        most = max(most, int(np.cumsum([step for _, step in changes]).max(initial=0)))
    return 2 * most + 2
