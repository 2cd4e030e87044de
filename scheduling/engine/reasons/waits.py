"""What kept a stope waiting once it was free to start.

On an overloaded plant each of thousands of stopes waits through thousands of holds. So many waits are worked out
together, as arrays: they are laid end to end on one axis, on which minute t of wait w is the tick w * STRIDE + t.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.case import Case, Stope
from scheduling.engine.plan import Cause, Plan, Reason
from scheduling.engine.reasons.gaps import BLAME, FOREVER, Gaps, Integers, Spare
from scheduling.engine.timeline import timelines

STRIDE = 2 * FOREVER
BATCH = 200
#: A longer wait, in minutes, is summed up by kind and cause. Only the last thing that it waited for is named.
ITEMISED = 7 * 24 * 60

_CAUSES: tuple[Cause, ...] = ("outage", "maintenance", "refill", "occupancy")
_NONE = -1


class Wait(NamedTuple):
    stope: Stope
    since: int
    start: int
    units: dict[str, str]


class _Holds(NamedTuple):
    """For each wait of a batch, its stope's hold on one kind."""

    first: Integers
    last: Integers
    tonnes: NDArray[np.float64]
    #: The unit that it has in the plan, if it needs one.
    unit: Integers
    pinned: NDArray[np.bool_]


class _Part(NamedTuple):
    """The fields of a `Reason` that tell one from another."""

    cause: Cause
    kind: str | None = None
    unit: str | None = None
    by: str | None = None
    stop_start_h: float | None = None


#: Minutes of one wait with one explanation: the wait, the minute at which they begin, how many, and why.
_Piece = tuple[int, int, int, _Part]


def explain(case: Case, plan: Plan, waits: list[Wait]) -> Iterator[Reason]:
    if not waits:
        return
    units = [Gaps(line) for line in timelines(case, plan).values()]
    blames = [np.array([BLAME[block.what] for block in gaps.blocks]) for gaps in units]
    for at in range(0, len(waits), BATCH):
        batch = _Batch(case, units, blames, waits[at : at + BATCH])
        totals: Counter[tuple[int, _Part]] = Counter()
        for wait, _, length, part in sorted(batch.pieces(), key=lambda piece: piece[:2]):
            totals[wait, part] += length
        for (wait, part), length in totals.items():
            yield Reason(stope=waits[at + wait].stope.id, delay_h=length / 60, **part._asdict())


