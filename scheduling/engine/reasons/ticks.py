"""Many stretches of time at once, as arrays.

Several time lines are laid end to end on one axis. Minute t of line n is the tick n * STRIDE + t.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

#: Later than any plan.
FOREVER = 2**31
STRIDE = 2 * FOREVER


class Stretches(NamedTuple):
    """Each from its first tick up to, but not including, its end."""

    begins: Integers
    ends: Integers

    def at(self, which: Integers | Flags) -> "Stretches":
        return Stretches(self.begins[which], self.ends[which])

    def in_minutes(self) -> tuple[Integers, Integers, Integers]:
        """The line of each stretch, and its first and last minute on that line."""
        lines = self.begins // STRIDE
        return lines, self.begins - lines * STRIDE, self.ends - lines * STRIDE

    def disjoint(self) -> tuple[Integers, "Stretches"]:
        """In order, each cut to what no earlier one covers. With them, which stretch each was cut from."""
        order = np.argsort(self.begins, kind="stable")
        begins, ends = self.at(order)
        begins[1:] = np.maximum(begins[1:], np.maximum.accumulate(ends)[:-1])
        return order[begins < ends], Stretches(begins, ends).at(begins < ends)

    def within(self, others: "Stretches") -> "Stretches":
        """The parts that the others cover. Those must be disjoint."""
        own, other = pairs(others.ends.searchsorted(self.begins, "right"), others.begins.searchsorted(self.ends))
        parts = Stretches(
            np.maximum(self.begins[own], others.begins[other]), np.minimum(self.ends[own], others.ends[other])
        )
        return parts.at(parts.begins < parts.ends)

    def without(self, others: "Stretches") -> "Stretches":
        """The parts that the others leave. Those must be disjoint."""
        if not len(others.begins):
            return self
        return self.within(Stretches(np.append(0, others.ends), np.append(others.begins, np.iinfo(np.int64).max)))


NO_STRETCHES = Stretches(np.zeros(0, np.int64), np.zeros(0, np.int64))


def joined(parts: Iterable[Stretches]) -> Stretches:
    return Stretches(*map(np.concatenate, zip(NO_STRETCHES, *parts, strict=True)))


def union(parts: Iterable[Stretches]) -> Stretches:
    return joined(parts).disjoint()[1]


def pairs(lowest: Integers, beyond: Integers) -> tuple[Integers, Integers]:
    """Each pair (i, j) with lowest[i] <= j < beyond[i], in order."""
    counts = np.maximum(beyond - lowest, 0)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) + (lowest - np.cumsum(counts) + counts)[rows]
