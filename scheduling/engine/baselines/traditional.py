"""The traditional mode: "one operating, one standby".

Units with a silo are paired within their kind in the order of the case, an odd one standing alone. One of a pair
operates until it needs a stop; then the two change places and the stop is made.
"""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from scheduling.engine.baselines.diary import Diary
from scheduling.engine.baselines.queue import pinned_board, queue, require_cured_pins
from scheduling.engine.candidates import Need
from scheduling.engine.case import Case, Stope
from scheduling.engine.cure import allowed_start
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan


class _Offer(NamedTuple):
    """A unit, and about when the stope could start on it."""

    start: int
    diary: Diary
    #: If it takes over from its partner: the minute at which the stope finds the partner unfit.
    handover: int | None = None


def solve(case: Case, options: Options) -> Plan:
    plant = _Plant(case)
    for stope in queue(case):
        if options.cancel.is_set():
            raise NoPlanFound([Fault("cancelled")])
        plant.place(stope)
    require_cured_pins(plant.board)
    return plant.board.plan()


class _Plant:
    def __init__(self, case: Case) -> None:
        self.board = pinned_board(case)
        self.partners: dict[str, str] = {}
        self.on_standby: set[str] = set()
        for kind in case.kinds:
            silos = [unit.id for unit in case.units if unit.kind == kind and unit.silo]
            for operating, standby in zip_longest(silos[::2], silos[1::2]):
                if standby:
                    self.partners |= {operating: standby, standby: operating}
                    self.on_standby.add(standby)

    def place(self, stope: Stope) -> None:
        ready = not_before = allowed_start(stope, self.board.ends)
        units = []
        for need in self.board.needs[stope.id]:
            offer = self._best_offer(need, ready)
            if offer.handover is not None:
                self._change_places(offer.diary, need, offer.handover)
                not_before = max(not_before, offer.handover)
            units.append(offer.diary.unit.id)
        self.board.place(stope, units, not_before)

    def _best_offer(self, need: Need, ready: int) -> _Offer:
        later = []
        for offer in self._offers(need, ready):
            if offer.start == ready:
                return offer
            later.append(offer)
        return min(later, key=lambda offer: offer.start)

    def _offers(self, need: Need, ready: int) -> Iterator[_Offer]:
        able = {unit.id: self.board.diaries[unit.id] for unit in need.able}
        for id, diary in able.items():
            partner = able.get(self.partners.get(id, ""))
            if partner is None:
                # It stands alone, or a pin, a level or the stope's size rules its partner out.
                yield _Offer(_soonest(diary, need, ready), diary)
            elif id not in self.on_standby:
                free = _free(diary, need, ready)
                if diary.unfit(free + need.first, need.length, need.tonnes):
                    yield _Offer(_soonest(partner, need, free), partner, handover=free)
                else:
                    yield _Offer(free, diary)

    def _change_places(self, standby: Diary, need: Need, handover: int) -> None:
        spent = self.board.diaries[self.partners[standby.unit.id]]
        self.on_standby ^= {standby.unit.id, spent.unit.id}
        for account in spent.unfit(handover + need.first, need.length, need.tonnes):
            if (at := self.board.stop_slot(spent, account, max(handover, spent.turn), need)) is not None:
                self.board.stop(spent, account, at)


def _free(diary: Diary, need: Need, ready: int) -> int:
    return diary.first_free(max(ready + need.first, diary.turn), need.length) - need.first


def _soonest(diary: Diary, need: Need, ready: int) -> int:
    free = _free(diary, need, ready)
    due = diary.unfit(free + need.first, need.length, need.tonnes)
    return free + sum(account.budget.stop_minutes for account in due)
