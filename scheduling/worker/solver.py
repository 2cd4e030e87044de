"""The solver process: one search, or one follow-up of a stored plan, with no Django and no database.

It reads a job as one line of JSON, and answers in lines of JSON, each with one key: `started` once its code is
loaded, `progress` now and then, and last `result` or `faults`. Any further line of input means "stop, and keep the best
so far". The end of the input means that the parent is gone.
"""

import json
import os
import sys
from collections.abc import Callable
from threading import Event, Thread
from typing import Any, BinaryIO

from backfillplanner import stopping
from scheduling.engine.case import Case
from scheduling.engine.faults import Refusal
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.solve import solve
from scheduling.worker import tether
from scheduling.worker.follow_ups import FOLLOW_UPS

#: The solvers that need no compiled code.
UNCOMPILED = ("traditional", "paper")


def main() -> None:
    stopping.leave_to_parent()
    parent = tether.from_parent()
    stop = Event()
    if sys.argv[1:] == ["--compile"]:
        Thread(target=_obey, args=(parent, stop), daemon=True).start()
        compile_everything()
        return
    line = parent.readline()
    if not line.endswith(b"\n"):
        return
    Thread(target=_obey, args=(parent, stop), daemon=True).start()
    job = json.loads(line)
    (_follow_up if "follow_up" in job else _search)(job, stop, _reporter())


def _obey(parent: BinaryIO, stop: Event) -> None:
    for _line in parent:
        stop.set()
    os._exit(1)


def _reporter() -> Callable[..., None]:
    """Takes standard output for itself, so that a library's stray print cannot garble a message."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def report(**message: Any) -> None:
        try:
            pipe.write(json.dumps(message).encode() + b"\n")
            pipe.flush()
        except OSError:  # The parent is gone.
            os._exit(1)

    return report


def _compile(robust: bool) -> None:
    from scheduling.engine.search import ga

    ga.warm_up()
    if robust:
        from scheduling.engine.risk.robust import solver

        solver.warm_up()


def compile_everything() -> None:
    from scheduling.engine.proof import pricing

    _compile(robust=True)
    pricing.warm_up()


def _let_pages_go_first() -> None:
    """The search takes every core, and may share them with the web server."""
    if sys.platform != "win32":
        os.nice(5)


def _search(job: dict[str, Any], stop: Event, report: Callable[..., None]) -> None:
    try:
        case = Case.model_validate(job["case"])
        options = Options(
            **job["options"],
            start=Plan.model_validate(job["start"]) if job["start"] else None,
            on_progress=lambda progress: report(progress=progress.to_data()),
            cancel=stop,
        )
        if options.solver not in UNCOMPILED:
            _compile(options.robust)
        _let_pages_go_first()
        report(started=True)
        plan = solve(case, options)
    except Refusal as refusal:
        report(faults=[fault.to_data() for fault in refusal.faults])
        return
    report(result=plan.to_data())


def _follow_up(job: dict[str, Any], stop: Event, report: Callable[..., None]) -> None:
    case, plan = Case.model_validate(job["case"]), Plan.model_validate(job["plan"])
    _let_pages_go_first()
    report(started=True)
    report(result=FOLLOW_UPS[job["follow_up"]].work(case, plan, job["seconds"], stop))


if __name__ == "__main__":
    main()
