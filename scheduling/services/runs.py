"""Asking for a run, and the ways in which one ends."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, Literal

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.clock import moment, written
from scheduling.engine import faults as engine
from scheduling.engine import limits
from scheduling.engine.plan import Figures, Plan
from scheduling.engine.risk.result import has_risk
from scheduling.engine.solve import SOLVERS
from scheduling.models import Run, Schedule
from scheduling.models.layout import MAX_HOURS
from scheduling.notes import Note, note_data, on_the_calendar
from scheduling.services import values
from scheduling.services.due_work import accept_as_planned, unrecorded_work
from scheduling.services.errors import Invalid, UnrecordedWork, WrongState
from scheduling.services.facts import broken_facts, fit_round_facts
from scheduling.services.freezing import freeze
from scheduling.services.interruptions import Answers, open_breakdowns, open_interruptions, recorded_lately, settle_open
from scheduling.services.published import PlannedFill, carried_over, planned_fills
from scheduling.services.queue import enqueue
from scheduling.services.snapshot import Snapshot
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.stop_matching import stop_matches
from scheduling.services.versions import draft_of, store
from scheduling.services.what_if import OtherThreshold, WhatIf, try_out
from scheduling.services.writing import name_of, signed, sole_writer

log = logging.getLogger(__name__)

Status = Run.Status
Unrecorded = Literal["ask", "as_planned", "not_done"]

#: A start that has passed by no more than this means now: the form was open for a while.
JUST_NOW = timedelta(hours=1)
MOST_SEED = 2**31 - 1
LEAST_SECONDS = 0.01


@sole_writer()
def request_run(
    user: User | None,
    *,
    name: str = "",
    solver: str = "ga",
    seconds: float = 10,
    generations: int | None = None,
    seed: int = 1,
    solver_settings: Mapping[str, float] | None = None,
    start: datetime | None = None,
    freeze_hours: float = 0,
    what_if: Sequence[WhatIf] = (),
    unrecorded: Unrecorded = "ask",
    afresh: bool = False,
    breakdowns: Answers | None = None,
    robust: bool = False,
) -> Run:
    """Freeze the mine's true state as a case, and queue a search. A case that is not fit for one is a failed run.

    The search starts from the published plan, unless `afresh`. `unrecorded` answers for work whose time has passed
    without a record; with "ask", any such work raises `UnrecordedWork`. A pour that has met a breakdown is recorded
    as stopped there, unless `breakdowns` names the unit with which it carried on. `robust` prefers a safer plan.
    """
    site, published = SiteSettings.load(), Schedule.objects.published()
    faults = values.Faults()
    search = _search(solver, seconds, generations, seed, solver_settings or {}, faults)
    if robust:
        search["solver_settings"]["robust"] = True
        if solver != "ga":
            faults.add("robust", _("Only the usual search method can look for a safer plan."))
    run = Run(
        name=faults.check("name", values.text, name, 200), based_on=published, **search, **signed("created", user)
    )
    start = faults.check("start", _start, start, site)
    freeze_hours = faults.check("freeze_hours", values.number, freeze_hours or 0, 0, MAX_HOURS)
    if freeze_hours and not published:
        faults.add("freeze_hours", _("No schedule is published, so there is nothing to freeze."))
    if unrecorded not in ("ask", "as_planned", "not_done"):
        faults.add("unrecorded", _("Say whether the work was done as planned or not done."))
    faults.refuse()
    assert start

    now = min(start, site.now())
    settle_open(breakdowns or {}, user)
    if unrecorded == "as_planned":
        accept_as_planned(user, breakdowns=breakdowns)
    elif unrecorded == "ask" and (work := unrecorded_work()):
        headline = _("Some work should have happened by now, and is not recorded. Was it done as planned?")
        raise UnrecordedWork(headline, [due.note for due in work])

    frozen_at = timezone.now()
    planned = planned_fills(published) if published else {}
    snapshot = read_snapshot(now)
    if start > now and _idle_until(start, snapshot, planned):
        snapshot = read_snapshot(start)
    snapshot, changes = try_out(what_if, _warning_of_records_ahead(snapshot))
    run.what_if, run.what_if_data = bool(what_if), note_data(changes)
    snapshot, failure = _prepared(snapshot, published, start, freeze_hours)
    warnings = list(snapshot.warnings)
    if failure:
        run.status, run.fault_data, run.finished_at = Status.FAILED, note_data(failure), timezone.now()
    else:
        questions = [match.note for match in stop_matches()]
        warnings = [*open_interruptions(), *broken_facts(recorded_lately()), *questions, *warnings]
        if published and not afresh:
            run.start_plan_data = carried_over(published, snapshot).to_data()
    run.origin, run.frozen_at, run.sources = snapshot.origin, frozen_at, snapshot.sources()
    run.case_data, run.warning_data = snapshot.case_data(run.name), note_data(warnings)
    run.risk_is_generated = snapshot.risk_is_generated
    if robust and run.active and not has_risk(run.case):
        raise Invalid(
            {
                "robust": _(
                    "To look for a safer plan, first give the work a spread or the equipment types a repair time."
                )
            }
        )
    run.save()
    if run.active:
        enqueue(run)
    return run


@sole_writer()
def try_threshold(user: User | None, name: str, units: Sequence[str], threshold: float) -> Run:
    """A what-if that asks no questions. So it is refused while there are any, and never records an answer."""
    if unrecorded_work() or any(not breakdown.fill.finished for breakdown in open_breakdowns()):
        raise WrongState(
            _("Some work or a breakdown is not recorded yet. A planner must record it before this what-if.")
        )
    # It will be compared with the published version, so both must have come from the same kind of search.
    published = Schedule.objects.published()
    robust = bool(published and published.is_safer)
    return request_run(user, name=name, what_if=[OtherThreshold(units, threshold)], robust=robust)


def _search(
    solver: str,
    seconds: float,
    generations: int | None,
    seed: int,
    settings: Mapping[str, float],
    faults: values.Faults,
) -> dict[str, Any]:
    if solver not in SOLVERS:
        faults.add("solver", _("Choose one of: %(known)s.") % {"known": ", ".join(SOLVERS)})
    if generations is not None:
        generations = faults.check("generations", values.whole_number, generations, 0, limits.GENERATIONS)
    clean = {}
    for key, value in settings.items():
        if key == "population":
            clean[key] = faults.check(key, values.whole_number, value, 2, limits.POPULATION)
        elif key in ("crossover_rate", "mutation_rate"):
            clean[key] = faults.check(key, values.number, value, 0, 1)
        else:
            faults.add("solver_settings", _("No solver has a setting “%(name)s”.") % {"name": key})
    return {
        "solver": solver,
        "seconds": faults.check("seconds", values.number, seconds, LEAST_SECONDS, limits.SEARCH_SECONDS),
        "generations": generations,
        "seed": faults.check("seed", values.whole_number, seed, 0, MOST_SEED),
        "solver_settings": clean,
    }


def _start(start: datetime | None, site: SiteSettings) -> datetime:
    now = site.now()
    start = values.optional_time(start) or now
    if start < now - JUST_NOW:
        message = _("That has passed: it is now %(now)s at the mine. To plan from then, change the planning date.")
        raise ValidationError(message % {"now": written(now, site.zone)})
    if start > moment(now, MAX_HOURS):
        raise ValidationError(_("A run can start at most %(most)s h from now.") % {"most": MAX_HOURS})
    return max(start, now)


def _idle_until(start: datetime, snapshot: Snapshot, planned: Mapping[int, PlannedFill]) -> bool:
    """If nothing is to happen before a later start, that start can be hour 0."""
    times = [stop.start for state in snapshot.plant for stop in state.stops]
    for fill in (job.fill for job in snapshot.jobs.values()):
        times += filter(None, [fill.started, fill.pinned_start, planned[fill.pk].start if fill.pk in planned else None])
    return all(time >= start for time in times)


def _warning_of_records_ahead(snapshot: Snapshot) -> Snapshot:
    now, recorded = snapshot.site.now(), (job.fill.finished or job.fill.started for job in snapshot.jobs.values())
    last = max(filter(None, recorded), default=now)
    return snapshot.warning("recorded_ahead", end=snapshot.written(last)) if last > now else snapshot


def _prepared(
    snapshot: Snapshot, published: Schedule | None, start: datetime, freeze_hours: float
) -> tuple[Snapshot, list[Note]]:
    """The snapshot made ready for a search, or as it is with the reasons why it cannot be."""
    if not snapshot.steps:
        return snapshot, [Note("no_steps")]
    if not snapshot.jobs:
        return snapshot, [Note("all_held" if snapshot.left_out else "no_stopes")]
    if faults := _too_far_ahead(snapshot):
        return snapshot, faults
    try:
        snapshot.case()
        return _frozen(fit_round_facts(snapshot), published, start, freeze_hours), []
    except engine.Refusal as refusal:
        return snapshot, on_the_calendar(refusal.faults, snapshot.origin, snapshot.site.zone)


def _too_far_ahead(snapshot: Snapshot) -> list[Note]:
    """A case cannot state such a time, so the stope would be planned years too soon. Mostly the year is mistyped."""
    horizon = moment(snapshot.origin, limits.HOURS)
    return [
        Note("too_far_ahead", {"stope": label, "start": snapshot.written(start)})
        for label, job in snapshot.jobs.items()
        if not job.course and (start := max(filter(None, [job.ready, job.not_before, job.start]))) > horizon
    ]


def _frozen(free: Snapshot, published: Schedule | None, start: datetime, freeze_hours: float) -> Snapshot:
    if (until := moment(start, freeze_hours)) <= free.origin:
        return free
    frozen = freeze(free, published, start, until)
    pairs = [(job, frozen.jobs[label]) for label, job in free.jobs.items()]
    kept = [after.label for before, after in pairs if before.start != after.start]
    if start > free.origin:
        frozen = frozen.warning("later_start", start=free.written(start), kept=kept)
    if freeze_hours:
        frozen = frozen.warning("frozen", end=free.written(until), count=len(kept), hours=freeze_hours, kept=kept)
        if kept_out := [after.label for before, after in pairs if before.not_before != after.not_before == until]:
            frozen = frozen.warning("frozen_out", stopes=kept_out)
    return frozen


def cancel_run(run: Run, user: User | None) -> Run:
    """End it now, with no version. Its worker, if it has one, stops the search at its next heartbeat."""
    with sole_writer():
        if _without_version(run).update(status=Status.CANCELLED, finished_at=timezone.now()):
            log.info("Run %s was cancelled by %r", run.pk, name_of(user))
    run = Run.objects.get(pk=run.pk)
    if run.status != Status.CANCELLED:
        raise WrongState(_("This run has already ended, so it cannot be cancelled."))
    return run


def stop_run(run: Run, user: User | None) -> Run:
    """End the search early, and keep its best plan as a version. A run that has not begun is cancelled."""
    with sole_writer():
        this = Run.objects.filter(pk=run.pk)
        this.filter(status=Status.QUEUED).update(status=Status.CANCELLED, finished_at=timezone.now())
        if this.filter(status=Status.RUNNING).update(cancel_requested=True):
            log.info("Run %s was told to stop by %r", run.pk, name_of(user))
        return this.get()


def finish_run(
    run: Run, plan: Plan, traditional: Figures | None = None, to_follow: Sequence[str] = ()
) -> Schedule | None:
    """Store the plan as the run's version. None if the run has ended already. Raises `BrokenPlan`.

    `to_follow` names columns of the version that are still to be worked out. The run then lasts until `complete_run`.
    """
    draft = draft_of(
        run,
        plan,
        run=run,
        solver=run.solver,
        based_on_id=run.based_on_id,
        traditional_data=traditional.to_data() if traditional else None,
        unfinished=list(to_follow),
        created_by_name=run.created_by_name,
    )
    with sole_writer():
        if not _without_version(run).exists():
            return None
        if not to_follow:
            complete_run(run)
        # Read again, since the account may have been deleted while the search ran.
        run.refresh_from_db(fields=["status", "finished_at", "created_by"])
        draft.created_by_id = run.created_by_id
        return store(draft, run.sources)


def complete_run(run: Run) -> None:
    Run.objects.active().filter(pk=run.pk).update(status=Status.DONE, finished_at=timezone.now())


def fail_run(run: Run, faults: Iterable[engine.Fault], errored: bool = False) -> None:
    """`errored` says that the input is not at fault.

    A run that has ended already stays as it is. One that has stored its version is done, whatever befell it since.
    """
    notes = on_the_calendar(faults, run.origin, run.zone)
    status = Status.CANCELLED if [note.code for note in notes] == ["cancelled"] else Status.FAILED
    ended = {"status": status, "fault_data": note_data(notes), "errored": errored, "finished_at": timezone.now()}
    with sole_writer():
        if not _without_version(run).update(**ended):
            complete_run(run)


def _without_version(run: Run) -> QuerySet[Run]:
    return Run.objects.active().filter(pk=run.pk, schedule=None)
