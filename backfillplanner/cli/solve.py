"""`backfillplanner solve`: from a case file to a plan file."""

import gc
import shutil
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread

from backfillplanner.output import require_writable
from backfillplanner.words import gettext as _
from scheduling.engine.faults import Refusal, number
from scheduling.engine.files import read_case, read_plan, write_plan
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress
from scheduling.engine.reasons import gap_warnings
from scheduling.engine.risk.result import has_risk
from scheduling.engine.risk.wording import nothing_can_go_wrong
from scheduling.engine.solve import SOLVERS, solve
from scheduling.engine.summary import summary

PAPER_SETTINGS = ("population", "crossover_rate", "mutation_rate")
SETTINGS = ("solver", "seconds", "generations", "seed", "workers", "robust", *PAPER_SETTINGS)


def run(arguments: list[str]) -> int:
    flags = _parser().parse_args(arguments)
    with _seldom_collecting():
        _solve(flags)
    return 0


def _solve(flags: Namespace) -> None:
    settings = {name: value for name in SETTINGS if (value := getattr(flags, name)) is not None}
    case, start = read_case(flags.case), flags.start and read_plan(flags.start)
    require_writable(flags.output, flags.case)
    for flag in _unused(flags):
        print(_("The solver %(solver)s ignores %(flag)s.") % {"solver": flags.solver, "flag": flag}, file=sys.stderr)
    if flags.robust and not has_risk(case):
        print(nothing_can_go_wrong(), file=sys.stderr)
    for unit in case.units:
        if unit.kind not in case.kinds:
            note = _("%(unit)s is not used, because no step needs a %(kind)s.")
            print(note % {"unit": unit.id, "kind": unit.kind}, file=sys.stderr)
    with _stopped_by_ctrl_c() as cancel:
        try:
            with _progress_line() as show:
                plan = solve(case, Options(**settings, start=start, on_progress=show, cancel=cancel))
        except Refusal as refusal:
            refusal.source = str(flags.case)
            raise
        write_plan(plan, flags.output)
    if cancel.is_set():
        print(_("Stopped early. The best plan so far was kept."), file=sys.stderr)
    for warning in gap_warnings(case, plan):
        print(_("Warning: %(text)s") % {"text": warning.text}, file=sys.stderr)
    # The plan itself may have gone to standard output.
    print(
        summary(case, plan),
        *_solvers_figures(plan),
        sep="\n",
        file=sys.stdout if flags.output.is_file() else sys.stderr,
    )


def _parser() -> ArgumentParser:
    usual = Options()
    parser = ArgumentParser(
        prog="backfillplanner solve",
        description="Plan a case file. Ctrl-C ends the search and keeps the best plan so far.",
    )
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help="a case file")
    add("-o", "--output", type=Path, required=True, metavar="PLAN", help="the plan file to write")
    add("--solver", choices=SOLVERS, default=usual.solver, help="how to plan (default: %(default)s)")
    limit = parser.add_mutually_exclusive_group().add_argument
    limit("--seconds", type=float, metavar="N", help=f"search for this long (default: {usual.seconds})")
    limit("--generations", type=int, metavar="N", help="search for this many generations; a seed then repeats exactly")
    add("--seed", type=int, metavar="N", help=f"for the search's random choices (default: {usual.seed})")
    add("--workers", type=int, metavar="N", help="how many threads search (default: all cores)")
    add("--from", dest="start", type=Path, metavar="PLAN", help="a plan to start from")
    add("--robust", action="store_true", help="minimise the objective to be expected with overruns and breakdowns")
    add = parser.add_argument_group("for --solver paper").add_argument
    add("--population", type=int, metavar="N", help=f"individuals in a generation (default: {usual.population})")
    add("--crossover-rate", type=float, metavar="P", help=f"from 0 to 1 (default: {usual.crossover_rate})")
    add("--mutation-rate", type=float, metavar="P", help=f"from 0 to 1 (default: {usual.mutation_rate})")
    return parser


def _unused(flags: Namespace) -> Iterator[str]:
    if flags.start and flags.solver not in ("ga", "exact"):
        yield "--from"
    if flags.solver != "paper":
        yield from (f"--{name.replace('_', '-')}" for name in PAPER_SETTINGS if getattr(flags, name) is not None)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Numba and a large case are many objects that all stay. Searching them for garbage would take half a second."""
    usual = gc.get_threshold()
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*usual)


@contextmanager
def _stopped_by_ctrl_c() -> Iterator[Event]:
    """The first Ctrl-C sets the event. A second ends the command."""
    cancel = Event()

    def stop(*_details: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # From another thread, as this one may have been interrupted while it held the event's lock.
        Thread(target=cancel.set).start()

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _progress_line() -> Iterator[Callable[[Progress], None]]:
    """On a terminal, one line that is written over and at last wiped."""
    on_terminal = sys.stderr.isatty()

    def write(text: str) -> None:
        if on_terminal:
            room = shutil.get_terminal_size().columns - 1
            print(f"\r{'':{room}}\r{text[:room]}", end="", file=sys.stderr, flush=True)

    def show(progress: Progress) -> None:
        line = _("%(seconds).1f s, generation %(generation)s: objective %(objective)s, delay %(total_delay_h)s h")
        write(line % ({key: number(value) for key, value in progress} | {"seconds": progress.seconds}))

    write(_("Starting the search. The first run on a machine compiles it."))
    try:
        yield show
    finally:
        write("")


def _solvers_figures(plan: Plan) -> Iterator[str]:
    if plan.expected_objective is not None:
        line = _("Expected objective, if the plan is kept to: %(objective)s")
        yield line % {"objective": number(plan.expected_objective)}
    if plan.lower_bound is not None and plan.figures:
        proved = plan.lower_bound >= plan.figures.objective
        line = _("Lower bound: %(bound)s. No plan is better.") if proved else _("Lower bound: %(bound)s")
        yield line % {"bound": number(plan.lower_bound)}
