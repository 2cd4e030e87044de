"""Measures the engine against its targets, and prints the tables of docs/performance.md.

    python -m benchmarks.engine [PART ...] [--published FOLDER] [--cases FOLDER]

Run it on an idle machine. All parts together take about a quarter of an hour.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from math import inf
from pathlib import Path
from statistics import geometric_mean, mean, median
from time import perf_counter, sleep

import psutil

from benchmarks import rival as cp_sat
from benchmarks.generate import CASES, generated, paste_in_three_years
from scheduling.engine.case import Case
from scheduling.engine.files import read_case, to_json
from scheduling.engine.options import Options
from scheduling.engine.plan import Figures
from scheduling.engine.search import ga
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.solve import solve

Rows = Iterator[tuple[object, ...]]
SEEDS = range(1, 11)


def stored(name: str) -> Case:
    return read_case(CASES / f"{name}.json")


def outcome(case: Case, options: Options) -> Figures:
    figures = solve(case, options).figures
    assert figures
    return figures


def quality(folders: Iterable[Path] = (CASES, CASES / "backlog", CASES / "working")) -> Rows:
    """Each folder's best.json gives its cases' marks and seconds."""
    yield "Case", "Seconds", "`dispatch`", "Mark", "`ga`", "Ratio"
    for folder in folders:
        ratios = []
        for name, mark in json.loads((folder / "best.json").read_text(encoding="utf-8")).items():
            case = read_case(folder / f"{name}.json")
            found = outcome(case, Options(seconds=mark["seconds"])).objective
            ratios.append(found / mark["objective"])
            plain = outcome(case, Options(solver="dispatch")).objective
            yield name, mark["seconds"], plain, mark["objective"], found, f"{ratios[-1]:.3f}"
        yield "Geometric mean", "", "", "", "", f"{geometric_mean(ratios):.3f}"


def rival() -> Rows:
    yield "Case", "CP-SAT in 60 s", "found after (s)", "`ga` as good after (s)", "`ga` in 0.6 s"
    for name in ("busy-80", "lean-80", "site-80"):
        case = stored(name)
        theirs, ours = cp_sat.solve(case, 60), solve(case, Options(seconds=0.6)).history
        mark = theirs.history[-1].objective if theirs else inf
        level = min((at.seconds for at in ours if at.objective <= mark), default=inf)
        reached = (mark, f"{theirs.history[-1].seconds:.1f}") if theirs else ("no plan", "")
        yield name, *reached, f"{level:.3f}", ours[-1].objective


def crossover() -> Rows:
    """By generations, so that the figures do not depend on the machine."""
    yield "Case", "With crossover", "Without", "Ratio"
    for name in ("busy-80", "busy-270", "site-270", "backlog/backlog-200", "working/shifts-80", "working/paste-40"):
        case, means = stored(name), []
        for share in (1, 0):
            searches = (
                ga.Search(case, Options(generations=15, seed=n), Parameters(crossover_share=share)) for n in SEEDS[:4]
            )
            means.append(mean(search.run().history[-1].objective for search in searches))
        yield name, round(means[0], 1), round(means[1], 1), f"{means[0] / means[1]:.3f}"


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


def moves() -> Rows:
    yield "Case", "Time per move (µs)"
    cases = {name: stored(name) for name in ("shandong", "site-80", "busy-270", "busy-2700", "working/shifts-80")}
    cases |= {f"paste, {count} stopes": generated("paste", count, seed=1) for count in (40, 400)}
    for name, case in cases.items():
        yield name, f"{1e6 * min(_seconds_per_move(case) for _ in range(3)):.1f}"


def scaling() -> Rows:
    yield "Case", "Peak memory (MB)", "The whole command (s)"
    cases = {name: stored(name) for name in ("shandong", "busy-270", "busy-2700")}
    for name, case in (cases | {"paste, 1,000 stopes": paste_in_three_years(1000, seed=1)}).items():
        runs = [_command(case, seconds=1) for _ in range(3)]
        yield name, round(max(memory for _, memory in runs) / 1e6), f"{median(took for took, _ in runs):.1f}"


def _seconds_per_move(case: Case) -> float:
    """By generations, so that each window gets the same search whatever the case's length."""
    search = ga.Search(case, Options(generations=2, workers=1))
    began = perf_counter()
    search.run()
    return (perf_counter() - began) / search.local_search.moves


def _command(case: Case, seconds: float) -> tuple[float, int]:
    """The wall time and peak resident memory of one `solve`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.json").write_bytes(to_json(case))
        arguments = ["solve", f"{folder}/case.json", "-o", f"{folder}/plan.json", "--seconds", str(seconds)]
        began, peak = perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", "backfillplanner", *arguments], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            sleep(0.02)
        if process.returncode:
            sys.exit(f"solve failed on {case.name}")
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
    parts: dict[str, Callable[[], Rows]] = {
        part.__name__: part for part in (quality, paper, crossover, moves, scaling, rival)
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--published", type=Path, metavar="FOLDER", help=published.__doc__)
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help="other cases, with a best.json of their marks")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    ga.warm_up()
    if arguments.published:
        show(published(arguments.published))
    if arguments.cases:
        show(quality([arguments.cases]))
    for name in arguments.parts or (() if arguments.published or arguments.cases else parts):
        show(parts[name]())


if __name__ == "__main__":
    main()
