"""Age intervals, the one form that all life and repair data takes, and how many machines they put at risk."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Interval(NamedTuple):
    """A machine was watched from one service age to another, and then failed or did not."""

    entry_h: float
    exit_h: float
    failed: bool


class Exposure:
    """Ages are counted from the location, as shares of the greatest, so that no power of them overflows."""

    def __init__(self, intervals: Sequence[Interval], gamma: float = 0) -> None:
        table = np.array(intervals, dtype=float).reshape(-1, 3)
        entries, exits = np.maximum(table[:, :2] - gamma, 0).T
        self.gamma = gamma
        self.scale = float(exits.max(initial=0)) or 1.0
        entries, exits = entries / self.scale, exits / self.scale
        self.failures: Floats = np.sort(exits[table[:, 2] > 0])
        # np.unique would import numpy.ma, which takes longer than the fit.
        self.ages: Floats = np.array(sorted({*entries.tolist(), *exits.tolist()}))
        entered, left = (np.searchsorted(np.sort(ends), self.ages[:-1], side="right") for ends in (entries, exits))
        self.at_risk: Floats = (entered - left).astype(float)  # from each age to the next

    def total(self, beta: float) -> float:
        """S(β) = Σ (exit^β − entry^β)."""
        return float((self.at_risk * np.diff(self.ages**beta)).sum())

    def shares(self, beta: float) -> Floats:
        """At each of `ages`, the share of all failures that is expected by then."""
        expected = np.concatenate([[0], np.cumsum(self.at_risk * np.diff(self.ages**beta))])
        return expected / expected[-1]

    def hours(self, ages: Floats) -> Floats:
        return self.gamma + self.scale * ages