class _Batch:
    def __init__(self, case: Case, units: list[Gaps], blames: list[Integers], waits: list[Wait]) -> None:
        self.units, self.blames, self.waits = units, blames, waits
        self.since = np.array([wait.since for wait in waits])
        self.start = np.array([wait.start for wait in waits])
        self.zero = np.arange(len(waits)) * STRIDE
        number = {gaps.unit.id: n for n, gaps in enumerate(units)}
        holds = [case.holds(wait.stope) for wait in waits]
        tonnes = np.array([wait.stope.tonnes_to_come(0) for wait in waits])
        self.holds = {
            kind: _Holds(
                first=np.array([spans.get(kind, (0, 0))[0] for spans in holds]),
                last=np.array([spans.get(kind, (0, 0))[1] for spans in holds]),
                tonnes=tonnes,
                unit=np.array([number.get(wait.units.get(kind, ""), _NONE) for wait in waits]),
                pinned=np.array([kind in wait.stope.pinned_units for wait in waits]),
            )
            for kind in case.kinds
        }

    def pieces(self) -> Iterator[_Piece]:
        begins, ends, units = self._awaited_units()
        wait = begins // STRIDE
        begins, ends = begins - self.zero[wait], ends - self.zero[wait]
        for unit in np.unique(units).tolist():
            its = units == unit
            if unit == _NONE:
                yield from _summed(wait[its], begins[its], ends[its], _Part("choice"))
            else:
                yield from self._kept_by(unit, wait[its], begins[its], ends[its])

    def _awaited_units(self) -> tuple[Integers, Integers, Integers]:
        """Stretches of ticks, each with the unit that comes free soonest in the kind that is blocked longest."""
        openings = [self._openings(kind) for kind in self.holds]
        changes = [ticks for opens, closes, _ in openings for ticks in (opens, closes + 1)]
        ticks = np.sort(np.concatenate([self.zero + self.since, self.zero + self.start, *changes]))
        begins, ends = ticks[:-1], ticks[1:]
        waiting = (begins < ends) & (begins % STRIDE < self.start[begins // STRIDE])
        begins, ends = begins[waiting], ends[waiting]
        latest, awaited = begins, np.full(len(begins), _NONE)
        for opens, closes, units in openings:
            # The first to open, of the openings that have not yet closed.
            first = np.searchsorted(np.maximum.accumulate(closes), begins)
            awaited = np.where(opens[first] > latest, units[first], awaited)
            latest = np.maximum(latest, opens[first])
        return begins, ends, awaited

    def _openings(self, kind: str) -> tuple[Integers, Integers, Integers]:
        """The first and last tick of each stretch in which a unit of the kind could take the stope, and the unit."""
        holds = self.holds[kind]
        # The planned start is always an opening. It is listed first, so that its unit wins a tie.
        planned = self.zero + np.where(holds.unit == _NONE, self.since, self.start), self.zero + self.start, holds.unit
        others = (self._openings_of(unit, holds) for unit, gaps in enumerate(self.units) if gaps.unit.kind == kind)
        opens, closes, units = map(np.concatenate, zip(planned, *others, strict=True))
        order = np.argsort(opens, kind="stable")
        return opens[order], closes[order], units[order]

    def _openings_of(self, unit: int, holds: _Holds) -> tuple[Integers, Integers, Integers]:
        gaps = self.units[unit]
        reached = gaps.unit.levels is None or np.array([gaps.unit.reaches(wait.stope.level) for wait in self.waits])
        allowed = (holds.unit == unit) | ((holds.unit != _NONE) & ~holds.pinned & reached)
        # A gap that is shorter than every hold is of use only where the stope's own hold cut it short.
        shortest = (holds.last - holds.first)[allowed].min(initial=FOREVER)
        useful = gaps.closes - gaps.opens >= shortest
        useful[np.searchsorted(gaps.closes, (self.start + holds.first)[holds.unit == unit])] = True
        (kept,) = np.nonzero(useful)
        lowest = np.searchsorted(gaps.closes[kept], self.since + holds.first)
        beyond = np.searchsorted(gaps.opens[kept], self.start + holds.first, side="right")
        wait, place = _pairs(lowest, np.where(allowed, beyond, lowest))
        gap, first, start = kept[place], holds.first[wait], self.start[wait]
        in_own_way = (holds.unit[wait] == unit) & gaps.closed_by_hold[gap] & (gaps.closes[gap] >= start + first)
        opens = np.maximum(gaps.opens[gap] - first, self.since[wait])
        closes = np.where(in_own_way, start, np.minimum(gaps.closes[gap] - holds.last[wait], start))
        fits = opens <= closes
        for spare in gaps.spares:
            fits &= ~self._short(unit, spare, wait, gap)
        zero = self.zero[wait[fits]]
        return zero + opens[fits], zero + closes[fits], np.full(len(zero), unit)

    def _short(self, unit: int, spare: Spare, wait: Integers, gap: Integers) -> NDArray[np.bool_]:
        """Whether the rest of the plan leaves too little of the budget in the gap."""
        holds = self.holds[self.units[unit].unit.kind]
        stint = spare.stint_at(self.units[unit].opens)[gap]
        own_stint = np.where(holds.unit == unit, spare.stint_at(self.start + holds.first), _NONE)
        use = holds.tonnes if spare.budget.stop == "refill" else holds.last - holds.first
        short: NDArray[np.bool_] = (use[wait] > spare.left[stint]) & (stint != own_stint[wait])
        return short

    def _kept_by(self, unit: int, wait: Integers, begins: Integers, ends: Integers) -> Iterator[_Piece]:
        """Blame the first block that the hold would run into; if it would run into none, the budget that is short."""
        gaps = self.units[unit]
        holds = self.holds[gaps.unit.kind]
        lowest = np.searchsorted(gaps.reopens, begins + holds.first[wait], side="right")
        stretch, gap = _pairs(lowest, np.searchsorted(gaps.reopens, ends + holds.first[wait]) + 1)
        wait = wait[stretch]
        begins = np.maximum(begins[stretch], gaps.opens[gap] - holds.first[wait])
        ends = np.minimum(ends[stretch], gaps.reopens[gap] - holds.first[wait])
        collides = np.clip(gaps.closes[gap] - holds.last[wait] + 1, begins, ends)
        lacking = np.full(len(gap), BLAME["refill"])
        for spare in gaps.spares:
            if spare.budget.stop == "maintenance":
                lacking[self._short(unit, spare, wait, gap)] = BLAME["maintenance"]
        yield from self._named(gaps, wait, begins, collides, lacking, np.full(len(gap), _NONE))
        yield from self._named(gaps, wait, collides, ends, self.blames[unit][gap], gap)

    def _named(
        self, gaps: Gaps, wait: Integers, begins: Integers, ends: Integers, blame: Integers, block: Integers
    ) -> Iterator[_Piece]:
        itemised = (self.start - self.since <= ITEMISED)[wait] | (ends == self.start[wait])
        for number, cause in enumerate(_CAUSES):
            its = (begins < ends) & ~itemised & (blame == number)
            yield from _summed(wait[its], begins[its], ends[its], _Part(cause, gaps.unit.kind))
        its = (begins < ends) & itemised
        for one, begin, end, number, index in np.stack([wait, begins, ends, blame, block])[:, its].T.tolist():
            span = None if index == _NONE else gaps.blocks[index]
            by = span.name if span and span.what == "hold" else None
            stop_start_h = span.start / 60 if span and span.what != "hold" else None
            yield one, begin, end - begin, _Part(_CAUSES[number], gaps.unit.kind, gaps.unit.id, by, stop_start_h)


def _summed(wait: Integers, begins: Integers, ends: Integers, part: _Part) -> Iterator[_Piece]:
    """One piece for each wait, from stretches that are in order."""
    if len(wait):
        (firsts,) = np.nonzero(np.diff(wait, prepend=_NONE))
        lengths = np.add.reduceat(ends - begins, firsts)
        for one, begin, length in zip(wait[firsts].tolist(), begins[firsts].tolist(), lengths.tolist(), strict=True):
            yield one, begin, length, part


def _pairs(lowest: Integers, beyond: Integers) -> tuple[Integers, Integers]:
    """Each pair (i, j) with lowest[i] <= j < beyond[i], in order."""
    counts = np.maximum(beyond - lowest, 0)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) + (lowest - np.cumsum(counts) + counts)[rows]
