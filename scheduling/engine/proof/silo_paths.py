"""A second Lagrangian relaxation, for a mine where the cap on refills at once decides the plan.

Here the silos choose, not the jobs. Each job offers a prize, and each silo takes its best path through time: a row of
pours and refills that never overdraws it. A refill pays the price of the cap, and a pour those of the other units.
A path may take a job twice or not at all; the prizes are raised and lowered until, on average, each is taken once.
Links between jobs are left out, and all silos count as the largest one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled import Budget, CompiledCase, Hold, Job, Resource
from scheduling.engine.jit import entry_point, inlined, signed, unsigned
from scheduling.engine.proof.capacities import place_limits
from scheduling.engine.proof.deadline import Deadline, TooLarge
from scheduling.engine.proof.lagrangian import dot
from scheduling.engine.proof.objective import Objective
from scheduling.engine.proof.pricing import Floats, Tables, add_loads, no_tables, price_of_loads
from scheduling.engine.proof.time_index import TimeIndex

#: Stock is counted in so many parts of a silo, and each pour is rounded down to whole parts.
PARTS = 128
MOST_CELLS = 50_000
#: A prize stands for a whole hold, and a price for one cell of it, so prizes must move in larger steps.
PRIZE_SCALE = 5

Numbers = NDArray[np.int64]
Silos = list[tuple[Resource, Budget]]


def capped_silos(compiled: CompiledCase) -> Iterator[Silos]:
    """The units of each kind that has more silos than can be refilled at once, and one place on each."""
    for kind in compiled.case.kinds:
        units = [unit for unit in compiled.units if unit.unit.kind == kind]
        silos = [(unit, budget) for unit in units if (budget := unit.budget("refill")) and unit.unit.capacity == 1]
        is_capped = len(silos) == len(units) > (compiled.case.at_once.refill or len(units))
        if is_capped and all(budget.stop_minutes for _, budget in silos) and _holds_on(compiled, kind):
            yield silos


def _holds_on(compiled: CompiledCase, kind: str) -> dict[Job, Hold]:
    return {job: hold for job in compiled.jobs for hold in job.holds if hold.kind == kind and not job.under_way}


class Network(NamedTuple):
    """A path goes from cell to cell, with so many parts in stock."""

    #: The pours that begin in each cell are those from `first_pour[cell]` to `first_pour[cell + 1]`.
    first_pour: Numbers
    job: Numbers
    option: Numbers
    end: Numbers
    parts: Numbers
    refill_cells: int
    #: Cells in which a silo may be full for nothing: after a booked refill, or when time has passed before the first.
    is_filled: NDArray[np.bool_]
    #: The parts in each silo at first.
    openings: Numbers


class Paths(NamedTuple):
    #: For each option, what it pays less its job's prize.
    net: Floats
    #: For each cell and stock, the least that a path pays from there on.
    least: Floats
    #: How often each job is taken, and by how much the load rises in each cell. The last row is that of the cap.
    taken: Floats
    rise: Floats


class SiloPaths:
    """The multipliers are the prices of the places and of the cap, cell by cell, and then the prizes."""

    def __init__(self, objective: Objective, silos: Silos, wait: int, deadline: Deadline) -> None:
        holds = _holds_on(objective.compiled, silos[0][0].unit.kind)
        index = TimeIndex(objective, list(holds), place_limits(objective.compiled, list(holds)), wait, deadline)
        self._tables, cells = index.tables, index.room.shape[1]
        self._room = np.vstack([index.room, np.full(cells, float(silos[0][1].cap or 0))])
        self._network = _network(index, holds, silos)
        # A job with no pour in the network pays nothing for being left out.
        later = self._tables.cost[self._tables.first_option[1:] - 1]
        self._later = np.where(np.isin(range(len(holds)), self._network.job), later, 0)
        self._price_before = np.zeros_like(self._room)
        net, least = np.zeros(len(self._tables.cost)), np.zeros((cells, PARTS + 1))
        self._paths = Paths(net, least, np.zeros(len(holds)), np.zeros_like(self._room))
        self.size, self.dearest = self._room.size + len(holds), index.dearest

    def at(self, multipliers: Floats) -> tuple[float, Floats]:
        prices, prizes = multipliers[: self._room.size], PRIZE_SCALE * multipliers[self._room.size :]
        np.cumsum(prices.reshape(self._room.shape)[:, :-1], axis=1, out=self._price_before[:, 1:])
        self._paths.rise.fill(0)
        self._paths.taken.fill(0)
        paid = choose_paths(self._tables, self._network, self._price_before, prizes, self._paths)
        # A job that is left for "later still" pays that in place of its prize.
        paid += np.minimum(prizes, self._later).sum()
        missing = (prizes < self._later) - self._paths.taken
        overload = np.cumsum(self._paths.rise, axis=1) - self._room
        return paid - dot(prices, self._room.ravel()), np.append(overload, PRIZE_SCALE * missing)


def _network(index: TimeIndex, holds: dict[Job, Hold], silos: Silos) -> Network:
    cells, refill_cells = index.room.shape[1], min(budget.stop_minutes for _, budget in silos) // index.cell
    if cells > MOST_CELLS or not refill_cells:
        raise TooLarge
    part = (max(0, *(unit.most(budget) for unit, budget in silos)) + TOLERANCE) / PARTS
    pours = [np.zeros((5, 0), np.int64)]
    for place, (job, options) in enumerate(zip(index.jobs, index.options, strict=True)):
        begins, ends = options.cells[[holds[job].first_step, holds[job].end_step]]
        if (begins < ends).all():  # else it can slip between two cells
            numbers = index.tables.first_option[place] + np.arange(len(begins))
            parts = int(min(PARTS, holds[job].tonnes / part))
            pours.append(np.array(np.broadcast_arrays(begins, place, numbers, ends, parts), np.int64))
    table = np.hstack(pours)
    begins, jobs, numbers, ends, uses = np.ascontiguousarray(table[:, np.argsort(table[0])])
    booked = [span.start - index.origin for unit, _ in silos for span in unit.blocked if span.what == "refill"]
    is_filled = np.isin(range(cells), [max(0, at) // index.cell for at in booked])
    is_filled[0] |= index.origin > 0
    openings = np.array([min(PARTS, max(0, budget.opening + TOLERANCE) / part) for _, budget in silos], np.int64)
    first_pour = np.searchsorted(begins, range(cells + 1))
    return Network(first_pour, jobs, numbers, ends, uses, refill_cells, is_filled, openings)


def warm_up() -> None:
    """As `pricing.warm_up`."""
    numbers, floats, table = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
    network = Network(numbers, numbers, numbers, numbers, numbers, 1, np.zeros(0, bool), numbers)
    choose_paths(no_tables(), network, table, floats, Paths(floats, table, floats, table))


@entry_point
def choose_paths(tables: Tables, network: Network, price_before: Floats, prizes: Floats, paths: Paths) -> float:
    """What all silos pay, less their prizes."""
    for job in range(len(prizes)):
        first = signed(tables.first_option[job])
        for option in range(first, signed(tables.first_option[job + 1]) - 1):
            net = tables.cost[option] - prizes[job]
            paths.net[option] = net + price_of_loads(tables, price_before, job, option - first) if net < 0 else 0
    for cell in range(len(paths.least) - 2, -1, -1):
        _step_back(network, price_before, paths, cell)
    paid = 0.0
    for stock in network.openings:
        paid += paths.least[0, stock]
        _follow(tables, network, price_before, paths, stock)
    return paid


@inlined
def _with_refill(network: Network, price_before: Floats, paths: Paths, cell: int) -> float:
    end, cap = cell + network.refill_cells, len(price_before) - 1
    if end >= len(paths.least):
        return np.inf
    return float(price_before[cap, end] - price_before[cap, cell] + paths.least[end, PARTS])


@inlined
def _step_back(network: Network, price_before: Floats, paths: Paths, cell: int) -> None:
    here, idle, refilled = paths.least[cell], paths.least[cell + 1], _with_refill(network, price_before, paths, cell)
    for stock in range(PARTS + 1):
        here[stock] = min(idle[stock], refilled)
    for pour in range(network.first_pour[cell], network.first_pour[cell + 1]):
        net, parts, after = paths.net[network.option[pour]], network.parts[pour], paths.least[network.end[pour]]
        for left in range(PARTS + 1 - parts if net < 0 else 0):
            before = unsigned(left + parts)
            here[before] = min(here[before], net + after[left])
    for stock in range(PARTS if network.is_filled[cell] else 0):
        here[stock] = here[PARTS]


@inlined
def _follow(tables: Tables, network: Network, price_before: Floats, paths: Paths, stock: int) -> None:
    """Adds up what the best path from this opening stock takes."""
    cell, cap = 0, len(price_before) - 1
    while cell < len(paths.least) - 1:
        stock = PARTS if network.is_filled[cell] else stock
        least, next_cell = paths.least[cell, stock], cell + 1
        if least == paths.least[next_cell, stock]:
            pass
        elif least == _with_refill(network, price_before, paths, cell):
            next_cell, stock = cell + network.refill_cells, PARTS
            paths.rise[cap, cell] += 1
            paths.rise[cap, next_cell] -= 1
        else:
            for pour in range(network.first_pour[cell], network.first_pour[cell + 1]):
                job, option, left = network.job[pour], network.option[pour], stock - network.parts[pour]
                if (
                    left >= 0
                    and paths.net[option] < 0
                    and least == paths.net[option] + paths.least[network.end[pour], left]
                ):
                    next_cell, stock = network.end[pour], left
                    paths.taken[job] += 1
                    add_loads(tables, paths.rise, job, option - signed(tables.first_option[job]))
                    break
        cell = next_cell
