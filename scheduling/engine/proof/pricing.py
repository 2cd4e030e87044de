"""The compiled step of the Lagrangian bound: at given prices, each job takes its cheapest start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.jit import entry_point, inlined, signed, unsigned

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]


class Tables(NamedTuple):
    """Jobs come after those that they wait for. Each `first_…` has an entry for each job, and one for the end."""

    #: A job's options are its starts, in order. The last one is "later still", and takes no unit.
    first_option: Indices
    cost: Floats
    #: The cells in which the holds of each option begin and end.
    cells: Indices
    #: A job's loads: the capacity that each is on, its share, and its tail in cells.
    first_load: Indices
    capacity: Indices
    share: Floats
    tail: Indices
    #: Where in `cells` the beginnings and the ends of a load's hold are, one for each option of the job.
    begins: Indices
    ends: Indices
    #: The jobs that wait for a job. None waits for two.
    first_follower: Indices
    follower: Indices
    is_follower: NDArray[np.bool_]
    #: Where in `first_allowed` a follower finds its first option, given each option of the job before it.
    allowed_from: Indices
    first_allowed: Indices


class Choice(NamedTuple):
    #: For each option: the least that the job and its followers pay from this option on, and with which option.
    value: Floats
    cheapest: Indices
    #: For each job, the option taken.
    option: Indices
    #: For each capacity and cell, by how much the load rises there.
    rise: Floats
    #: Room for the loads of one job that have any price.
    priced: Indices


def no_tables() -> Tables:
    others = {"cost": np.zeros(0), "share": np.zeros(0), "is_follower": np.zeros(0, bool)}
    return Tables(**dict.fromkeys(Tables._fields, np.zeros(0, np.uint32)) | others)  # type: ignore[arg-type]


def warm_up() -> None:
    """Compile now, or load the compiled code, so that no time limit has to pay for it."""
    indices, floats, table = np.zeros(0, np.uint32), np.zeros(0), np.zeros((0, 0))
    choose_starts(no_tables(), table, Choice(floats, indices, indices, table, indices))


@entry_point
def choose_starts(tables: Tables, price_before: Floats, choice: Choice) -> float:
    """What all jobs pay. `price_before` has, for each capacity, the sum of the prices of the cells before each cell."""
    jobs, paid = len(tables.is_follower), 0.0
    for job in range(jobs - 1, -1, -1):
        _price_options(tables, price_before, choice, job)
    for job in range(jobs):
        first = tables.first_option[job]
        if not tables.is_follower[job]:
            choice.option[job] = choice.cheapest[first]
            paid += choice.value[first]
        place = choice.option[job] - first
        for link in range(tables.first_follower[job], tables.first_follower[job + 1]):
            allowed = tables.first_allowed[tables.allowed_from[link] + place]
            choice.option[tables.follower[link]] = choice.cheapest[allowed]
        if choice.option[job] + 1 < tables.first_option[job + 1]:
            add_loads(tables, choice.rise, job, place)
    return paid


@inlined
def add_loads(tables: Tables, rise: Floats, job: int, place: int) -> None:
    """Those of the option at this place among the job's own."""
    for load in range(tables.first_load[job], tables.first_load[job + 1]):
        begin, end = _cells(tables, load, place)
        rise[tables.capacity[load], begin] += tables.share[load]
        rise[tables.capacity[load], end] -= tables.share[load]


@inlined
def price_of_loads(tables: Tables, price_before: Floats, job: int, place: int) -> float:
    price = 0.0
    for load in range(tables.first_load[job], tables.first_load[job + 1]):
        price += _price(tables, price_before, load, place)
    return price


@inlined
def _price(tables: Tables, price_before: Floats, load: int, place: int) -> float:
    (begin, end), capacity = _cells(tables, load, place), tables.capacity[load]
    return float(tables.share[load] * (price_before[capacity, end] - price_before[capacity, begin]))


@inlined
def _cells(tables: Tables, load: int, place: int) -> tuple[int, int]:
    begin, end = tables.cells[unsigned(tables.begins[load] + place)], tables.cells[unsigned(tables.ends[load] + place)]
    return begin, unsigned(end + tables.tail[load])


@inlined
def _price_options(tables: Tables, price_before: Floats, choice: Choice, job: int) -> None:
    first, last = signed(tables.first_option[job]), signed(tables.first_option[job + 1]) - 1
    priced = 0
    for load in range(tables.first_load[job], tables.first_load[job + 1] if last > first else 0):
        begin, end = _cells(tables, load, 0)[0], _cells(tables, load, last - first - 1)[1]
        if price_before[tables.capacity[load], end] > price_before[tables.capacity[load], begin]:
            choice.priced[priced] = load
            priced += 1
    # A job that waits for none needs only its cheapest option, so it can leave out what is dearer.
    dearest = np.inf
    for option in range(first, last + 1):
        value = tables.cost[option]
        for link in range(tables.first_follower[job], tables.first_follower[job + 1]):
            value += choice.value[tables.first_allowed[tables.allowed_from[link] + option - first]]
        if value > dearest:
            last = option - 1
            break
        for place in range(priced if option < last else 0):
            value += _price(tables, price_before, choice.priced[place], option - first)
            if value > dearest:
                break
        choice.value[option], choice.cheapest[option] = value, option
        if not tables.is_follower[job]:
            dearest = min(dearest, value)
    for option in range(last - 1, first - 1, -1):
        if choice.value[option + 1] < choice.value[option]:
            choice.value[option], choice.cheapest[option] = choice.value[option + 1], choice.cheapest[option + 1]
