"""Writes the two lock files from pyproject.toml, for every platform. Needs uv; `--upgrade` moves the pins on."""

import subprocess
import sys

from bootstrap import ROOT

COMPILE = ["uv", "pip", "compile", "pyproject.toml", "--universal", "--python-version=3.11", "--generate-hashes"]

if __name__ == "__main__":
    command = [*COMPILE, "--no-annotate", "--quiet", "--custom-compile-command=python scripts/lock.py", *sys.argv[1:]]
    subprocess.run([*command, "-o", "requirements.txt"], cwd=ROOT, check=True)
    subprocess.run(
        [*command, "--extra=dev", "-c", "requirements.txt", "-o", "requirements-dev.txt"], cwd=ROOT, check=True
    )
