"""The causes of delay as the model defines them, worked out one minute at a time."""

from collections import Counter
from functools import cache

from scheduling.engine.case import minutes
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import compile_case
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import timelines
from tests.engine.by_the_minute import worked_minutes

PRECEDENCE = ("outage", "maintenance", "refill", "occupancy")


def minutes_by_cause(case, plan):
    """Keyed by stope, cause and unit."""
    counts = Counter()
    entries = {entry.id: entry for entry in plan.stopes}
    starts = {id: minutes(entry.start_h) for id, entry in entries.items()}
    worked = {s.id: [m for step in worked_minutes(case, s, starts[s.id]) for m in step] for s in case.stopes}
    ends = {id: worked[id][-1] + 1 if worked[id] else starts[id] for id in starts}
    for stope in case.stopes:
        waiting, link = _Waiting(case, plan, stope, entries[stope.id]), stope.follows
        ready = ends[link.stope] + minutes(link.cure_h) if link else minutes(stope.ready_h)
        cured = max([stope.earliest, *(ends[link.stope] + minutes(link.cure_h) for link in stope.after)])
        for minute in range(ready, waiting.start):
            if minute < 0:
                counts[stope.id, "earlier", None] += 1
            elif minute < cured:
                counts[stope.id, "cure", None] += 1
            elif stope.pinned_start is not None:
                counts[stope.id, "pin", None] += 1
            else:
                counts[stope.id, *waiting.cause(minute)] += 1
        counts[stope.id, "calendar", None] += max(0, ends[stope.id] - max(ready, waiting.start) - len(worked[stope.id]))
    return +counts


class _Waiting:
    def __init__(self, case, plan, stope, entry):
        self.case, self.plan, self.stope, self.entry = case, plan, stope, entry
        self.start, self.lines = minutes(entry.start_h), timelines(case, plan)
        self.kinds = [kind for kind in case.kinds if kind in entry.units]
        self.faults = cache(self._faults)

    def cause(self, minute):
        if any(fault.code.startswith("step_") for fault in self.faults(minute)):
            return "calendar", None
        for kind in self.kinds:
            if self.fits_no_gap(kind, minute):
                return "outage", self.entry.units[kind]
        soonest = [self.soonest_unit(kind, minute) for kind in self.kinds]
        free, unit = max(soonest, key=lambda pair: pair[0], default=(minute, None))
        return ("choice", None) if free == minute else (self.obstacle(unit, minute), unit.id)

    def hold(self, kind, start):
        steps = zip(self.case.steps, worked_minutes(self.case, self.stope, start), strict=True)
        held = [minute for step, worked in steps if kind in step.needs for minute in worked]
        begin = max(
            [start, *(m + 1 for step in worked_minutes(self.case, self.stope, start) for m in step if m < held[0])]
        )
        return range(begin, held[-1] + 1)

    def fits_no_gap(self, kind, minute):
        """Outages bar every able unit from before this start until after it, and a gap goes by meanwhile."""
        job = compile_case(self.case).jobs[self.case.stopes.index(self.stope)]
        able = [self.case.units[index].id for hold in job.holds if hold.kind == kind for index in hold.candidates]

        def barred(start):
            hold = self.hold(kind, start)
            return all(any(span.overlaps(hold.start, hold.stop) for span in self.lines[id].outages) for id in able)

        if not barred(minute):
            return False
        free = [start for start in range(self.start + 1) if not barred(start) or self.is_too_soon(start)]
        first, beyond = max([-1, *(s for s in free if s < minute)]) + 1, min(s for s in free if s > minute)
        outages = self.lines[self.entry.units[kind]].outages
        gaps = {span.end for span in outages if not any(other.start <= span.end < other.end for other in outages)}
        return sum(self.hold(kind, first).start < opens <= self.hold(kind, beyond).start for opens in gaps) > 1

    def is_too_soon(self, start):
        too_soon = ("starts_early", "not_cured")
        return any(fault.code in too_soon and fault.params["stope"] == self.stope.id for fault in self.faults(start))

    def soonest_unit(self, kind, minute):
        units = [unit for unit in self.case.units if unit.kind == kind]
        for start in range(minute, self.start):
            for unit in units:
                if self.stope.pinned_units.get(kind, unit.id) == unit.id and not self.objection(unit, start):
                    return start, unit
        return self.start, next(unit for unit in units if unit.id == self.entry.units[kind])

    def _faults(self, start, *units):
        moved = self.entry.model_copy(update={"start_h": start / 60, "units": dict(units)})
        stopes = tuple(moved if entry is self.entry else entry for entry in self.plan.stopes)
        return broken_rules(self.case, Plan(stopes=stopes, stops=self.plan.stops))

    def objection(self, unit, start):
        """What the rule check holds against this unit, if the stope moves to it and to that start."""
        return {fault.code for fault in self.faults(start, (unit.kind, unit.id)) if fault.params.get("unit") == unit.id}

    def obstacle(self, unit, start):
        """One of its breaks; else what the hold would run into first; else what the unit lacks."""
        line, held, objection = self.lines[unit.id], self.hold(unit.kind, start), self.objection(unit, start)
        if "during_break" in objection:
            return "outage"
        others = [hold for hold in line.holds if hold.name != self.stope.id]
        stops = line.outages + line.stops
        for minute in held:
            instant = [stop.what for stop in stops if stop.start == stop.end == minute > held.start]
            found = instant or [stop.what for stop in stops if stop.start <= minute < stop.end]
            if not instant and sum(hold.start <= minute < hold.end for hold in others) >= unit.capacity:
                found.append("occupancy")
            if found:
                return min(found, key=PRECEDENCE.index)
        if objection & {"unreliable", "service_overdue"}:
            return "maintenance"
        return "feed" if line.resource.feed else "refill"
