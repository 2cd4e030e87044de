"""The clone's virtual environment. Standard library only: this runs before anything is installed."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PACKAGES = ("backfillplanner", "equipment", "scheduling")
SITE_FOLDERS = ("templates", "static")


def python_of(venv: Path) -> Path:
    return venv / "Scripts" / "python.exe" if os.name == "nt" else venv / "bin" / "python"


def python_fault(version: "tuple[int, int]") -> str:
    """Why the product cannot run on this version of Python, or nothing if it can."""
    if (3, 11) <= version <= (3, 14):
        return ""
    too_old = "Its code and its libraries use features that older versions lack."
    too_new = "The tested release of its library OR-Tools is not built for newer versions."
    reason = too_old if version < (3, 11) else too_new
    return f"Backfill Planner needs Python 3.11 to 3.14, and this is {version[0]}.{version[1]}. {reason}"


def prepare(*locks: str) -> Path:
    """The environment's Python, with these lock files and the project installed. Quick when nothing has changed."""
    fault = python_fault(sys.version_info[:2])  # No `:=` in this file: an old Python must be able to read it.
    if fault:
        sys.exit(fault)
    python = python_of(VENV)
    # Scripts in a virtual environment hold its path, so a clone that was moved needs a new one.
    if not python.exists() or not _is_done("venv", str(VENV)):
        print("Making a virtual environment in .venv", flush=True)
        _run([sys.executable, "-m", "venv", "--clear", str(VENV)], "On Debian or Ubuntu, install python3-venv.")
        _mark_done("venv", str(VENV))
    for lock in locks:
        _install(lock, "--require-hashes", "-r", str(ROOT / lock))
    _install("pyproject.toml", "-e", str(ROOT))
    return python


def become(command: "list[str]") -> NoReturn:
    """Run the command in this process's place, so that Ctrl-C, SIGTERM and the exit code are its own."""
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process, but it sends Ctrl-C to the child as well.
    signal.signal(signal.SIGINT, lambda *_signal: None)
    sys.exit(subprocess.call(command))


def _install(source: str, *what: str) -> None:
    state = hashlib.sha256((ROOT / source).read_bytes()).hexdigest()
    if _is_done(source, state):
        return
    print(f"Installing from {source} (only this once; it can take a few minutes)", flush=True)
    pip = [str(python_of(VENV)), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    _run([*pip, "--no-deps", "--no-compile", *what], "Without the internet, see docs/operator.md.")
    # Python compiles a module when it is first used and keeps the result, unless it was told to keep nothing.
    if sys.dont_write_bytecode:
        their_tests = r"site-packages.*[\\/]tests[\\/]"
        _run([str(python_of(VENV)), "-m", "compileall", "-qq", "-j0", "-x", their_tests, str(VENV)])
    _mark_done(source, state)


def _is_done(step: str, state: str) -> bool:
    stamp = VENV / f"{step}.done"
    return stamp.exists() and stamp.read_text(encoding="utf-8") == state


def _mark_done(step: str, state: str) -> None:
    (VENV / f"{step}.done").write_text(state, encoding="utf-8")


def _run(command: "list[str]", advice: str = "") -> None:
    """A step without advice may fail."""
    try:
        if subprocess.call(command) and advice:
            sys.exit(f"That step failed; the cause is above. {advice}")
    except KeyboardInterrupt:
        sys.exit(130)
