"""Checks that the product runs outside the clone: installed from a folder of wheels alone, and from its git URL."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path

from bootstrap import PACKAGES, ROOT, SITE_FOLDERS, python_of

BROWSER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True)


def fetch(url: str, headers: dict[str, str] | None = None, data: object = None) -> bytes:
    body = None if data is None else json.dumps(data).encode()
    with BROWSER.open(urllib.request.Request(url, body, headers or {}), timeout=60) as response:
        return bytes(response.read())


def wait_for(condition: Callable[[], object], what: str) -> None:
    for _attempt in range(600):
        with suppress(OSError):
            if condition():
                return
        time.sleep(0.5)
    sys.exit(f"Gave up waiting for {what}")


def try_files(command: Path, solver: str) -> None:
    shutil.copy(ROOT / "benchmarks" / "cases" / "shandong.json", "case.json")
    run(command, "solve", "case.json", "-o", "plan.json", "--solver", solver, "--seconds", "0.3")
    run(command, "verify", "case.json", "plan.json")
    run(command, "report", "case.json", "plan.json", "-o", "plan.xlsx")


def try_site(command: Path, solver: str) -> None:
    with subprocess.Popen([command, "serve", "--demo", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            url = next((found[0] for line in server.stdout if (found := re.search(r"http://\S+:\d+", line))), "")
            assert url, "The server did not start"
            wait_for(lambda: fetch(f"{url}/healthz"), "the worker")
            try_pages(url)
            try_run(f"{url}/api/v1", run(command, "drf_create_token", "planner").split()[2], solver)
        finally:
            server.terminate()
            server.communicate()


def try_pages(url: str) -> None:
    assets = re.findall(r'"(/static/[^"]+)"', fetch(url).decode())
    assert assets, "The sign-in page has no stylesheet"
    for asset in [*assets, "/static/admin/css/base.css"]:
        fetch(url + asset)
    assert "充填" in fetch(url, {"Accept-Language": "zh-hans"}).decode(), "The Chinese catalogue is missing"


def try_run(api: str, token: str, solver: str) -> None:
    headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
    asked = json.loads(fetch(f"{api}/runs/", headers, {"name": "Trial", "seconds": 0.3, "solver": solver}))

    def state() -> dict[str, object]:
        return dict(json.loads(fetch(f"{api}/runs/{asked['id']}/", headers)))

    wait_for(lambda: state()["status"] not in ("queued", "running"), "the run")
    assert state()["status"] == "done", state()
    assert fetch(f"{api}/schedules/{state()['schedule']}/export.pdf", headers).startswith(b"%PDF")


def check_nothing_is_left_out(python: Path) -> None:
    """Every committed file of the packages must be installed: templates, static files, catalogues and data."""
    installed = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    for place, folders in ((installed, PACKAGES), (installed / "backfillplanner", SITE_FOLDERS)):
        committed = run("git", "-C", ROOT, "ls-tree", "-r", "--name-only", "HEAD", *folders).splitlines()
        missing = [name for name in committed if not (place / name).exists()]
        assert not missing, f"Not installed: {missing}"
    strays = [folder for folder in SITE_FOLDERS if (installed / folder).exists()]
    assert not strays, f"Installed outside the packages: {strays}"


def main(folder: Path) -> None:
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("NUMBA_CACHE_DIR", None)
    os.environ["BACKFILL_DATA_DIR"] = str(folder / "data")
    run(sys.executable, "-m", "venv", "venv")
    python = python_of(folder / "venv")
    pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    # The install takes from these only what pyproject.toml names, so a dependency that is missing there shows.
    run(*pip, "wheel", "--wheel-dir", "wheels", "-r", ROOT / "requirements.txt")
    run(*pip, "wheel", "--wheel-dir", "wheels", "--no-deps", ROOT)
    # The second finds the first one's database, and is spared compiling the search again.
    for name, source, solver in [
        ("a folder of wheels", ["--no-index", "--find-links", "wheels", "backfillplanner"], "ga"),
        ("the git URL", [f"git+{ROOT.as_uri()}"], "traditional"),
    ]:
        run(*pip, "install", "--no-compile", *source)
        check_nothing_is_left_out(python)
        try_files(python.with_name("backfillplanner"), solver)
        try_site(python.with_name("backfillplanner"), solver)
        run(*pip, "uninstall", "--yes", "backfillplanner")
        print(f"Installed from {name}, it runs outside the clone.", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        main(Path(scratch))
