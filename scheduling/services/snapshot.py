"""The mine at one moment, from the ledger and the stopes, as the data of a case."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from backfillplanner.models import SiteSettings
from equipment.ledger import states
from equipment.models import Unit
from scheduling.clock import in_hours, moment, written
from scheduling.engine.case import Case
from scheduling.engine.files import parse_case
from scheduling.models import CureLink, Fill, PinnedUnit, UsedUnit
from scheduling.notes import Note
from scheduling.services import cure
from scheduling.services.course import Course, all_steps, kinds_needed, planned_course, recorded_course
from scheduling.services.plant import Data, case_hours, units_data

#: How much longer a fill is taken to run when it should have finished, and nobody has said that it has.
OVERRUN = timedelta(hours=1)


class Snapshot:
    """`units` and `stopes` are by id, and are the caller's to adjust before it takes the `case()`.

    A fill that is recorded as running after `origin` is pinned to its record, even if it has finished since.
    """

    def __init__(self, origin: datetime, *, recorded_only: bool = False) -> None:
        self.origin = origin
        self.site = SiteSettings.load()
        self.steps = all_steps()
        self.warnings: list[Note] = []
        #: For each waiting fill that is left out, the label of the fill on hold that is the cause.
        self.left_out: dict[str, str] = {}
        #: Of the fills that have started.
        self.courses: dict[str, Course] = {}

        wanted = Q(status=Fill.Status.UNDER_WAY) | Q(finished__gt=origin)
        fills = Fill.objects.filter(wanted if recorded_only else wanted | Q(status=Fill.Status.WAITING))
        self.fills = {fill.label: fill for fill in fills.select_related("stope__level")}
        self._links: dict[int, list[CureLink]] = defaultdict(list)
        for link in CureLink.objects.filter(fill__in=fills).select_related("after__stope"):
            self._links[link.fill_id].append(link)
        self._pinned = _by_fill(PinnedUnit.objects.filter(fill__in=fills).values_list("fill", "unit"))
        self._used = _by_fill(UsedUnit.objects.filter(fill__in=fills).values_list("fill", "unit"))
        if not recorded_only:
            self._leave_out_held()
        self._below = cure.lift_order((fill.stope.code, fill.lift) for fill in self.fills.values())

        # A unit that is retired in mid-pour is still a fact of that pour.
        at_work = [unit for units in self._used.values() for unit in units]
        self.plant = states(origin, Unit.objects.in_service(origin) | Unit.objects.filter(pk__in=at_work))
        self.rows = {state.unit.pk: state.unit for state in self.plant}
        self.units = {data["id"]: data for data in units_data(self.plant, origin, exact_stops=recorded_only)}
        self._warn_of_plant()
        self.stopes = {label: self._stope(fill) for label, fill in self.fills.items()}

    def case_data(self, name: str = "", stopes: Iterable[Data] | None = None) -> Data:
        site = self.site
        caps = {"refill": site.refills_at_once, "maintenance": site.maintenances_at_once}
        return {
            "format": "backfill-case/1",
            "name": name,
            **({"site": site.name} if site.name else {}),
            "origin": self.origin.astimezone(site.zone).isoformat(),
            "time_zone": site.time_zone,
            "steps": [{"name": step.name, "needs": [kind.name for kind in step.kinds.all()]} for step in self.steps],
            "units": list(self.units.values()),
            "at_once": {type: cap for type, cap in caps.items() if cap is not None},
            "overdue_weight": site.overdue_weight,
            "stopes": list(self.stopes.values() if stopes is None else stopes),
        }

    def case(self, stopes: Iterable[Data] | None = None) -> Case:
        """With all its stopes, or with these alone. Raises the engine's `BadCase`."""
        return parse_case(self.case_data(stopes=stopes))

    def sources(self) -> dict[str, Any]:
        """The rows behind the ids."""
        return {
            "fills": {label: [fill.pk, fill.revision] for label, fill in self.fills.items()},
            "units": {unit.code: pk for pk, unit in self.rows.items()},
        }

    def hours(self, when: datetime) -> float:
        return case_hours(self.origin, when)

    def written(self, when: datetime) -> str:
        return written(when, self.site.zone)

    def warn(self, code: str, **params: Any) -> None:
        self.warnings.append(Note(code, params))

    def set_course(self, label: str, course: Course) -> None:
        self.courses[label] = course
        self.stopes[label]["hours"] = [in_hours(span) for span in course.spans]

    def by_kind(self, units: Iterable[int], kinds: set[int]) -> dict[str, str]:
        """Those of the units, given by primary key, that are in the case and of these kinds."""
        rows = (self.rows[pk] for pk in units if pk in self.rows)
        return {unit.kind.name: unit.code for unit in rows if unit.kind_id in kinds}

    def kinds_of(self, label: str) -> set[int]:
        course = self.courses.get(label) or planned_course(self.fills[label], self.steps, self.origin)
        return kinds_needed(self.steps, course.spans)

    def _leave_out_held(self) -> None:
        held_back = cure.held_back()
        for label, fill in list(self.fills.items()):
            if fill.on_hold and fill.hold_reason:
                self.warn("held_because", stope=label, reason=fill.hold_reason)
            elif fill.on_hold:
                self.warn("held", stope=label)
            elif label in held_back:
                self.warn("held_back", stope=label, other=held_back[label])
            else:
                continue
            self.left_out[label] = held_back.get(label, label)
            del self.fills[label]

    def _warn_of_plant(self) -> None:
        for state in self.plant:
            if not state.unit.retired_at and any(outage.end is None for outage in state.outages):
                self.warn("out_until_further_notice", unit=state.unit.code)

    def _stope(self, fill: Fill) -> Data:
        data: Data = {
            "id": fill.label,
            "level": fill.stope.level.name,
            "ready_h": self.hours(fill.ready),
            "hours": fill.hours_by(self.steps),
            "tonnes": fill.tonnes_by(self.steps),
            "weight": fill.priority,
            **self._waits(fill),
        }
        if fill.due:
            data["due_h"] = self.hours(fill.due)
        if fill.started:
            return data | self._record(fill)
        return data | ({"pin": pin} if (pin := self._pin(fill)) else {})

    def _waits(self, fill: Fill) -> Data:
        """A neighbour that has finished is not in the case, but its cure still binds."""
        after = {self._below[fill.label]: 0.0} if fill.label in self._below else {}
        earliest = [fill.not_before] if fill.not_before else []
        for link in self._links[fill.pk]:
            if link.after.label in self.fills:
                after[link.after.label] = link.cure_hours
            elif link.after.finished:
                earliest.append(moment(link.after.finished, link.cure_hours))
        waits: Data = {"after": [{"stope": label, "cure_h": hours} for label, hours in after.items()]}
        if earliest and max(earliest) > self.origin:
            waits["not_before_h"] = self.hours(max(earliest))
        return waits

    def _pin(self, fill: Fill) -> Data:
        pin: Data = {}
        if fill.pinned_start and fill.pinned_start < self.origin:
            self.warn("pin_passed", stope=fill.label, start=self.written(fill.pinned_start))
        elif fill.pinned_start:
            pin["start_h"] = self.hours(fill.pinned_start)
        for pk in self._pinned[fill.pk]:
            if pk in self.rows:
                pin.setdefault("units", {})[self.rows[pk].kind.name] = self.rows[pk].code
            else:
                self.warn("pin_retired", stope=fill.label, unit=Unit.objects.get(pk=pk).code)
        return pin

    def _record(self, fill: Fill) -> Data:
        course = recorded_course(fill, self.steps)
        if fill.awaiting_pour and course.pour < self.origin:
            course = course.pouring_at(self.origin)
        if not fill.finished and course.end <= self.origin:
            course = course.running_on_until(self.origin + OVERRUN)
            self.warn("overrunning", stope=fill.label, end=self.written(course.end))
        self.courses[fill.label] = course
        units = self.by_kind(self._used[fill.pk], kinds_needed(self.steps, course.spans))
        return {
            "hours": [in_hours(span) for span in course.spans],
            "tonnes": course.tonnes,
            "pin": {"start_h": self.hours(course.start), "units": units},
        }


def _by_fill(pairs: Iterable[tuple[int, int]]) -> Mapping[int, list[int]]:
    units: dict[int, list[int]] = defaultdict(list)
    for fill, unit in pairs:
        units[fill].append(unit)
    return units


def among_themselves(stopes: Iterable[Data]) -> list[Data]:
    """Without their cure links to any other stope."""
    by_id = {stope["id"]: stope for stope in stopes}
    return [stope | {"after": [link for link in stope["after"] if link["stope"] in by_id]} for stope in by_id.values()]
