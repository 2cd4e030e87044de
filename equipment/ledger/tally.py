"""Running totals of amounts that accrue at an even rate. Times are POSIX seconds."""

from bisect import bisect_right
from collections.abc import Iterable

import numpy as np


class Tally:
    def __init__(self, spans: Iterable[tuple[float, float, float]], pauses: Iterable[tuple[float, float]] = ()) -> None:
        """Spans are (start, end, amount) and may overlap. Nothing accrues during a pause."""
        starts, ends, amounts = np.array(list(spans), dtype=float).reshape(-1, 3).T
        halts, resumes = np.array(list(pauses), dtype=float).reshape(-1, 2).T
        times = np.unique(np.concatenate([[0.0], starts, ends, halts, resumes]))

        def in_force(since: np.ndarray, until: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
            """From each time to the next, the sum of the weights of what has begun and not ended."""
            begun, ended = (np.bincount(times.searchsorted(each), weights, len(times)) for each in (since, until))
            return np.cumsum(begun - ended)

        running = (in_force(starts, ends) > 0) & (in_force(halts, resumes) == 0)
        rates = in_force(starts, ends, amounts / (ends - starts)) * running
        self.times: list[float] = times.tolist()
        self._rates: list[float] = rates.tolist()
        self._totals: list[float] = [0.0, *np.cumsum(rates[:-1] * np.diff(times)).tolist()]

    def until(self, time: float) -> float:
        last = max(0, bisect_right(self.times, time) - 1)
        return self._totals[last] + self._rates[last] * (time - self.times[last])

    def at(self, times: np.ndarray) -> np.ndarray:
        """`until`, for many times at once."""
        return np.interp(times, self.times, self._totals)

    def between(self, start: float, end: float) -> float:
        return max(0.0, self.until(end) - self.until(start))
