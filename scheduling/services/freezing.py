"""Keeping the first hours of the published schedule as they are."""

from collections.abc import Set
from datetime import datetime

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault, Impossible, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.solve import solve
from scheduling.models import Schedule
from scheduling.services.facts import stopes_named
from scheduling.services.plant import Data
from scheduling.services.published import carried_over, planned_fills
from scheduling.services.snapshot import Snapshot


def freeze(snapshot: Snapshot, schedule: Schedule | None, start: datetime, until: datetime) -> list[str]:
    """Pin what is published to start before `until`, and keep other work out of that time. Returns the pinned stopes.

    Work that is late, or that no longer fits where it was, is planned anew from `start` on.
    """
    published = planned_fills(schedule) if schedule else {}
    own_pins: dict[str, Data] = {}
    for label, stope in snapshot.stopes.items():
        own, planned = stope.get("pin", {}), published.get(snapshot.fills[label].pk)
        if "start_h" in own:
            continue
        if planned and snapshot.origin <= planned.start < until:
            own_pins[label] = own
            units = snapshot.by_kind(planned.units, snapshot.kinds_of(label)) | own.get("units", {})
            stope["pin"] = {"start_h": snapshot.hours(planned.start), "units": units}
        else:
            _not_before(stope, snapshot.hours(start if planned and planned.start < until else until))
    if schedule:
        carried = carried_over(schedule, snapshot)
        while _loosen(snapshot, own_pins, start, carried):
            pass
    return list(own_pins)


def _not_before(stope: Data, hours: float) -> None:
    if hours > max(0, stope["ready_h"], stope.get("not_before_h", 0)):
        stope["not_before_h"] = hours


def _loosen(snapshot: Snapshot, own_pins: dict[str, Data], start: datetime, carried: Plan) -> bool:
    """Give way where the frozen work does not fit: first in the units, then in the start. True if it did."""
    case = snapshot.case()
    if not own_pins or not broken_rules(case, carried):
        return False
    try:
        solve(case, Options(solver="dispatch"))
    except Impossible as impossible:
        loosened: set[str] = set()
        for fault in impossible.faults:
            frozen = stopes_named(fault) & own_pins.keys()
            if frozen and not loosened & stopes_named(fault):
                label = _last(snapshot, frozen)
                loosened.add(label)
                _let_go(snapshot, label, own_pins, start, {fault.params.get("unit"), *fault.params.get("units", ())})
        return bool(loosened)
    except NoPlanFound as failure:
        # No unit is named. The conflicts that the proofs miss are those of stock and age.
        label = _last(snapshot, _in_the_way(case, failure.faults[0], own_pins.keys()))
        _let_go(snapshot, label, own_pins, start, {unit.id for unit in case.units if unit.silo or unit.wear})
        return True
    return False


def _in_the_way(case: Case, misfit: Fault, frozen: Set[str]) -> Set[str]:
    """The misfit itself, or else the frozen stopes that start before its pin ends."""
    named = stopes_named(misfit)
    starts = {stope.id: stope.pinned_start for stope in case.stopes if stope.pinned_start is not None}
    end = max(
        (starts[stope.id] + stope.length for stope in case.stopes if stope.id in named & starts.keys()), default=0
    )
    return named & frozen or {label for label in frozen if starts[label] < end} or frozen


def _last(snapshot: Snapshot, labels: Set[str]) -> str:
    return max(sorted(labels), key=lambda label: snapshot.stopes[label]["pin"]["start_h"])


def _let_go(snapshot: Snapshot, label: str, own_pins: dict[str, Data], start: datetime, units: Set[str | None]) -> None:
    """Of those of these units that the freeze gave it. If there are none, of its start."""
    stope, own = snapshot.stopes[label], own_pins[label]
    frozen = stope["pin"]["units"]
    if given_up := [unit for unit in frozen.values() if unit in units and unit not in own.get("units", {}).values()]:
        stope["pin"]["units"] = {kind: unit for kind, unit in frozen.items() if unit not in given_up}
        snapshot.warn("frozen_unit_given_up", stope=label, units=given_up)
        return
    del own_pins[label], stope["pin"]
    stope |= {"pin": own} if own else {}
    _not_before(stope, snapshot.hours(start))
    snapshot.warnings = [
        kept for kept in snapshot.warnings if (kept.code, kept.params.get("stope")) != ("frozen_unit_given_up", label)
    ]
    snapshot.warn("frozen_start_given_up", stope=label)
