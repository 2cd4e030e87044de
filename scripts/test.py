"""Sets this clone up and runs the tests. Arguments go on to pytest; set DATABASE_URL to test on PostgreSQL."""

import os
import subprocess
import sys

from bootstrap import ROOT, become, prepare

if __name__ == "__main__":
    python = str(prepare("requirements.txt", "requirements-dev.txt"))
    os.chdir(ROOT)
    # Compiled once here, rather than by each of the processes that the tests start side by side.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".numba_cache"))
    subprocess.call([python, "-c", "from scheduling.worker import solver; solver.compile_everything()"])
    # By default the files with the fewest tests come last. Those start processes, and are the slowest.
    in_parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
    become([python, "-m", "pytest", *in_parallel, *sys.argv[1:]])
