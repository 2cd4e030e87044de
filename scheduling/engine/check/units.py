"""The rules on a unit's time: its capacity, its stops, its outages and its breaks."""

from collections.abc import Iterable, Iterator
from itertools import islice
from operator import itemgetter

from scheduling.engine.case import STOP_TYPES, Unit, minutes
from scheduling.engine.check.reading import Reading, Use
from scheduling.engine.check.stock_and_wear import feed_faults, silo_faults, wear_faults
from scheduling.engine.faults import MOST_FAULTS, Fault
from scheduling.engine.limits import NEVER


def unit_faults(reading: Reading, unit: Unit) -> Iterator[Fault]:
    for clashes in (_over_capacity, _work_while_stopped, _overlapping_stops, _work_in_breaks):
        yield from islice(clashes(reading, unit), MOST_FAULTS)
    if silo := unit.silo:
        yield from (silo_faults if silo.feed_tph is None else feed_faults)(reading, unit, silo)
    if unit.wear:
        yield from wear_faults(reading, unit, unit.wear)


def stop_faults(reading: Reading) -> Iterator[Fault]:
    for stop in reading.plan.stops:
        unit, start, calendar = reading.units.get(stop.unit), minutes(stop.start_h), reading.stop_calendar(stop.type)
        where = {"unit": stop.unit, "at": stop.start_h}
        if not unit:
            yield Fault("stop_unknown_unit", {"unit": stop.unit})
        elif (length := unit.stop_minutes(stop.type)) is None:
            yield Fault("fed_not_refilled" if stop.type == "refill" and unit.silo else f"takes_no_{stop.type}", where)
        elif start < 0:
            yield Fault("stop_in_the_past", where)
        elif reading.working_time(calendar).first_closed(start, start + 1) is not None:
            yield Fault("stop_in_break", where | {"calendar": calendar})
        elif (NEVER, NEVER) in reading.working_time(calendar).work(start, length):
            yield Fault("stop_never_ends", where | {"calendar": calendar})


def too_many_stops(reading: Reading) -> Iterator[Fault]:
    for type in STOP_TYPES:
        if (most := reading.case.at_once.cap(type)) is not None:
            for crowd in _crowds((s for stops in reading.stops.values() for s in stops if s.what == type), most):
                units = [stop.name for stop in crowd]
                yield Fault(f"over_{type}_cap", {"units": units, "at": crowd[-1].start / 60, "most": most})


def _over_capacity(reading: Reading, unit: Unit) -> Iterator[Fault]:
    for crowd in _crowds(reading.holds[unit.id], unit.capacity):
        stopes, at = [hold.name for hold in crowd], crowd[-1].start / 60
        yield Fault("over_capacity", {"unit": unit.id, "stopes": stopes, "at": at, "most": unit.capacity})


def _overlapping_stops(reading: Reading, unit: Unit) -> Iterator[Fault]:
    for crowd in _crowds(reading.stops[unit.id], 1):
        yield Fault("stops_overlap", {"unit": unit.id, "at": crowd[-1].start / 60})


def _work_while_stopped(reading: Reading, unit: Unit) -> Iterator[Fault]:
    to_come = sorted(reading.stops[unit.id], key=itemgetter(0), reverse=True)
    near: list[Use] = []
    for hold in sorted(reading.holds[unit.id], key=itemgetter(0)) if to_come else ():
        while to_come and to_come[-1].start < hold.end:
            near.append(to_come.pop())
        near = [stop for stop in near if stop.end > hold.start]
        for stop in near:
            if stop.start < hold.end and not (stop.fact and hold.fact):
                at = max(hold.start, stop.start) / 60
                yield Fault(f"during_{stop.what}", {"unit": unit.id, "stope": hold.name, "at": at})
                break


def _work_in_breaks(reading: Reading, unit: Unit) -> Iterator[Fault]:
    for hold in reading.holds[unit.id] if unit.calendar else ():
        for stretch in () if hold.fact else reading.work(hold, unit.kind):
            if (at := reading.working_time(unit.calendar).first_closed(*stretch)) is not None:
                yield Fault(
                    "during_break", {"unit": unit.id, "stope": hold.name, "calendar": unit.calendar, "at": at / 60}
                )
                break


def _crowds(uses: Iterable[Use], room: int) -> Iterator[list[Use]]:
    """What runs together, each time that one starts with no room for it. Facts alone make no crowd."""
    running: list[Use] = []
    for use in sorted(uses, key=itemgetter(0)):
        if use.end > use.start:
            running = [*(other for other in running if other.end > use.start), use]
            if len(running) > room and not all(other.fact for other in running):
                yield running
