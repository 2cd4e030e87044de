"""The plan that a baseline is building, and the paper's way of adding a stope to it."""

from collections.abc import Sequence
from copy import copy
from math import inf

from scheduling.engine.baselines.diary import Account, Diary, Places
from scheduling.engine.candidates import Candidates, Need
from scheduling.engine.case import STOP_TYPES, Stope, StopType
from scheduling.engine.compiled import compile_case
from scheduling.engine.cure import allowed_start
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.plan import Plan, PlannedStope, Stop
from scheduling.engine.timeline import given_timeline


def no_place(stope: Stope) -> NoPlanFound:
    return NoPlanFound([Fault("not_placed", {"stope": stope.id})])


class Board:
    def __init__(self, candidates: Candidates) -> None:
        case = self.case = candidates.case
        self.needs = {stope.id: candidates.needs(stope) for stope in case.stopes}
        self.lengths = {stope.id: stope.length for stope in case.stopes}
        given = [given_timeline(one) for one in compile_case(case).units]
        self.diaries = {line.unit.id: Diary(line, candidates.budgets[line.unit.id]) for line in given}
        #: The site's room for stops of each type that has a cap.
        self.caps = {type: Places(cap) for type in STOP_TYPES if (cap := case.at_once.cap(type)) is not None}
        for stop in (stop for line in given for stop in line.stops):
            if stop.what in self.caps:
                self.caps[stop.what].book(stop.start, stop.end)
        self.ends: dict[str, int] = {}
        self.units: dict[str, Sequence[str]] = {}
        self.stops: list[tuple[str, StopType, int]] = []

    def copy(self) -> "Board":
        twin = copy(self)
        twin.diaries = {id: diary.copy() for id, diary in self.diaries.items()}
        twin.caps = {type: places.copy() for type, places in self.caps.items()}
        twin.ends, twin.units, twin.stops = self.ends.copy(), self.units.copy(), self.stops[:]
        return twin

    def start(self, stope: Stope) -> int:
        return self.ends[stope.id] - self.lengths[stope.id]

    def place(self, stope: Stope, units: Sequence[str], not_before: int = 0) -> None:
        """Add a stope on these units, one for each of its needs.

        It waits until they are all free, and then for the whole length of each stop that it finds due, so the delays
        add up as in the paper's Eq. 21.
        """
        holds = [(need, self.diaries[id]) for need, id in zip(self.needs[stope.id], units, strict=True)]
        start = max(not_before, allowed_start(stope, self.ends), *(diary.turn - need.first for need, diary in holds))
        while (later := self._wait(stope, holds, start)) is not None:
            start = later
        for need, diary in holds:
            diary.serve(start + need.first, need.length, need.tonnes)
            diary.take_turn(start + need.first + need.length)
        self.ends[stope.id], self.units[stope.id] = start + self.lengths[stope.id], units

    def _wait(self, stope: Stope, holds: list[tuple[Need, Diary]], start: int) -> int | None:
        """The next start to try, or None if this one will do."""
        free = start
        for need, diary in holds:
            free = diary.first_free(free + need.first, need.length) - need.first
        if free > start:
            return free
        for need, diary in holds:
            for account in diary.unfit(start + need.first, need.length, need.tonnes):
                # A stop made before the last one would do nothing for this hold.
                at = self.stop_slot(diary, account, max(start, diary.turn, account.last_stop(start + need.first)), need)
                booked = account.next_stop(start + need.first)
                if at is not None and at < booked:
                    return max(start + account.budget.stop_minutes, self.stop(diary, account, at) - need.first)
                if booked == inf:
                    raise no_place(stope)
                return int(booked) - need.first
        return None

    def stop_slot(self, diary: Diary, account: Account, at: int, need: Need) -> int | None:
        """The first minute from `at` on for a stop that leaves enough for the need, if there is one."""
        budget, cap = account.budget, self.caps.get(account.budget.stop)
        length, use = budget.stop_minutes, budget.use(need.length, need.tonnes)
        if use > budget.restored or (cap and not cap.room and length):
            return None
        while True:
            idle = diary.first_free(at, length, whole=True)
            at = cap.first_free(idle, length, cap.room) if cap and length else idle
            if at == idle:
                if use <= budget.restored - account.promised(at):
                    return at
                at = int(account.next_change(at))

    def stop(self, diary: Diary, account: Account, at: int) -> int:
        """Make the stop, and return its end."""
        type, end = account.budget.stop, at + account.budget.stop_minutes
        diary.pauses.book(at, end)
        account.restore(at)
        if type in self.caps and end > at:
            self.caps[type].book(at, end)
        self.stops.append((diary.unit.id, type, at))
        return end

    def plan(self) -> Plan:
        stopes = [
            PlannedStope(
                id=stope.id,
                start_h=self.start(stope) / 60,
                units={need.kind: id for need, id in zip(self.needs[stope.id], self.units[stope.id], strict=True)},
            )
            for stope in self.case.stopes
        ]
        stops = [Stop(unit=unit, type=type, start_h=at / 60) for unit, type, at in self.stops]
        return Plan(stopes=tuple(stopes), stops=tuple(stops))
