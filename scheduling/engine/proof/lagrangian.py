"""A lower bound by Lagrangian relaxation of the time-indexed model.

Each capacity has a price in each cell of time. Whatever the prices, what the jobs pay at their cheapest starts, less
the price of all the room, is a lower bound. The volume algorithm (Barahona and Anbil, 2000) looks for the best prices.
"""

from collections.abc import Iterator
from math import isfinite
from typing import Protocol

import numpy as np

from scheduling.engine.proof.pricing import Choice, Floats, choose_starts
from scheduling.engine.proof.time_index import TimeIndex

#: A step is this share of one that would close the gap if the bound rose evenly. A round ends below the least.
FIRST_STEP, LARGEST_STEP, LEAST_STEP = 0.1, 2, 2e-4
#: Another round follows one that has raised the bound by this share.
LEAST_GAIN = 1e-3
#: A plan may lie far above all that can be proved, so the gap counts as at most so many times the bound.
WIDEST_GAP = 5
#: The step grows after a gain, and shrinks after `PATIENCE` iterations without one.
GROWTH, SHRINKAGE, PATIENCE = 1.2, 0.66, 25
#: The weight of the newest overload in the running mean that gives the direction. It falls with the step.
FIRST_WEIGHT, LEAST_WEIGHT, WEIGHT_DECAY = 0.05, 0.01, 0.8
#: The share of a bound that is given up for the error of floats.
FLOAT_ERROR = 1e-9


class Dual(Protocol):
    """A lower bound as a function of so many multipliers, none of them negative."""

    size: int
    #: The cost of the dearest start.
    dearest: float

    def at(self, multipliers: Floats) -> tuple[float, Floats]:
        """The bound, and by how much the limit behind each multiplier is then overloaded."""


def rising_bounds(dual: Dual, known: float | None) -> Iterator[float]:
    """The best bound on the excess after each iteration. `known` is the excess of a plan, if there is one."""
    prices = np.zeros(dual.size)
    bound, mean_overload = dual.at(prices)
    step, weight, failures = FIRST_STEP, FIRST_WEIGHT, 0
    before_round = bound
    while isfinite(bound):  # else the pins leave no plan
        yield bound * (1 - FLOAT_ERROR)
        direction = np.where((prices > 0) | (mean_overload > 0), mean_overload, 0)
        length = dot(direction, direction)
        guess = bound + dual.dearest
        gap = guess if known is None else min(WIDEST_GAP * guess, known - bound)
        if step < LEAST_STEP and bound > before_round * (1 + LEAST_GAIN):
            step, before_round = FIRST_STEP / 10, bound
        if step < LEAST_STEP or length < 1e-9 or gap <= 0:
            return
        trial = np.maximum(0, prices + step * gap / length * direction)
        value, overload = dual.at(trial)
        mean_overload += weight * (overload - mean_overload)
        if value > bound:
            bound, prices, failures = value, trial, 0
            if dot(overload, direction) >= 0:
                step = min(LARGEST_STEP, step * GROWTH)
        elif (failures := failures + 1) == PATIENCE:
            step, weight, failures = step * SHRINKAGE, max(LEAST_WEIGHT, weight * WEIGHT_DECAY), 0


class CheapestStarts:
    """The multipliers are the prices of the capacities, cell by cell."""

    def __init__(self, index: TimeIndex) -> None:
        self._tables, self._room = index.tables, index.room
        self.size, self.dearest = index.room.size, index.dearest
        options, jobs = len(self._tables.cost), len(self._tables.is_follower)
        self._price_before = np.zeros_like(self._room)
        self._choice = Choice(
            value=np.zeros(options),
            cheapest=np.zeros(options, np.uint32),
            option=np.zeros(jobs, np.uint32),
            rise=np.zeros_like(self._room),
            priced=np.zeros(len(self._tables.share), np.uint32),
        )

    def at(self, multipliers: Floats) -> tuple[float, Floats]:
        np.cumsum(multipliers.reshape(self._room.shape)[:, :-1], axis=1, out=self._price_before[:, 1:])
        self._choice.rise.fill(0)
        paid = choose_starts(self._tables, self._price_before, self._choice)
        overload = np.cumsum(self._choice.rise, axis=1)
        overload -= self._room
        return paid - dot(multipliers, self._room.ravel()), overload.ravel()


def dot(one: Floats, other: Floats) -> float:
    """Not by BLAS, whose threads cost more here than they save."""
    return float(np.einsum("i,i", one, other))
