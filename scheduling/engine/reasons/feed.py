"""The starts for which a fed silo would not have had enough, with the rest of the plan as it is."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil

import numpy as np

from scheduling.engine.calendars import Calendar
from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled import Draw, Feed
from scheduling.engine.reasons.courses import Courses
from scheduling.engine.reasons.ticks import FOREVER, STRIDE, Flags, Floats, Integers, Stretches, union
from scheduling.engine.timeline import Timeline

#: The stock is followed for so many minutes beyond a job's end, so that close breaks are not judged one by one.
LOOK_AHEAD = 120


class FedSilo:
    """A silo under the plan. Between two `corners` no flow changes, not even that of a job which is moved."""

    def __init__(self, line: Timeline, feed: Feed, pauses_in: Iterable[Calendar], until: int) -> None:
        self.feed, self.draws = feed, line.draws
        self.times, self.stocks = np.array(line.stock(until)).T
        draws = [draw for of_job in line.draws.values() for draw in of_job]
        pauses = [time for calendar in pauses_in for stretch in calendar.stretches(0, until) for time in stretch]
        self.corners = np.union1d(self.times.astype(np.int64), np.array(pauses, np.int64))
        fed = _tonnes_by(self.corners, [Draw(*stretch, feed.rate) for stretch in feed.calendar.stretches(0, until)])
        #: At each corner: all that has come in less all that has been drawn, and the least of that from there on.
        self.balance = fed - _tonnes_by(self.corners, draws)
        self.least_balance = _least_from(self.balance)
        self.above_reserve_from = self._recovery(line)

    def _recovery(self, line: Timeline) -> int:
        """The stock may open below the reserve, and facts may take it there. Until that is over, none of it is free."""
        floor, at = self.feed.reserve - TOLERANCE, 0
        facts_end = max([0, *(draw.end for hold in line.holds if hold.fact for draw in line.draws[hold.name])])
        for (begin, before), (end, after) in pairwise(zip(self.times.tolist(), self.stocks.tolist(), strict=True)):
            if after < floor or (not after and end <= facts_end):
                at = ceil(end)
            elif before < floor:
                at = ceil(begin + (end - begin) * (floor - before) / (after - before))
        return at


class Shortage:
    """Of one silo, for a batch of waits. `rates` has the tonnes a minute for each wait and step."""

    def __init__(self, silo: FedSilo, courses: Courses, rates: Floats) -> None:
        self.silo, self.courses, self.rates = silo, courses, rates
        self.drawing = np.nonzero(rates.any(axis=0))[0].tolist()
        (drawers,) = np.nonzero(rates.any(axis=1))
        first = silo.corners.searchsorted(courses.since[drawers], "right") - 1
        last = silo.corners.searchsorted(courses.begin(drawers, courses.steps, courses.start[drawers]), "right")
        tables = map(self._without_job, drawers.tolist(), map(slice, first.tolist(), (last + 1).tolist()))
        self.corners, self.balance, self.least_balance = map(np.concatenate, zip(*tables, strict=True))

    def _without_job(self, number: int, near: slice) -> tuple[Integers, Floats, Floats]:
        """The silo's corners during a wait and its job, in ticks, with the balances that the other jobs leave."""
        silo, job = self.silo, self.courses.waits[number].job
        corners, balance, least = silo.corners[near], silo.balance[near], silo.least_balance[near]
        if own := silo.draws.get(job.id):
            balance = balance + sum(rate * (corners.clip(start, end) - start) for start, end, rate in own)
            # To draw the same tonnes sooner takes nothing from those who come after the planned draws.
            least = _least_from(np.where(corners < own[-1].end, balance, np.inf))
        return number * STRIDE + corners, balance, least

    def among(self, starts: Stretches) -> Stretches:
        """Judges the first start of each stretch, skips those that must fare alike, and halves the rest."""
        courses, wait = self.courses, self.courses.all
        recovered, too_soon = np.full(len(wait), self.silo.above_reserve_from), courses.since
        for step in self.drawing:
            first = courses.start_without_work_before(wait, step, recovered)
            too_soon = np.where(self.rates[:, step] > 0, np.maximum(too_soon, first), too_soon)
        short = [courses.starts_between(wait, courses.since, too_soon)]
        starts = starts.at(self.rates.sum(axis=1)[starts.begins // STRIDE] > 0).without(union(short))
        while len(starts.begins):
            wait, start, _ = starts.in_minutes()
            is_short, alike_until = self._judge(wait, start)
            judged = np.minimum(wait * STRIDE + alike_until, starts.ends)
            short.append(Stretches(starts.begins, judged).at(is_short))
            middle = (judged + starts.ends + 1) // 2
            starts = Stretches(np.append(judged, middle), np.append(middle, starts.ends))
            starts = starts.at(starts.begins < starts.ends)
        return union(short)

    def _judge(self, wait: Integers, start: Integers) -> tuple[Flags, Integers]:
        """Whether the silo is short for each start, and the first later start for which that might differ."""
        courses, times = self.courses, [start]
        for step in range(courses.steps):
            times.append(courses.finish(wait, step, times[-1], courses.work[wait, step]))
        last = self.corners.searchsorted(wait * STRIDE + times[-1] + LOOK_AHEAD, "right")
        last = np.minimum(last, self.corners.searchsorted((wait + 1) * STRIDE) - 1)
        margin = self._margin(wait, np.stack(times, axis=1), last)
        # To move a step by one working minute changes the stock by at most the step's rate.
        shift = np.clip(np.ceil(abs(margin) / self.rates.sum(axis=1)[wait]), 1, FOREVER // 4).astype(np.int64)
        beyond_last = courses.start_for(wait, courses.steps, self.corners[last] % STRIDE + 1)
        alike_until = np.where(margin < 0, FOREVER, beyond_last)
        for step in self.drawing:
            moved = courses.start_for(wait, step, courses.finish(wait, step, times[step], shift))
            alike_until = np.where(self.rates[wait, step] > 0, np.minimum(alike_until, moved), alike_until)
        return margin < 0, alike_until

    def _margin(self, wait: Integers, times: Integers, last: Integers) -> Floats:
        """How far the lowest stock lies above the reserve, given each course and a corner after it."""
        silo, courses, rows = self.silo, self.courses, wait[:, None]
        first_draw = np.take_along_axis(times, (self.rates > 0).argmax(axis=1)[rows], axis=1)
        since = np.maximum(first_draw, silo.above_reserve_from)
        first = self.corners.searchsorted(rows * STRIDE + since, "right")
        corners = self.corners[np.minimum(first + np.arange((last[:, None] - first).max() + 1), last[:, None])]
        points = np.sort(np.hstack([corners % STRIDE, np.maximum(times, since)]))
        balance = np.interp(rows * STRIDE + points, self.corners, self.balance)
        for step in self.drawing:
            worked = courses.worked(rows, step, points) - courses.worked(rows, step, times[:, [step]])
            balance -= self.rates[rows, step] * np.clip(worked, 0, courses.work[rows, step])
        opening = np.interp(since, silo.times, silo.stocks) - balance[:, :1]
        stock = balance + np.minimum(opening, silo.feed.capacity - np.maximum.accumulate(balance, axis=1))
        later = stock[:, -1] + self.least_balance[last] - self.balance[last]
        margin: Floats = np.minimum(stock.min(axis=1), later) - silo.feed.reserve + TOLERANCE
        return margin


def _tonnes_by(times: Integers, flows: list[Draw]) -> Floats:
    """All that has flowed by each of these times, among which are the starts and ends of the flows."""
    changes = np.zeros(len(times))
    starts, ends, rates = np.array(flows).reshape(-1, 3).T
    np.add.at(changes, times.searchsorted(starts), rates)
    np.add.at(changes, times.searchsorted(ends), -rates)
    return np.append(0, np.cumsum(changes.cumsum()[:-1] * np.diff(times)))


def _least_from(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]
