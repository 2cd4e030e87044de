"""What a case's calendars must be: breaks that make sense, names that exist, and not too many breaks in all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from scheduling.engine import limits
from scheduling.engine.case.fields import minutes
from scheduling.engine.faults import Fault, nearest

if TYPE_CHECKING:
    from scheduling.engine.case.whole import Break, Case


def calendar_faults(case: "Case") -> Iterator[Fault]:
    calendars = case.calendars or {}
    faults = [fault for name, rows in calendars.items() for fault in _of_breaks(name, rows)]
    for place, name in named_calendars(case):
        if name not in calendars:
            faults.append(Fault("unknown_calendar", {"place": place, "calendar": name} | nearest(name, calendars)))
    yield from faults or _beyond_limits(case)


def named_calendars(case: "Case") -> Iterator[tuple[str, str]]:
    """Each place in the file that names a calendar, and the name."""
    named = [(f'steps["{step.name}"].calendar', step.calendar) for step in case.steps]
    named += [(f'units["{unit.id}"].calendar', unit.calendar) for unit in case.units]
    named += [(f'units["{unit.id}"].silo.feed_calendar', unit.silo.feed_calendar) for unit in case.units if unit.silo]
    named += [(f"stop_calendars.{type}", name) for type, name in case.stop_calendars or ()]
    return ((place, name) for place, name in named if name is not None)


def _of_breaks(name: str, rows: Sequence["Break"]) -> Iterator[Fault]:
    for row in rows:
        where = {"calendar": name, "at": row.off_h[0]}
        if minutes(row.off_h[1]) <= minutes(row.off_h[0]):
            yield Fault("break_backwards", where | {"until": row.off_h[1]})
        elif row.every_h is not None and not minutes(row.every_h):
            yield Fault("break_repeats_at_once", where | {"hours": row.every_h})


def _beyond_limits(case: "Case") -> Iterator[Fault]:
    """Counts the breaks without listing them. A step's calendar is listed anew for levels with breaks of their own."""
    calendars, levels = case.calendars or {}, {stope.level for stope in case.stopes}
    of_steps = {step.calendar for step in case.steps if step.calendar}
    if len(levels) * sum(len(calendars[name]) for name in of_steps) > limits.ALL_BREAKS:
        yield Fault("too_many_breaks_in_all", {"most": limits.ALL_BREAKS})
        return
    until, in_all = _least_makespan(case) if calendars else 0, 0.0
    for name in dict.fromkeys(name for _, name in named_calendars(case)):
        rows = calendars[name]
        if (count := sum(_repeats(row, until) for row in rows)) > limits.BREAKS:
            yield Fault("too_many_breaks", {"calendar": name, "most": limits.BREAKS})
            return
        own_levels = levels & {level for row in rows for level in row.levels or ()} if name in of_steps else ()
        # Work is cut into stretches at the breaks that it meets, for each stope anew.
        steps = [number for number, step in enumerate(case.steps) if step.calendar == name]
        work = sum(60 * hours for stope in case.stopes for n in steps for hours in stope.hours[n : n + 1])
        in_all += count * (1 + len(own_levels) + work / max(1, until))
    if in_all > limits.ALL_BREAKS:
        yield Fault("too_many_breaks_in_all", {"most": limits.ALL_BREAKS})


def _repeats(row: "Break", until: int) -> int:
    start, end = map(minutes, row.off_h)
    if (every := minutes(row.every_h or 0)) <= end - start:
        return 1
    return len(range(start, until if row.until_h is None else min(until, minutes(row.until_h)), every))


def _least_makespan(case: "Case") -> int:
    """No plan ends before its last stope can, nor before the units of any kind have done their work."""
    ends = [max(stope.earliest, stope.pinned_start or 0) + stope.length for stope in case.stopes]
    places, work = Counter[str](), Counter[str]()
    for unit in case.units:
        places[unit.kind] += unit.capacity
    for step, *hours in zip(case.steps, *(stope.hours for stope in case.stopes), strict=False):
        work.update(dict.fromkeys(step.needs, minutes(sum(hours))))
    return max([0, *ends, *(work[kind] // places[kind] for kind in places)])
