"""The rules on what holds use up: a silo's stock, and a machine's service life."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from scheduling.engine.case import TOLERANCE, Silo, Unit, Wear
from scheduling.engine.check.reading import Reading, StepRun, Use, from_hour_0, length_of
from scheduling.engine.faults import Fault


def silo_faults(reading: Reading, unit: Unit, silo: Silo) -> Iterator[Fault]:
    stock = silo.opening_stock_t
    for use in _in_order(reading, unit):
        if use.what == "refill":
            stock = silo.capacity_t
        elif use.what == "hold":
            stock -= sum(_to_come(run, tonnes) for run, tonnes in reading.drawn(use, unit.kind))
            if not use.fact and stock < silo.reserve_t - TOLERANCE:
                yield Fault("silo_short", {"unit": unit.id, "stope": use.name, "tonnes": silo.reserve_t - stock})


def _to_come(run: StepRun, tonnes: float) -> float:
    return tonnes if run.start >= 0 else tonnes * length_of(from_hour_0(run.work)) / max(1, length_of(run.work))


class _Draw(NamedTuple):
    start: int
    end: int
    #: Tonnes a minute.
    rate: float
    hold: Use


def feed_faults(reading: Reading, unit: Unit, silo: Silo) -> Iterator[Fault]:
    """Follows the stock from one change of flow to the next. Only the first shortage is told: the rest may follow."""
    to_come = sorted(_draws(reading, unit), reverse=True)
    running: list[_Draw] = []
    stock, floor = silo.opening_stock_t, silo.reserve_t - TOLERANCE
    for since, until in pairwise(sorted({0, *(time for draw in to_come for time in draw[:2])})):
        running = [draw for draw in running if draw.end > since]
        while to_come and to_come[-1].start <= since:
            running.append(to_come.pop())
        chosen = next((draw.hold.name for draw in reversed(running) if not draw.hold.fact), None)
        drawn = sum(draw.rate for draw in running)
        for start, end, fed in _feeds(reading, silo, since, until):
            after = stock + (fed - drawn) * (end - start)
            if chosen and min(stock, after) < floor:
                at = start if stock < floor else start + round((stock - floor) / (drawn - fed))
                yield Fault("feed_short", {"unit": unit.id, "stope": chosen, "at": at / 60, "tonnes": silo.reserve_t})
                return
            stock = min(max(after, 0), silo.capacity_t)
            if not running and stock == silo.capacity_t:
                break


def _draws(reading: Reading, unit: Unit) -> Iterator[_Draw]:
    for hold in reading.holds[unit.id]:
        for run, tonnes in reading.drawn(hold, unit.kind):
            rate = tonnes / max(1, length_of(run.work))
            yield from (_Draw(start, end, rate, hold) for start, end in from_hour_0(run.work))


def _feeds(reading: Reading, silo: Silo, since: int, until: int) -> Iterator[tuple[int, int, float]]:
    """This time in pieces, each with the tonnes that come in in a minute."""
    for opens, closes in reading.working_time(silo.feed_calendar).between(since, until):
        if since < opens:
            yield since, opens, 0
        yield opens, closes, (silo.feed_tph or 0) / 60
        since = closes
    if since < until:
        yield since, until, 0


def wear_faults(reading: Reading, unit: Unit, wear: Wear) -> Iterator[Fault]:
    ages, served = wear.ages_h, 0
    for use in _in_order(reading, unit):
        if use.what == "maintenance":
            ages, served = (wear.age_after_h,) * len(ages), 0
        elif use.what == "hold":
            served += length_of(reading.work(use, unit.kind))
            aged, where = [age + served / 60 for age in ages], {"unit": unit.id, "stope": use.name}
            if use.fact:
                continue
            if wear.service_every_h is not None and aged[0] > wear.service_every_h + TOLERANCE:
                yield Fault("service_overdue", where | {"hours": aged[0], "most": wear.service_every_h})
            if wear.threshold is not None and _reliability(wear, aged) < wear.threshold - TOLERANCE:
                yield Fault("unreliable", where | {"threshold": wear.threshold * 100})


def _reliability(wear: Wear, ages: Sequence[float]) -> float:
    """Members stand in parallel: the unit fails only when all of them do."""
    all_fail = 1.0
    for age in ages:
        with suppress(OverflowError):  # so worn that it is sure to fail
            all_fail *= -math.expm1(-math.pow(max(0, age - wear.gamma_h) / (wear.eta_h or 1), wear.beta or 1))
    return 1 - all_fail


def _in_order(reading: Reading, unit: Unit) -> list[Use]:
    return sorted(reading.holds[unit.id] + reading.stops[unit.id], key=itemgetter(0, 1))
