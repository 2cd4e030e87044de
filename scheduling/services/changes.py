"""What has changed in the ledger and the stopes since a version's case was frozen."""

from collections.abc import Iterator, Mapping, Sequence
from math import fsum

from django.db.models import Q

from equipment.models import Failure, MeterReading, SiloReading, Usage
from scheduling.engine import case as engine
from scheduling.engine.case import Case, minutes
from scheduling.engine.risk.result import same_risk_figures
from scheduling.models import Fill, Schedule
from scheduling.notes import Note
from scheduling.services.calendars import breaks_within, kept_calendars
from scheduling.services.comparison import unit_pks
from scheduling.services.published import PlannedFill
from scheduling.services.snapshot import Job, Snapshot

_SYMBOLS = {"beta": "β", "eta_h": "η", "gamma_h": "γ"}
#: Calendars are compared for so many minutes from hour 0.
_COMPARED = 2 * 365 * 24 * 60


class Changes:
    """`snapshot` is taken at the version's hour 0, and `case` is its case."""

    def __init__(self, schedule: Schedule, planned: Mapping[int, PlannedFill], snapshot: Snapshot, case: Case) -> None:
        self.schedule, self.planned, self.snapshot = schedule, planned, snapshot
        self.old, self.new = schedule.case, case

    def notes(self) -> list[Note]:
        return [
            *self._of_site(),
            *self._of_working_time(),
            *self._of_stopes(),
            *self._of_units(),
            *self._later_entries(),
        ]

    def _time(self, hours: float | None) -> str | None:
        return None if hours is None else self.snapshot.written(self.schedule.at(hours))

    def _of_site(self) -> Iterator[Note]:
        published = Schedule.objects.listed().published()
        if published and published.pk not in (self.schedule.pk, self._replaces()):
            yield Note("newer_published", {"number": published.number})
        before, after = (
            [step.model_dump(exclude={"calendar", "in_breaks", "spread"}) for step in case.steps]
            for case in (self.old, self.new)
        )
        if before != after:
            yield Note("steps_changed")
        if (self.old.at_once, self.old.overdue_weight) != (self.new.at_once, self.new.overdue_weight):
            yield Note("site_changed")
        if not same_risk_figures(self.old, self.new):
            yield Note("risk_figures_changed")

    def _of_working_time(self) -> Iterator[Note]:
        """By the breaks to come, since the rows of a calendar also depend on the work that is under way."""
        old, new = (
            {
                name: found
                for name, rows in (case.calendars or {}).items()
                if (found := breaks_within(name, rows, 0, _COMPARED))
            }
            for case in (self.old, self.new)
        )
        changed = {name for name in old | new if old.get(name) != new.get(name)}
        yield from (Note("working_time_changed", {"name": name}) for name in sorted(changed & new.keys()))
        before, after = (
            {key: kept if kept[0] in breaks else None for key, kept in kept_calendars(case).items()}
            for case, breaks in ((self.old, old), (self.new, new))
        )
        for (what, name), kept in after.items():
            # One that has its first breaks has been told of above.
            if kept != before.get((what, name), kept) and not (kept and kept[0] not in old and not before[what, name]):
                yield Note(f"{name}_hours_changed" if what == "stop" else f"{what}_hours_changed", {"name": name})
        if self.old.shifts != self.new.shifts:
            yield Note("shifts_changed")

    def _replaces(self) -> int | None:
        """The version that was published when the case was frozen."""
        earlier = Schedule.objects.filter(published_at__lte=self.schedule.frozen_at).order_by("-published_at")
        return earlier.values_list("pk", flat=True).first()

    def _of_stopes(self) -> Iterator[Note]:
        old, new = ({stope.id: stope for stope in case.stopes} for case in (self.old, self.new))
        for label, job in self.snapshot.jobs.items():
            fill, planned = job.fill, self.planned.get(job.fill.pk)
            if planned is None or fill.revision != planned.revision:
                if fill.finished:
                    yield Note("stope_finished", {"stope": label, "end": self.snapshot.written(fill.finished)})
                    continue
                if fill.started and not (planned and old[planned.label].under_way and planned.start == fill.started):
                    yield Note("stope_started", {"stope": label, "start": self.snapshot.written(fill.started)})
                    continue
            if planned is None:
                yield Note("stope_added", {"stope": label})
            elif notes := [] if fill.started else list(self._of_stope(old[planned.label], new[label])):
                yield from notes
            elif fill.revision != planned.revision and not self._runs_as_planned(job, planned):
                yield Note("stope_edited", {"stope": label})
        yield from self.dropped()

    def _runs_as_planned(self, job: Job, planned: PlannedFill) -> bool:
        if not job.course:
            return False
        units = self.snapshot.by_kind(planned.units, self.snapshot.kinds_of(job))
        tonnes = next(stope.tonnes for stope in self.old.stopes if stope.id == planned.label)
        return (job.course.end, tuple(job.course.tonnes), job.units) == (planned.end, tonnes, units)

    def dropped(self) -> Iterator[Note]:
        """The version's stopes that are no longer to be planned."""
        present = {job.fill.pk for job in self.snapshot.jobs.values()}
        absent = Fill.objects.filter(entries__schedule=self.schedule).select_related("stope")
        tests = [note for note in self.snapshot.warnings if note.holds_for_a_test]
        for fill in absent if self.planned.keys() - present else ():
            if fill.pk in present:
                continue
            if fill.finished:
                yield Note("stope_finished", {"stope": fill.label, "end": self.snapshot.written(fill.finished)})
            elif fill.on_hold:
                yield Note("stope_held", {"stope": fill.label})
            elif by_test := [note for note in tests if note.params["stope"] == fill.label]:
                yield from by_test
            elif fill.label in self.snapshot.left_out:
                yield Note("stope_held_back", {"stope": fill.label, "other": self.snapshot.left_out[fill.label]})
            else:
                yield Note("stope_gone", {"stope": fill.label})
        tied = {planned.label for planned in self.planned.values()}
        yield from (Note("stope_gone", {"stope": stope.id}) for stope in self.old.stopes if stope.id not in tied)

    def _of_stope(self, old: engine.Stope, new: engine.Stope) -> Iterator[Note]:
        values = {
            "level": (old.level, new.level),
            "ready": (self._time(old.ready_h), self._time(new.ready_h)) if old.ready_h != new.ready_h else (0, 0),
            "due": (self._time(old.due_h), self._time(new.due_h)) if old.due_h != new.due_h else (0, 0),
            "hours": _totals_or_steps(old.hours, new.hours),
            "tonnes": _totals_or_steps(old.tonnes, new.tonnes),
            "priority": (old.weight, new.weight),
        }
        for what, (before, after) in values.items():
            if before != after:
                yield Note(f"{what}_changed", {"stope": new.id, "old": before, "new": after})
        if (new.not_before_h or 0) > (old.not_before_h or 0):
            yield Note("not_before_changed", {"stope": new.id, "new": self._time(new.not_before_h)})

    def _of_units(self) -> Iterator[Note]:
        pks = unit_pks(self.schedule)
        old = {pks.get(unit.id, unit.id): unit for unit in self.old.units}
        new = dict(zip(self.snapshot.rows, self.new.units, strict=True))
        yield from (Note("unit_gone", {"unit": unit.id}) for pk, unit in old.items() if pk not in new)
        for pk, unit in new.items():
            yield from self._of_unit(old[pk], unit) if pk in old else [Note("unit_added", {"unit": unit.id})]

    def _of_unit(self, old: engine.Unit, new: engine.Unit) -> Iterator[Note]:
        who = {"unit": new.id}
        if (old.kind, old.capacity, old.levels) != (new.kind, new.capacity, new.levels):
            yield Note("unit_changed", who)
        # A version from before format 2 has an outage for each long stop, which has not gone.
        stops = {(stop.start_h, stop.end_h) for stop in new.booked}
        added, gone = set(new.outages_h) - set(old.outages_h), set(old.outages_h) - set(new.outages_h) - stops
        for code, outages in (("outage_added", added), ("outage_gone", gone)):
            for start, end in sorted(outages):
                yield Note(code, who | {"start": self._time(start), "end": self._time(end)})
        if _booked_times(old) != _booked_times(new):
            yield Note("booked_changed", who)
        yield from _of_silo(old.silo, new.silo, new.id)
        yield from _of_wear(old.wear, new.wear, new.id)

    def _later_entries(self) -> Iterator[Note]:
        """Entries for after hour 0 are not in a case. Recorded pours are told of as stopes."""
        origin, since = self.schedule.origin, Q(entered_at__gte=self.schedule.frozen_at)
        entries = [
            *(model.objects.filter(since, at__gt=origin) for model in (MeterReading, SiloReading, Failure)),
            Usage.objects.filter(since, end__gt=origin, pour=""),
        ]
        units = {pk for rows in entries for pk in rows.values_list("unit", flat=True)}
        yield from (Note("ledger_entries", {"unit": row.code}) for pk, row in self.snapshot.rows.items() if pk in units)


