"""Checks that the product runs outside the clone, installed from its wheel and from its git URL."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import chdir
from pathlib import Path

from bootstrap import ROOT, python_of

BROWSER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def fetch(url: str, language: str = "en") -> str:
    with BROWSER.open(urllib.request.Request(url, headers={"Accept-Language": language}), timeout=60) as response:
        return str(response.read().decode())


def try_files(command: Path) -> None:
    shutil.copy(ROOT / "benchmarks" / "cases" / "shandong.json", "case.json")
    run(command, "solve", "case.json", "-o", "plan.json", "--seconds", "0.3")
    run(command, "verify", "case.json", "plan.json")
    run(command, "report", "case.json", "plan.json", "-o", "plan.pdf")
    run(command, "report", "case.json", "plan.json", "-o", "plan.xlsx")


def try_site(command: Path) -> None:
    with subprocess.Popen([command, "serve", "--demo", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            url = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+:\d+", line)))
            wait_until_healthy(url)
            page = fetch(url)
            assets = re.findall(r'"(/static/[^"]+)"', page)
            assert assets, "The sign-in page has no stylesheet"
            for asset in [*assets, "/static/admin/css/base.css"]:
                fetch(url + asset)
            assert "充填" in fetch(url, "zh-hans"), "The Chinese catalogue is missing"
        finally:
            server.terminate()
            server.communicate()


def wait_until_healthy(url: str) -> None:
    for _attempt in range(120):
        try:
            fetch(f"{url}/healthz")
            return
        except OSError:
            time.sleep(0.5)
    sys.exit("The worker did not come up")


def check_nothing_is_left_out(python: Path) -> None:
    """Every committed file of the packages must be installed: templates, static files, catalogues and data."""
    where = [python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]
    installed = Path(subprocess.check_output(where, text=True).strip())  # type: ignore[arg-type]
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD", "backfillplanner", "equipment", "scheduling"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    missing = [name for name in committed if not (installed / name).exists()]
    assert not missing, f"Not installed: {missing}"


def main(folder: Path) -> None:
    os.environ.pop("DATABASE_URL", None)
    os.environ["BACKFILL_DATA_DIR"] = str(folder / "data")
    run(sys.executable, "-m", "venv", folder / "venv")
    python = python_of(folder / "venv")
    pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
        # With its dependencies, so that one missing from pyproject.toml shows.
        run(*pip, "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
        check_nothing_is_left_out(python)
        try_files(python.with_name("backfillplanner"))
        try_site(python.with_name("backfillplanner"))
        run(*pip, "uninstall", "--yes", "backfillplanner")
        print(f"Runs outside the clone: {source}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        main(Path(scratch))
