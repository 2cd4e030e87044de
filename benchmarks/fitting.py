"""Fits each file of a folder of life data, and prints how far the result is from the known one and how long it took.

    python -m benchmarks.fitting FOLDER

The folder's expected.json holds `{"file.csv": {"model": "weibull", "beta": 2.1, "eta": 81.9}}`. Each time is that of
the whole `backfillplanner fit` command, Python's start included. Exits 1 if a file misses a target.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

MOST_ERROR = 0.001
MOST_SECONDS = 1
RUNS = 3


def timed_fit(file: Path) -> tuple[dict[str, Any], float]:
    began = perf_counter()
    command = [sys.executable, "-m", "backfillplanner", "fit", str(file), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout), perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder
    if not (known := folder / "expected.json").is_file():
        parser.error(f"{known} is missing")
    print("| File | Model | Failures | β | η | Largest relative error | Seconds | Targets |")
    print("|---" * 8 + "|")
    all_met = True
    for name, expected in json.loads(known.read_text(encoding="utf-8")).items():
        runs = [timed_fit(folder / name) for _ in range(RUNS)]
        found, seconds = runs[0][0], median(seconds for _, seconds in runs)
        error = max(abs(found[key] / expected[key] - 1) for key in ("beta", "eta"))
        met = found["model"] == expected["model"] and error <= MOST_ERROR and seconds < MOST_SECONDS
        all_met &= met
        fitted = f"{found['model']} | {found['failures']} | {found['beta']:.5g} | {found['eta']:.6g}"
        print(f"| {name} | {fitted} | {error:.0e} | {seconds:.2f} | {'met' if met else 'missed'} |", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
