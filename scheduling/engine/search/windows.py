"""Cutting a long order into overlapping windows, and what each must know of the stopes beyond it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheduling.engine.search import tables
from scheduling.engine.search.annealing import Window
from scheduling.engine.search.knobs import K
from scheduling.engine.search.tables import NEVER, Problem, Table


class Scale(NamedTuple):
    """The sizes of a case, from which the search takes its own."""

    width: int  # how many stopes the plant has in hand at once
    minutes: float  # the length of a usual stope
    weight: float  # and its weight
    window: int
    stride: int


def scale_of(problem: Problem, starts: Table) -> Scale:
    count, lengths = len(starts), problem.stopes["length"]
    ends = np.sort(starts + lengths)
    in_hand = np.searchsorted(np.sort(starts), starts, "right") - np.searchsorted(ends, starts, "right")
    width = int(np.clip(round(in_hand.mean()), 1, 40))
    window = max(K("W", 30), K("WW", 5) * width)
    if count <= 1.5 * window:
        window = count
    weight = float(problem.stopes["weight"].mean()) or 1.0
    return Scale(width, max(1.0, float(lengths.mean())), weight, window, max(1, round(window / K("OVER", 3))))


def window_count(scale: Scale, stopes: int) -> int:
    return 1 + -(-(stopes - scale.window) // scale.stride)


def windows(problem: Problem, scale: Scale, order: Table, starts: Table) -> Iterator[Window]:
    """The windows of a sweep over this order, whose stopes now have these starts."""
    stopes, count = problem.stopes, len(order)
    place = np.argsort(order)
    heirs = np.repeat(np.arange(count), stopes["end_link"] - stopes["first_link"])
    sources, lags = problem.links["stope"], problem.links["lag"]
    earliest, weights = stopes["earliest"][order], stopes["weight"][order]
    for index in range(window_count(scale, count)):
        first = min(index * scale.stride, count - scale.window)
        end = first + scale.window
        knock_on = np.zeros(count, tables.KNOCK_ON)
        crossing = (place[heirs] >= end) & (place[sources] >= first) & (place[sources] < end)
        knock_on["after"][sources[crossing]] = NEVER
        np.minimum.at(knock_on["after"], sources[crossing], stopes["earliest"][heirs[crossing]] - lags[crossing])
        np.add.at(knock_on["weight"], sources[crossing], K("KN", 1) * stopes["weight"][heirs[crossing]])
        queue = weights[end:][earliest[end:] < starts[order[first:end]].max()].sum()
        pressure = (K("PR", 1) * queue + (K("P0", 0) * scale.weight if end < count else 0)) / scale.width
        yield Window(first, end, knock_on, float(pressure), end - scale.width)
