"""Whether a fed silo could supply a hold that had it to itself."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice, pairwise
from math import ceil, inf

from scheduling.engine.calendars import ALWAYS, repeats_by
from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled.jobs import Draw, Hold, Job
from scheduling.engine.compiled.units import Feed
from scheduling.engine.limits import NEVER

#: The starts that are tried in vain for a whole case. After that a unit gets the benefit of the doubt.
TRIALS = 20_000
#: The starts that are tried for each amount, where a refusal says how many tonnes would fit.
TRIALS_FOR_ADVICE = 100


class Supply:
    def __init__(self) -> None:
        self._trials_left = TRIALS

    def may_suffice(self, feed: Feed, job: Job, hold: Hold) -> bool:
        """False only if it is proved that no start will do."""
        if not hold.tonnes or hold.tonnes <= _best_stock(feed, job) - feed.reserve:
            return True
        for shortfall in _shortfalls(feed, job, hold):
            if shortfall <= TOLERANCE or self._trials_left <= 0:
                return True
            self._trials_left -= 1
        return False


def most_supplied(feed: Feed, job: Job, hold: Hold) -> int:
    """The whole tonnes that the silo can give at the rates of a hold which drains it."""

    def drains(tonnes: int) -> bool:
        return all(short > TOLERANCE for short in islice(_shortfalls(feed, job, hold, tonnes), TRIALS_FOR_ADVICE))

    return bisect_left(range(1, ceil(hold.tonnes)), True, key=drains)


def _shortfalls(feed: Feed, job: Job, hold: Hold, tonnes: float = inf) -> Iterator[float]:
    """How far the first so many tonnes take the stock below the reserve, for each start that is not sure to fail."""
    stock = _best_stock(feed, job)
    if job.pinned_start is not None:
        if (times := job.course(job.pinned_start))[-1] < NEVER:
            yield _shortfall(feed, job.draws(times, hold), stock, tonnes)
        return
    # Unless the silo can fill in a pause, no start does better than one with no break at all.
    if all(step.pauses_in in (ALWAYS, feed.calendar) for step in job.steps):
        times = list(accumulate((step.work for step in job.steps), initial=0))
        draws = filter(lambda draw: draw.rate, map(Draw, times, times[1:], hold.rates))
        if _shortfall(feed._replace(calendar=ALWAYS), draws, stock, tonnes) > TOLERANCE:
            return
    at, limit = 0, repeats_by(0, [feed.calendar, *(step.calendar for step in job.steps)])
    while (at := job.next_start(at)) <= limit:
        times = job.course(at)
        yield (shortfall := _shortfall(feed, job.draws(times, hold), stock, tonnes))
        at = _moved_by(job, hold, times, max(1, ceil((shortfall - TOLERANCE) / sum(hold.rates))))


def _moved_by(job: Job, hold: Hold, times: Sequence[int], work: int) -> int:
    """The first start that moves a draw by so many working minutes. Each changes the stock by at most its rate."""
    drawing = (number for number, rate in enumerate(hold.rates) if rate)
    return min(job.start_for(n, job.steps[n].pauses_in.finish(times[n], work)) for n in drawing)


def _best_stock(feed: Feed, job: Job) -> float:
    return feed.capacity if feed.rate and job.pinned_start is None else feed.opening


def _shortfall(feed: Feed, draws: Iterable[Draw], stock: float, tonnes: float) -> float:
    """The stock may fall below 0 here, so that the shortfall shows how far off the start is."""
    lowest, at = feed.capacity, 0
    for start, end, rate in draws:
        breaks = [min(max(time, start), end) for span in feed.calendar.breaks(start, end) for time in span]
        stock = min(feed.capacity, stock + feed.gain(at, start))
        lowest, at = min(lowest, stock), end
        for since, until in pairwise([start, *breaks, end]):
            drawn = rate * (until - since)
            share = 1 if drawn <= tonnes else tonnes / drawn
            stock = min(feed.capacity, stock + share * (feed.gain(since, until) - drawn))
            lowest, tonnes = min(lowest, stock), tonnes - drawn
            if tonnes <= 0:
                return feed.reserve - lowest
    return feed.reserve - lowest