def _booked_times(unit: engine.Unit) -> set[tuple[str, int, int]]:
    """In minutes. Format 1 states a long stop as an outage that ends with a stop of the usual length."""
    outage_starts = {minutes(end): minutes(start) for start, end in unit.outages_h}
    stops = ((stop.type, minutes(stop.start_h), unit.booked_end(stop)) for stop in unit.booked)
    return {(type, max(0, min(start, outage_starts.get(end, start))), end) for type, start, end in stops}


def _of_silo(old: engine.Silo | None, new: engine.Silo | None, unit: str) -> Iterator[Note]:
    if old and new and old.opening_stock_t != new.opening_stock_t:
        yield Note("stock_changed", {"unit": unit, "old": old.opening_stock_t, "new": new.opening_stock_t})
    before, after = (silo and silo.model_dump(exclude={"stock_t", "feed_calendar"}) for silo in (old, new))
    if before != after:
        is_fed = any(silo and silo.feed_tph is not None for silo in (old, new))
        yield Note("feed_changed" if is_fed else "silo_changed", {"unit": unit})


def _of_wear(old: engine.Wear | None, new: engine.Wear | None, unit: str) -> Iterator[Note]:
    before, after = (wear and (wear.maintenance_h, wear.age_after_h) for wear in (old, new))
    if before != after:
        yield Note("wear_changed", {"unit": unit})
    if not (old and new):
        return
    if old.service_every_h != new.service_every_h:
        yield Note("service_hours_changed", {"unit": unit, "old": old.service_every_h, "new": new.service_every_h})
    both_have_curves = old.threshold is not None and new.threshold is not None
    for name, symbol in _SYMBOLS.items():
        if both_have_curves and getattr(old, name) != getattr(new, name):
            values = {"old": getattr(old, name), "new": getattr(new, name)}
            yield Note("parameter_changed", {"unit": unit, "symbol": symbol} | values)
    if both_have_curves and old.threshold != new.threshold:
        yield Note("threshold_changed", {"unit": unit, "old": f"{old.threshold:g}", "new": f"{new.threshold:g}"})
    if old.ages_h != new.ages_h:
        yield Note("age_changed", {"unit": unit, "old": list(old.ages_h), "new": list(new.ages_h)})


def _totals_or_steps(old: Sequence[float], new: Sequence[float]) -> tuple[object, object]:
    """The totals, as the list of stopes shows them, unless the amounts only moved between steps."""
    before, after = round(fsum(old), 2), round(fsum(new), 2)
    return (before, after) if before != after else (list(old), list(new))
