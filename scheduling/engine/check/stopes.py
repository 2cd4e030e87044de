"""The rules on a stope's start, on its calendars and on the choice of its units."""

from collections.abc import Iterator

from scheduling.engine.case import minutes
from scheduling.engine.check.reading import Course, Reading
from scheduling.engine.faults import Fault
from scheduling.engine.limits import NEVER
from scheduling.engine.plan import PlannedStope


def stope_faults(reading: Reading, planned: PlannedStope) -> Iterator[Fault]:
    course = reading.courses[planned.id]
    pinned = course.stope.pinned_start
    if pinned is not None and course.start != pinned:
        yield Fault("off_pinned_start", {"stope": planned.id, "at": course.start / 60, "until": pinned / 60})
    if not course.stope.under_way:
        yield from _too_early(reading, course)
        yield from _in_breaks(reading, course)
    if course.end >= NEVER:
        yield Fault("never_ends", {"stope": planned.id, "at": course.start / 60})
    yield from _wrong_units(reading, course, planned)


def _too_early(reading: Reading, course: Course) -> Iterator[Fault]:
    stope = course.stope
    where = {"stope": stope.id, "at": course.start / 60}
    if course.start < (earliest := minutes(max(0, stope.ready_h or 0, stope.not_before_h or 0))):
        yield Fault("starts_early", where | {"until": earliest / 60})
    for link in filter(None, (*stope.after, stope.follows)):
        if course.start < (cured := reading.courses[link.stope].end + minutes(link.cure_h)):
            yield Fault("not_cured", where | {"other": link.stope, "until": cured / 60})


def _in_breaks(reading: Reading, course: Course) -> Iterator[Fault]:
    for place, (step, start, end, _) in enumerate(run for run in course.steps if run.work):
        if step.calendar and (step.in_breaks in ("avoid", "continue") or place == 0):
            code, until = ("step_meets_break", end) if step.in_breaks == "avoid" else ("step_in_break", start + 1)
            if (at := reading.working_time(step.calendar, course.stope.level).first_closed(start, until)) is not None:
                yield Fault(
                    code, {"stope": course.stope.id, "step": step.name, "calendar": step.calendar, "at": at / 60}
                )


def _wrong_units(reading: Reading, course: Course, planned: PlannedStope) -> Iterator[Fault]:
    stope, units = course.stope, reading.units
    for kind, id in stope.pinned_units.items():
        if planned.units.get(kind) != id:
            yield Fault("off_pinned_unit", {"stope": stope.id, "unit": id})
    yield from (Fault("kind_missing", {"stope": stope.id, "kind": k}) for k in course.holds if k not in planned.units)
    for kind, id in planned.units.items():
        if kind not in course.holds:
            yield Fault("kind_needless", {"stope": stope.id, "kind": kind})
        elif id not in units:
            yield Fault("unit_unknown", {"stope": stope.id, "unit": id})
        elif units[id].kind != kind:
            yield Fault("wrong_kind", {"stope": stope.id, "unit": id, "kind": kind, "actual": units[id].kind})
        elif not units[id].reaches(stope.level) and not (stope.under_way and kind in stope.pinned_units):
            yield Fault("out_of_reach", {"stope": stope.id, "unit": id, "level": stope.level})
