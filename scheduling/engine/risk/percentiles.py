"""Percentiles of many series, in memory that does not grow with their length."""

import numpy as np

from scheduling.engine.search.kernel.arrays import Table

_BINS = 1024


class Histograms:
    """The first values of each series set its range, which is all but sure to hold the middle percentiles.

    Each bin keeps its largest value. So a percentile is a value that occurred, and is too high by under one bin.
    """

    def __init__(self, first: Table) -> None:
        """`first` has a row for each series. It is not counted yet."""
        self._low, high = np.quantile(first, [0.1, 0.995], axis=1, keepdims=True)
        self._scale = (_BINS - 3) / np.maximum(high - self._low, 1e-3)
        self._counts = np.zeros((len(first), _BINS), np.int32)
        self._largest = np.full((len(first), _BINS), -np.inf)

    def add(self, values: Table) -> None:
        bins = np.clip((values - self._low) * self._scale + 1, 0, _BINS - 1).astype(np.intp)
        cells = (bins + _BINS * np.arange(len(values))[:, np.newaxis]).ravel()
        np.add.at(self._counts.reshape(-1), cells, np.int32(1))
        np.maximum.at(self._largest.reshape(-1), cells, values.ravel())

    def percentile(self, percent: int) -> Table:
        """For each series, a value that more than so many in a hundred do not exceed."""
        counted = self._counts.cumsum(axis=1, dtype=np.int32)
        bins = (counted > counted[:, -1:].astype(np.int64) * percent // 100).argmax(axis=1)
        return np.asarray(self._largest[np.arange(len(bins)), bins])
