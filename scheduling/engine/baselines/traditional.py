"""The traditional mode: "one operating, one standby".

Units with a silo are paired within their kind in the order of the case, an odd one standing alone. One of a pair
operates until it needs a stop; then the two change places and the stop is made.
"""

from collections.abc import Iterator
from typing import NamedTuple

from scheduling.engine.baselines.bookings import UnitBookings
from scheduling.engine.baselines.partial_plan import Need
from scheduling.engine.baselines.queue import queue, require_cured_pins, with_pins
from scheduling.engine.case import Case
from scheduling.engine.compiled import CompiledCase, Job, compile_case
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan


class _Offer(NamedTuple):
    """A unit, and about when the job could start on it."""

    start: int
    unit: UnitBookings
    #: If it takes over from its partner: the minute at which the job finds the partner unfit.
    handover: int | None = None


def solve(case: Case, options: Options) -> Plan:
    compiled = compile_case(case)
    plant = _Plant(compiled)
    for job in queue(compiled):
        if options.cancel.is_set():
            raise NoPlanFound([Fault("cancelled")])
        plant.place(job)
    require_cured_pins(plant.plan)
    return plant.plan.finished()


class _Plant:
    def __init__(self, compiled: CompiledCase) -> None:
        self.plan = with_pins(compiled)
        self.partners: dict[int, int] = {}
        self.on_standby: set[int] = set()
        for kind in compiled.case.kinds:
            silos = [one.index for one in compiled.units if one.unit.kind == kind and one.unit.silo]
            for operating, standby in zip(silos[::2], silos[1::2], strict=False):
                self.partners |= {operating: standby, standby: operating}
                self.on_standby.add(standby)

    def place(self, job: Job) -> None:
        ready = not_before = job.cured(self.plan.ends)
        units = []
        for need in self.plan.needs[job.index]:
            offer = self._best_offer(need, ready)
            if offer.handover is not None:
                self._change_places(offer.unit, need, offer.handover)
                not_before = max(not_before, offer.handover)
            units.append(offer.unit.index)
        self.plan.place(job, units, not_before)

    def _best_offer(self, need: Need, ready: int) -> _Offer:
        later = []
        for offer in self._offers(need, ready):
            if offer.start == ready:
                return offer
            later.append(offer)
        return min(later, key=lambda offer: offer.start)

    def _offers(self, need: Need, ready: int) -> Iterator[_Offer]:
        for index in need.hold.candidates:
            unit = self.plan.bookings[index]
            if self.partners.get(index) not in need.hold.candidates:
                # It stands alone, or a pin, a level or the stope's size rules its partner out.
                yield _Offer(_soonest(unit, need, ready), unit)
            elif index not in self.on_standby:
                free, partner = _free(unit, need, ready), self.plan.bookings[self.partners[index]]
                if unit.unfit(free + need.offset, need.hold):
                    yield _Offer(_soonest(partner, need, free), partner, handover=free)
                else:
                    yield _Offer(free, unit)

    def _change_places(self, standby: UnitBookings, need: Need, handover: int) -> None:
        spent = self.plan.bookings[self.partners[standby.index]]
        self.on_standby ^= {standby.index, spent.index}
        for balance in spent.unfit(handover + need.offset, need.hold):
            if (at := self.plan.stop_slot(spent, balance, max(handover, spent.turn), need.hold)) is not None:
                self.plan.stop(spent, balance, at)


def _free(unit: UnitBookings, need: Need, ready: int) -> int:
    return unit.first_free(max(ready + need.offset, unit.turn), need.hold.service) - need.offset


def _soonest(unit: UnitBookings, need: Need, ready: int) -> int:
    free = _free(unit, need, ready)
    return free + sum(balance.budget.stop_minutes for balance in unit.unfit(free + need.offset, need.hold))
