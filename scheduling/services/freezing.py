"""Keeping the first hours of the published schedule as they are."""

from collections.abc import Mapping
from datetime import datetime

from scheduling.engine.faults import Impossible
from scheduling.engine.feasibility import refuse_impossible
from scheduling.services.facts import stopes_named
from scheduling.services.plant import Data
from scheduling.services.published import PlannedFill
from scheduling.services.snapshot import Snapshot


def freeze(snapshot: Snapshot, published: Mapping[int, PlannedFill], start: datetime, until: datetime) -> int:
    """Pin what is published to start before `until`, and keep other work out of that time. Returns how many are pinned.

    Work that is late, or that no longer fits where it was, is planned anew from `start` on.
    """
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
    while _loosen(snapshot, own_pins, start):
        pass
    return len(own_pins)


def _not_before(stope: Data, hours: float) -> None:
    if hours > max(0, stope["ready_h"], stope.get("not_before_h", 0)):
        stope["not_before_h"] = hours


def _loosen(snapshot: Snapshot, own_pins: dict[str, Data], start: datetime) -> bool:
    """Give way where the frozen work is proved not to fit: first in the unit, then in the start. True if it did."""
    try:
        refuse_impossible(snapshot.case())
    except Impossible as impossible:
        faults = impossible.faults
    else:
        return False
    loosened = set()
    for fault in faults:
        frozen = sorted(stopes_named(fault) & own_pins.keys())
        if not frozen or loosened & stopes_named(fault):
            continue
        label = max(frozen, key=lambda label: snapshot.stopes[label]["pin"]["start_h"])
        stope, own = snapshot.stopes[label], own_pins[label]
        loosened.add(label)
        named = {fault.params.get("unit"), *fault.params.get("units", ())} - set(own.get("units", {}).values())
        if given_up := [unit for unit in stope["pin"]["units"].values() if unit in named]:
            stope["pin"]["units"] = {kind: unit for kind, unit in stope["pin"]["units"].items() if unit not in named}
            snapshot.warn("frozen_unit_given_up", stope=label, units=given_up)
            continue
        del own_pins[label], stope["pin"]
        stope |= {"pin": own} if own else {}
        _not_before(stope, snapshot.hours(start))
        snapshot.warnings = [
            kept
            for kept in snapshot.warnings
            if (kept.code, kept.params.get("stope")) != ("frozen_unit_given_up", label)
        ]
        snapshot.warn("frozen_start_given_up", stope=label)
    return bool(loosened)
