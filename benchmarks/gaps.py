"""Measures the gap that `exact` proves, and fails if one misses its target.

    python -m benchmarks.gaps [CASE ...]

Run it on an idle machine. All cases together take about five minutes.
"""

import argparse
import sys
from time import perf_counter

from benchmarks.generate import CASES
from scheduling.engine.files import read_case
from scheduling.engine.options import Options
from scheduling.engine.proof import bound
from scheduling.engine.search import ga
from scheduling.engine.solve import solve

#: By case: the seconds that it gets, and the widest gap allowed, as a share of the plan's objective.
TARGETS: dict[str, tuple[float, float | None]] = {
    "shandong": (30, 0),
    "shandong-tight": (30, 0),
    "shandong-day4": (30, 0),
    "busy-80": (30, 0.04),
    "busy-270": (60, 0.06),
    "site-80": (30, None),
    "lean-80": (30, None),
    "busy-2700": (60, None),
    "working/shandong-shifts": (30, None),
    "working/shifts-80": (30, None),
    "working/paste-40": (30, None),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(TARGETS)}; by default all")
    names = parser.parse_args().cases or list(TARGETS)
    if unknown := set(names) - set(TARGETS):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    ga.warm_up()
    print("| Case | `exact` | Lower bound | Proved gap | Target | Seconds |\n" + "|---" * 6 + "|")
    missed = []
    for name in names:
        bound.warm_up(case := read_case(CASES / f"{name}.json"))
        (seconds, target), began = TARGETS[name], perf_counter()
        plan = solve(case, Options(solver="exact", seconds=seconds))
        assert plan.figures
        assert plan.lower_bound is not None
        objective, took = plan.figures.objective, perf_counter() - began
        gap, aim = 1 - plan.lower_bound / objective, "" if target is None else f"{target:.0%}"
        print(f"| {name} | {objective:g} | {plan.lower_bound:g} | {gap:.1%} | {aim} | {took:.1f} |", flush=True)
        if target is not None and gap > target:
            missed.append(name)
    if missed:
        sys.exit(f"The target is missed on {', '.join(missed)}.")


if __name__ == "__main__":
    main()
