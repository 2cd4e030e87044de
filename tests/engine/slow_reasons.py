"""The causes of delay as the model defines them, worked out one minute at a time."""

from collections import Counter

from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import timelines

PRECEDENCE = ("outage", "maintenance", "refill", "occupancy")


def minutes_by_cause(case, plan):
    """Keyed by stope, cause and unit."""
    counts = Counter()
    entries = {entry.id: entry for entry in plan.stopes}
    ends = {stope.id: minutes(entries[stope.id].start_h) + stope.length for stope in case.stopes}
    for stope in case.stopes:
        waiting = _Waiting(case, plan, stope, entries[stope.id])
        cured = max([stope.earliest, *(ends[link.stope] + minutes(link.cure_h) for link in stope.after)])
        for minute in range(minutes(stope.ready_h), waiting.start):
            if minute < 0:
                counts[stope.id, "earlier", None] += 1
            elif minute < cured:
                counts[stope.id, "cure", None] += 1
            elif stope.pinned_start is not None:
                counts[stope.id, "pin", None] += 1
            else:
                counts[stope.id, *waiting.cause(minute)] += 1
    return counts


class _Waiting:
    def __init__(self, case, plan, stope, entry):
        self.case, self.plan, self.stope, self.entry = case, plan, stope, entry
        self.start, self.holds = minutes(entry.start_h), case.holds(stope)
        self.lines = timelines(case, plan)
        self.objections = {}

    def cause(self, minute):
        soonest = [self.soonest_unit(kind, minute) for kind in self.case.kinds if kind in self.holds]
        free, unit = max(soonest, key=lambda pair: pair[0], default=(minute, None))
        return ("choice", None) if free == minute else (self.obstacle(unit, minute), unit.id)

    def soonest_unit(self, kind, minute):
        units = [unit for unit in self.case.units if unit.kind == kind]
        for start in range(minute, self.start):
            for unit in units:
                if not self.objection(unit, start):
                    return start, unit
        return self.start, next(unit for unit in units if unit.id == self.entry.units[kind])

    def objection(self, unit, start):
        """What the rule check holds against this unit, if the stope moves to it and to that start."""
        if (unit.id, start) not in self.objections:
            moved = self.entry.model_copy(update={"start_h": start / 60, "units": {unit.kind: unit.id}})
            stopes = tuple(moved if entry is self.entry else entry for entry in self.plan.stopes)
            faults = broken_rules(self.case, Plan(stopes=stopes, stops=self.plan.stops))
            self.objections[unit.id, start] = {fault.code for fault in faults if fault.params.get("unit") == unit.id}
            if self.stope.pinned_units.get(unit.kind, unit.id) != unit.id:
                self.objections[unit.id, start].add("off_pinned_unit")
        return self.objections[unit.id, start]

    def obstacle(self, unit, start):
        """What the hold would run into first; if nothing, what the unit lacks."""
        line, (first, last) = self.lines[unit.id], self.holds[unit.kind]
        others = [hold for hold in line.holds if hold.name != self.stope.id]
        pauses = line.outages + line.stops
        for minute in range(start + first, start + last):
            instant = [p.what for p in pauses if p.start == p.end == minute > start + first]
            found = instant or [p.what for p in pauses if p.start <= minute < p.end]
            if not instant and sum(hold.start <= minute < hold.end for hold in others) >= unit.capacity:
                found.append("occupancy")
            if found:
                return min(found, key=PRECEDENCE.index)
        return "maintenance" if "unreliable" in self.objection(unit, start) else "refill"
