"""Reading the ledger and the stopes into a snapshot."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from backfillplanner.models import SiteSettings
from equipment.ledger import states
from equipment.models import Unit
from scheduling.clock import moment, written
from scheduling.models import CureLink, Fill, PinnedUnit, UsedUnit
from scheduling.notes import Note
from scheduling.services import cure
from scheduling.services.bottlenecks import bottlenecks
from scheduling.services.course import all_steps, kinds_needed, recorded_course
from scheduling.services.snapshot import Job, Snapshot
from scheduling.services.strength_verdicts import Verdict, open_verdicts, strength_holds

#: How much longer a fill is taken to run when it should have finished, and nobody has said that it has.
OVERRUN = timedelta(hours=1)


def read_snapshot(origin: datetime, *, recorded_only: bool = False) -> Snapshot:
    """A fill that is recorded as running after `origin` is pinned to its record, even if it has finished since."""
    reader = _Reader(origin, recorded_only)
    jobs = {label: reader.job(fill) for label, fill in reader.fills.items()}
    return Snapshot(
        origin=origin,
        site=reader.site,
        steps=reader.steps,
        plant=reader.plant,
        rows=reader.rows,
        jobs=jobs,
        left_out=reader.left_out,
        warnings=tuple(reader.warnings),
    )


class _Reader:
    """Reads all rows in a fixed number of queries, and notes what a planner should know of them."""

    def __init__(self, origin: datetime, recorded_only: bool) -> None:
        self.origin = origin
        self.site = SiteSettings.load()
        self.steps = all_steps()
        self.warnings: list[Note] = []
        self.left_out: dict[str, str] = {}

        wanted = Q(status=Fill.Status.UNDER_WAY) | Q(finished__gt=origin)
        fills = Fill.objects.filter(wanted if recorded_only else wanted | Q(status=Fill.Status.WAITING))
        self.fills = {fill.label: fill for fill in fills.select_related("stope__level", "stage_level", "recipe")}
        self._before = cure.stages_before(fills)
        self._links: dict[int, list[CureLink]] = defaultdict(list)
        links = CureLink.objects.filter(fill__in=fills)
        self._last_parts = cure.last_parts(links)
        for link in links.select_related("after__stope"):
            self._links[link.fill_id].append(link)
        self._pinned = _by_fill(PinnedUnit.objects.filter(fill__in=fills).values_list("fill", "unit"))
        self._used = _by_fill(UsedUnit.objects.filter(fill__in=fills).values_list("fill", "unit"))
        self._tests: dict[Fill, list[Verdict]] = defaultdict(list)
        if not recorded_only:
            verdicts = open_verdicts()
            self._leave_out_held(verdicts)
            self._await_tests(verdicts)
        self._below = cure.lift_order(fill.place for fill in self.fills.values())

        # A unit that is retired in mid-pour is still a fact of that pour.
        at_work = [unit for units in self._used.values() for unit in units]
        self.plant = states(origin, Unit.objects.in_service(origin) | Unit.objects.filter(pk__in=at_work))
        self.rows = {state.unit.pk: state.unit for state in self.plant}
        self.warnings += bottlenecks(self.steps, self.rows.values())
        for state in self.plant:
            if not state.unit.retired_at and any(outage.end is None for outage in state.outages):
                self._warn("out_until_further_notice", unit=state.unit.code)

    def job(self, fill: Fill) -> Job:
        job = self._with_waits(fill)
        return self._as_recorded(job) if fill.started else self._as_pinned(job)

    def _warn(self, code: str, **params: Any) -> None:
        self.warnings.append(Note(code, params))

    def _leave_out_held(self, verdicts: list[Verdict]) -> None:
        held_back, by_test = cure.held_back(verdicts), strength_holds(verdicts)
        for label, fill in list(self.fills.items()):
            if fill.on_hold and fill.hold_reason:
                self._warn("held_because", stope=label, reason=fill.hold_reason)
            elif fill.on_hold:
                self._warn("held", stope=label)
            elif label in by_test:
                self.warnings += filter(None, (verdict.note for verdict in by_test[label]))
            elif label in held_back:
                self._warn("held_back", stope=label, other=held_back[label])
            else:
                continue
            self.left_out[label] = held_back.get(label, label)
            del self.fills[label]

    def _await_tests(self, verdicts: list[Verdict]) -> None:
        for verdict in verdicts:
            if verdict.waiting and verdict.waiting.label in self.fills:
                self._tests[verdict.waiting].append(verdict)
                self.warnings += filter(None, [verdict.note])

    def _with_waits(self, fill: Fill) -> Job:
        """A neighbour that has finished is not in the case, but its cure still binds."""
        before, below = self._before.get(fill.label), self._below.get(fill.label)
        follows = before.label if before and before.label in self.fills else None
        ready = moment(before.finished, fill.cure_hours) if before and before.finished else fill.ready
        after = {below: 0.0} if below and below != follows else {}
        earliest = [fill.not_before] if fill.not_before else []
        cures = [(self._last_parts.get(link.after.label, link.after), link.cure_hours) for link in self._links[fill.pk]]
        tests = [(verdict.pour, verdict.wait_hours) for verdict in self._tests[fill] if verdict.wait_hours]
        for other, hours in cures + tests:
            if other.label in self.fills:
                after[other.label] = max(hours, after.get(other.label, 0))
            elif other.finished:
                earliest.append(moment(other.finished, hours))
        not_before = max((time for time in earliest if time > self.origin), default=None)
        return Job(fill, ready, after, not_before, follows=follows)

    def _as_pinned(self, job: Job) -> Job:
        start, units = job.fill.pinned_start, {}
        if start and start < self.origin:
            self._warn("pin_passed", stope=job.label, start=written(start, self.site.zone))
            start = None
        for pk in self._pinned[job.fill.pk]:
            if pk in self.rows:
                units[self.rows[pk].kind.name] = self.rows[pk].code
            else:
                self._warn("pin_retired", stope=job.label, unit=Unit.objects.get(pk=pk).code)
        return replace(job, start=start, units=units)

    def _as_recorded(self, job: Job) -> Job:
        fill = job.fill
        course = recorded_course(fill, self.steps)
        if fill.awaiting_pour and course.pour < self.origin:
            course = course.pouring_from(self.origin)
        if not fill.finished and course.end <= self.origin:
            course = course.running_on_until(self.origin + OVERRUN)
            self._warn("overrunning", stope=fill.label, end=written(course.end, self.site.zone))
        course = course.as_in_a_case(self.origin)
        kinds, used = kinds_needed(self.steps, course.spans), (self.rows[pk] for pk in self._used[fill.pk])
        return replace(job.running(course), units={unit.kind.name: unit.code for unit in used if unit.kind_id in kinds})


def _by_fill(pairs: Iterable[tuple[int, int]]) -> Mapping[int, list[int]]:
    units: dict[int, list[int]] = defaultdict(list)
    for fill, unit in pairs:
        units[fill].append(unit)
    return units
