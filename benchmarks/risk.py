"""Measures the replay and the robust search, and fails if one misses its target.

    python -m benchmarks.risk [speed] [robust]

Run it on an idle machine. Both parts together take about two minutes.
"""

import argparse
import json
import sys
import tracemalloc
from collections.abc import Iterator
from time import perf_counter

from benchmarks.generate import CASES
from scheduling.engine.case import Case
from scheduling.engine.files import read_case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.risk.assess import assess
from scheduling.engine.risk.robust import solver
from scheduling.engine.solve import solve

RISKY = CASES / "risk"
SECONDS_FOR_80_STOPES = 1
#: With ten times the runs, memory may grow by this factor.
MEMORY_GROWTH = 1.1
SEARCH_SECONDS = 20
LEAST_GAIN = 0.05


def speed() -> Iterator[str]:
    """Yields the targets that are missed."""
    print("| Stopes | Runs | Seconds | Nanoseconds for a stope and run | Peak memory, MB |\n" + "|---" * 5 + "|")
    measured = {}
    for name, runs in (("busy-80", 10_000), ("busy-80", 100_000), ("busy-270", 10_000), ("busy-2700", 10_000)):
        case = _with_risks(read_case(CASES / f"{name}.json"))
        seconds, peak = measured[name, runs] = _cost(case, solve(case, Options(solver="dispatch")), runs)
        each = seconds / runs / len(case.stopes) * 1e9
        print(f"| {len(case.stopes)} | {runs} | {seconds:.2f} | {each:.0f} | {peak / 1e6:.0f} |", flush=True)
    if measured["busy-80", 10_000][0] > SECONDS_FOR_80_STOPES:
        yield "speed"
    if measured["busy-80", 100_000][1] > MEMORY_GROWTH * measured["busy-80", 10_000][1]:
        yield "memory"


def robust() -> Iterator[str]:
    """The marks are the mean objectives of the safest of six or more ordinary plans."""
    marks = json.loads((RISKY / "marks.json").read_text(encoding="utf-8"))
    print("| Case | Safest ordinary plan | `--robust` | Gain | Planned objective | Seconds |\n" + "|---" * 6 + "|")
    for name, mark in marks.items():
        case, began = read_case(RISKY / f"{name}.json"), perf_counter()
        plan = solve(case, Options(robust=True, seconds=SEARCH_SECONDS))
        took, risk = perf_counter() - began, assess(case, plan, seed=2)
        gain = 1 - risk.mean / mark["safest"]
        print(
            f"| {name} | {mark['safest']} | {risk.mean:.1f} | {gain:.1%} | {risk.planned:g} | {took:.1f} |", flush=True
        )
        if gain < LEAST_GAIN:
            yield name


def _with_risks(case: Case) -> Case:
    """The `busy` cases have the same plant, so they can all take the steps and units of the one that has risks."""
    risky = read_case(RISKY / "busy-80.json")
    return case.model_copy(update={"steps": risky.steps, "units": risky.units})


def _cost(case: Case, plan: Plan, runs: int) -> tuple[float, int]:
    """Seconds and bytes. Tracing memory takes time, so they are measured apart."""
    began = perf_counter()
    assess(case, plan, runs)
    seconds = perf_counter() - began
    tracemalloc.start()
    assess(case, plan, runs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def main() -> None:
    parts = {"speed": speed, "robust": robust}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="speed or robust; by default both")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    solver.warm_up()
    if missed := [target for name in names for target in parts[name]()]:
        sys.exit(f"The target is missed on {', '.join(missed)}.")


if __name__ == "__main__":
    main()
