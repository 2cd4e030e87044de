"""How much work each generation gets, so that a search ends on time."""

from time import perf_counter

from scheduling.engine.options import Options
from scheduling.engine.search.knobs import K
from scheduling.engine.search.windows import Scale


class Pace:
    """Early generations are short, to give a good plan at once. Work is counted in stopes placed for one child."""

    def __init__(self, options: Options, began: float) -> None:
        self.options, self.began = options, began
        self.generation = 0
        self._work_done, self._seconds_worked = 0, 0.0
        self._work, self._is_last = 0, False

    @property
    def seconds(self) -> float:
        return perf_counter() - self.began

    @property
    def interrupted(self) -> bool:
        timed = self.options.generations is None
        return self.options.cancel.is_set() or (timed and self.seconds >= self.options.seconds)

    def next_generation(self, scale: Scale, windows: int) -> bool:
        """Begin one, unless the search is over."""
        if self.interrupted or self.generation == self.options.generations:
            return False
        timed = self.options.generations is None
        growth, most = (1.5, K("MOST1", 8000)) if windows == 1 else (K("GROW", 4), K("MOST", 40_000) if timed else 2000)
        self._work = round(min(self._work * growth or K("LEAST", 150) * scale.window, most * scale.window))
        self._is_last = timed and self._affordable(windows) < self._work * (1 + min(growth, most * scale.window / self._work))
        self.generation += 1
        return True

    def work(self, windows_left: int) -> int:
        """The last generation takes all the time that is left. None may take more."""
        if self.options.generations is not None or not self._work_done:
            return self._work
        affordable = round(self._affordable(windows_left))
        return affordable if self._is_last else min(self._work, affordable)

    def record(self, work: int, seconds: float) -> None:
        self._work_done, self._seconds_worked = 0.9 * self._work_done + work, 0.9 * self._seconds_worked + seconds

    def _affordable(self, windows: int) -> float:
        if not self._work_done:
            return float("inf")
        left = 0.99 * self.options.seconds - self.seconds
        return max(100, left / windows * self._work_done / self._seconds_worked)
