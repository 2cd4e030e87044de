"""Measures the engine against its targets, and prints the tables of docs/performance.md.

    python -m benchmarks.engine [PART ...] [--published FOLDER]

Run it on an idle machine. All parts together take about a quarter of an hour, most of it CP-SAT's.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter, sleep

import psutil

from benchmarks.generate import CASES, generated
from scheduling.engine.case import Case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.files import read_case
from scheduling.engine.options import Options
from scheduling.engine.plan import Figures, Progress
from scheduling.engine.proof import cold
from scheduling.engine.search import ga
from scheduling.engine.solve import solve

Rows = Iterator[tuple[object, ...]]
BEST_KNOWN = json.loads((CASES / "best.json").read_text(encoding="utf-8"))
SEEDS = range(1, 11)


def stored(name: str) -> Case:
    return read_case(CASES / f"{name}.json")


def outcome(case: Case, options: Options) -> Figures:
    figures = solve(case, options).figures
    assert figures
    return figures


def quality() -> Rows:
    yield "Case", "Seconds", "`dispatch`", "Best known before", "`ga`", "Ratio"
    ratios = []
    for name, known in BEST_KNOWN.items():
        case = stored(name)
        found = outcome(case, Options(seconds=known["seconds"])).objective
        ratios.append(found / known["objective"])
        plain = outcome(case, Options(solver="dispatch")).objective
        yield name, known["seconds"], plain, known["objective"], found, f"{ratios[-1]:.3f}"
    yield "Geometric mean", "", "", "", "", f"{geometric_mean(ratios):.3f}"


def rival() -> Rows:
    yield "Case", "CP-SAT in 60 s", "found after (s)", "`ga` as good after (s)", "`ga` in 0.6 s"
    cases = {name: stored(name) for name in ("shandong", "busy-80", "lean-80", "site-80", "busy-270", "site-270")}
    cases |= {f"{family}-80, fresh": generated(family, 80, seed=7) for family in ("busy", "lean", "site")}
    for name, case in cases.items():
        theirs = Progress(seconds=60, generation=0, objective=1e18, total_delay_h=0)
        with suppress(NoPlanFound):
            theirs = min(cold.solve(case, Options(seconds=60)).history, key=lambda at: (at.objective, at.seconds))
        ours = solve(case, Options(seconds=0.6)).history
        level = min((at.seconds for at in ours if at.objective <= theirs.objective), default=inf)
        reached = (theirs.objective, f"{theirs.seconds:.1f}") if theirs.objective < 1e18 else ("no plan", "")
        yield name, *reached, f"{level:.3f}", ours[-1].objective


def paper() -> Rows:
    yield "Solver", "Delay (h)", "Makespan (h)", "Refills", "Maintenances", "Seconds"
    case = stored("shandong")
    for label, runs in {
        "`traditional`": [Options(solver="traditional")],
        "`paper`, 50 generations, 10 seeds": [Options(solver="paper", generations=50, seed=seed) for seed in SEEDS],
        "`dispatch`": [Options(solver="dispatch")],
        "`ga`, 0.3 s, 10 seeds": [Options(seconds=0.3, seed=seed) for seed in SEEDS],
    }.items():
        began = perf_counter()
        found = [outcome(case, options) for options in runs]
        fields = ("total_delay_h", "makespan_h", "refills", "maintenances")
        spans = [_span([getattr(figures, field) for figures in found]) for field in fields]
        yield label, *spans, f"{(perf_counter() - began) / len(runs):.2f}"


def _span(values: list[float]) -> str:
    return f"{min(values):g}" if min(values) == max(values) else f"{min(values):g} to {max(values):g}"


def proofs() -> Rows:
    yield "Case", "`exact`", "Lower bound", "Seconds"
    for name in ("shandong", "shandong-tight", "shandong-day4"):
        began = perf_counter()
        plan = solve(stored(name), Options(solver="exact", seconds=60))
        yield name, plan.figures and plan.figures.objective, plan.lower_bound, f"{perf_counter() - began:.1f}"


def scaling() -> Rows:
    yield "Case", "Time per move (µs)", "Peak memory (MB)", "`solve` beyond its search (s)"
    for name in ("shandong", "busy-270", "busy-2700"):
        per_move = min(_seconds_per_move(stored(name)) for _ in range(3))
        runs = [_command(name, seconds=2) for _ in range(3)]
        overhead, memory = median(took for took, _ in runs) - 2, max(memory for _, memory in runs)
        yield name, f"{1e6 * per_move:.1f}", round(memory / 1e6), f"{overhead:.2f}"


def _seconds_per_move(case: Case) -> float:
    """By generations, so that each window gets the same search whatever the case's length."""
    search = ga.Search(case, Options(generations=2, workers=1))
    search.run()
    return search.efforts.seconds / search.local_search.moves


def _command(name: str, seconds: float) -> tuple[float, int]:
    """The wall time and peak resident memory of one `solve`."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["solve", str(CASES / f"{name}.json"), "-o", f"{folder}/plan.json", "--seconds", str(seconds)]
        began, peak = perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", "backfillplanner", *arguments], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            sleep(0.02)
        if process.returncode:
            sys.exit(f"solve failed on {name}")
        return perf_counter() - began, peak


def published(folder: Path) -> Rows:
    """Parallel-machine instances (`job,release,duration,weight`), with an expected.json of their optima."""
    yield "Instance", "Optimum", "`ga` in 1 s", "found after (s)"
    for name, expected in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        jobs = csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines())
        stopes = [
            {"id": job["job"], "level": "1", "ready_h": float(job["release"]), "weight": float(job["weight"])}
            | {"hours": [float(job["duration"])], "tonnes": [0]}
            for job in jobs
        ]
        units = [{"id": f"M{number}", "kind": "machine"} for number in range(expected["machines"])]
        case = Case.model_validate({"steps": [{"name": "Job", "needs": ["machine"]}], "units": units, "stopes": stopes})
        best = min(solve(case, Options(seconds=1)).history, key=lambda at: at.objective)
        yield name.removesuffix(".csv"), expected["sum_w_wait"], best.objective, f"{best.seconds:.3f}"


def show(rows: Rows) -> None:
    header = next(rows)
    print("\n|", " | ".join(map(str, header)), "|\n|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in row), "|", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (quality, paper, proofs, scaling, rival)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--published", type=Path, metavar="FOLDER", help=published.__doc__)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    ga.warm_up()
    if arguments.published:
        show(published(arguments.published))
    for name in arguments.parts or parts:
        show(parts[name]())


if __name__ == "__main__":
    main()
