"""The order that cure links put stopes in."""

from graphlib import CycleError, TopologicalSorter

from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.faults import Fault, Impossible


def in_cure_order(case: Case) -> list[Stope]:
    """Each stope after those that it waits for. Raises `Impossible` if they wait in a circle."""
    stopes = {stope.id: stope for stope in case.stopes}
    waits_for = {stope.id: [link.stope for link in stope.cure_links] for stope in case.stopes}
    try:
        return [stopes[id] for id in TopologicalSorter(waits_for).static_order()]
    except CycleError as error:
        raise Impossible([Fault("cure_cycle", {"stopes": error.args[1]})]) from None


def soonest_starts(case: Case) -> dict[str, int]:
    """The minute at which each stope would start if units were never short."""
    starts: dict[str, int] = {}
    ends: dict[str, int] = {}
    for stope in in_cure_order(case):
        start = allowed_start(stope, ends) if stope.pinned_start is None else stope.pinned_start
        starts[stope.id], ends[stope.id] = start, start + stope.length
    return starts


def allowed_start(stope: Stope, ends: dict[str, int]) -> int:
    """The first minute at which it is ready and the stopes that it waits for have cured."""
    return max([stope.earliest, *(ends[link.stope] + minutes(link.cure_h) for link in stope.cure_links)])


def awaited_by_pins(case: Case) -> set[str]:
    """The stopes that one with a pinned start waits for, directly or through others."""
    awaited: set[str] = set()
    for stope in reversed(in_cure_order(case)):
        if stope.pinned_start is not None or stope.id in awaited:
            awaited.update(link.stope for link in stope.cure_links)
    return awaited
