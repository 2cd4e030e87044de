"""Takes one run from queued to its end."""

import logging
import time
from collections.abc import Callable
from functools import partial
from threading import Event, Lock
from typing import Any, TypeVar

from django.db import connection
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from backfillplanner.failures import DATABASE_AWAY
from scheduling import services
from scheduling.engine import limits
from scheduling.engine.faults import Fault
from scheduling.engine.plan import Plan
from scheduling.models import Run, Schedule
from scheduling.notes import Note
from scheduling.services.runs import complete_run
from scheduling.services.versions import add_follow_up
from scheduling.worker import follow_ups, health
from scheduling.worker.solver_process import SolverProcess

log = logging.getLogger(__name__)

T = TypeVar("T")

BEAT_SECONDS = 0.4
#: For the solver to start and, the first time, to compile the search.
LOADING_SECONDS = 300
#: Beyond a job's own time, to check and explain the plan.
GRACE_SECONDS = 30
GRACE_SECONDS_PER_STOPE = 0.05

_busy = Lock()
_stopping = Event()
_in_hand: list[Run] = []


def work_next_run() -> None:
    """The django-q2 task."""
    with _busy:
        if _stopping.is_set() or (run := _claim()) is None:
            return
        log.info("Run %s started: %s, %g s", run.pk, run.solver, run.seconds)
        _in_hand.append(run)
        try:
            _supervise(run)
        except Exception:
            log.exception("Run %s failed through a fault in the program", run.pk)
            _fail(run, "internal_error")
        finally:
            _in_hand.clear()


def vouch_for_run() -> None:
    """For another thread. Checking and storing a very large plan can take longer than a run may be silent."""
    for run in _in_hand:
        _still_ours(run).update(heartbeat_at=Now())


def is_idle() -> bool:
    return not _busy.locked()


def hand_back() -> None:
    """Take no more runs, and wait until the one in hand is stored or back in the queue."""
    _stopping.set()
    if _busy.acquire(timeout=8):
        _busy.release()


def _claim() -> Run | None:
    """Of any number of workers that try for a run, the conditional UPDATE lets exactly one through."""
    queued = Run.objects.filter(status=Run.Status.QUEUED)
    name = health.own_name()
    while pk := queued.order_by("pk").values_list("pk", flat=True).first():
        if queued.filter(pk=pk).update(status=Run.Status.RUNNING, worker=name, started_at=Now(), heartbeat_at=Now()):
            return Run.objects.get(pk=pk)
    return None


def _still_ours(run: Run) -> QuerySet[Run]:
    return Run.objects.filter(pk=run.pk, status=Run.Status.RUNNING, worker=run.worker)


def _supervise(run: Run) -> None:
    options = {"solver": run.solver, "seconds": run.seconds, "generations": run.generations, "seed": run.seed}
    job = {"start": run.start_plan_data, "options": options | run.solver_settings}
    news = _watch(run, job, run.seconds if run.generations is None else limits.SEARCH_SECONDS)
    if "result" in news:
        if version := _store(run, Plan.model_validate(news["result"])):
            _follow_up(run, version)
    elif "faults" in news:
        faults = [Fault.from_data(data) for data in news["faults"]]
        log.info("Run %s has no plan: %s", run.pk, " ".join(fault.text for fault in faults))
        _insist(lambda: services.fail_run(run, faults))
    elif _stopping.is_set():
        log.info("Run %s goes back to the queue", run.pk)
        fresh = {"worker": "", "started_at": None, "heartbeat_at": None, "progress": None}
        _insist(lambda: _still_ours(run).update(status=Run.Status.QUEUED, **fresh))
    elif "ended" in news:
        # Python exits with 1 after a traceback, which is in this log too.
        log.error("The solver of run %s ended with code %s", run.pk, news["ended"])
        _fail(run, "internal_error" if news["ended"] == 1 else "solver_died")
    elif "overstayed" in news:
        log.error("Run %s overstayed its time", run.pk)
        _fail(run, "overstayed")
    else:
        log.info("Run %s was cancelled, or ended from elsewhere", run.pk)


def _watch(run: Run, job: dict[str, Any], seconds: float) -> dict[str, Any]:
    """Have a solver process do the job. Beat until there is a reason to end, and return all that was heard."""
    news: dict[str, Any] = {}
    deadline = time.monotonic() + LOADING_SECONDS
    next_beat = 0.0
    with SolverProcess(job | {"case": run.case_data}) as solver:
        while not _stopping.is_set():
            news |= solver.latest(BEAT_SECONDS)
            if news.keys() & {"result", "faults", "ended"}:
                break
            now = time.monotonic()
            if news.pop("started", False):
                deadline = now + seconds + GRACE_SECONDS + GRACE_SECONDS_PER_STOPE * len(run.case_data["stopes"])
            if now > deadline:
                return {"overstayed": True}
            if now >= next_beat:
                if not _beat(run, solver, news.get("progress")):
                    break
                next_beat = now + BEAT_SECONDS
    return news


def _beat(run: Run, solver: SolverProcess, progress: dict[str, Any] | None) -> bool:
    """Whether the run is still wanted. While the database is away, the search goes on."""
    try:
        if not _still_ours(run).update(heartbeat_at=Now(), progress=progress or F("progress")):
            return False
        if _still_ours(run).filter(cancel_requested=True).exists():
            solver.ask_to_stop()
    except DATABASE_AWAY:
        connection.close()
    return True


def _store(run: Run, plan: Plan) -> Schedule | None:
    traditional = plan.figures if run.solver == "traditional" else None
    to_follow = [
        column for column, each in follow_ups.FOLLOW_UPS.items() if run.solver in each.solvers and each.suits(run.case)
    ]

    def store() -> Schedule | None:
        if not _still_ours(run).update(heartbeat_at=Now()):
            return None
        return services.finish_run(run, plan, traditional, to_follow)

    return _insist(store)


def _follow_up(run: Run, version: Schedule) -> None:
    log.info("Run %s has stored version %s", run.pk, version.number)
    seconds = follow_ups.seconds_after(run.seconds)
    for column in version.unfinished:
        news = _watch(run, {"follow_up": column, "plan": version.plan_data, "seconds": seconds}, seconds)
        if "result" in news:
            _insist(partial(add_follow_up, version, column, news["result"]))
        else:
            log.warning("Version %s goes without its %s: %s", version.number, column, news or "it was interrupted")
    _insist(partial(complete_run, run))
    log.info("Run %s is finished", run.pk)


def _fail(run: Run, code: str) -> None:
    _insist(lambda: services.fail_run(run, [Note(code)], errored=True))


def _insist(write: Callable[[], T]) -> T:
    """Wait for the database if it is away: an hour's search must not be lost to a restart."""
    while True:
        try:
            return write()
        except DATABASE_AWAY:
            connection.close()
            if _stopping.wait(1):
                raise
