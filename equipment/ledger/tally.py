"""Running totals of amounts that accrue at an even rate. Times are POSIX seconds."""

from bisect import bisect_right
from collections.abc import Iterable


class Tally:
    def __init__(self, spans: Iterable[tuple[float, float, float]], pauses: Iterable[tuple[float, float]] = ()) -> None:
        """Spans are (start, end, amount) and may overlap. Nothing accrues during a pause."""
        changes = []
        for start, end, amount in spans:
            rate = amount / (end - start)
            changes += [(start, rate, 1, 0), (end, -rate, -1, 0)]
        for start, end in pauses:
            changes += [(start, 0.0, 0, 1), (end, 0.0, 0, -1)]
        changes.sort()
        self._knots = [(0.0, 0.0, 0.0)]  # time, total by then, rate from then on
        rate, open_spans, open_pauses = 0.0, 0, 0
        for time, more, span, pause in changes:
            open_spans += span
            open_pauses += pause
            rate = rate + more if open_spans else 0.0
            since, total, before = self._knots[-1]
            self._knots.append((time, total + before * (time - since), 0.0 if open_pauses else rate))
        self._times = [knot[0] for knot in self._knots]

    def until(self, time: float) -> float:
        since, total, rate = self._knots[max(0, bisect_right(self._times, time) - 1)]
        return total + rate * (time - since)

    def between(self, start: float, end: float) -> float:
        return max(0.0, self.until(end) - self.until(start))
