"""The product as real processes, on the kind of database that the tests run on.

`site` shares the test's own database, so fixtures and models can set the scene and check the result. `installation`
has an empty database to itself, as a new user has.
"""

import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
from django.conf import settings
from django.db import connection

ROOT = Path(__file__).parent.parent
DEMO_PASSWORD = "a long test password"
#: Generous, for a loaded machine that has yet to compile the search. Only a failing test waits so long.
PATIENCE = 180
POSTGRESQL_URL = os.environ.get("DATABASE_URL", "") if connection.vendor == "postgresql" else ""

needs_postgresql = pytest.mark.skipif(not POSTGRESQL_URL, reason="needs DATABASE_URL to name a PostgreSQL server")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or file modes")


def wait_for(condition, what, patience=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def status_of(url, **headers):
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(url, headers=headers), timeout=PATIENCE) as response:
            return response.status
    except urllib.error.HTTPError as error:
        with error:
            return error.code


class Running:
    """A command in the background. If it is `serve`, `url` is its address, without the last slash."""

    url = None

    def __init__(self, command, environment, log):
        self._log = log
        with log.open("wb") as output:
            self.process = psutil.Popen(
                command, env=environment, cwd=log.parent, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        self._seen = {self.process}

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def wait_for_output(self, pattern):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not ended, f"It ended without saying “{pattern}”:\n{self.output}"
            return match

        return wait_for(found, f"“{pattern}” in the output")

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            self._seen.update(self.process.children(recursive=True))
        return [process for process in self._seen - {self.process} if not is_gone(process)]

    def descendant(self, last_word):
        """The process below this one whose command line ends so, once there is one."""

        def find():
            for process in self.descendants():
                with suppress(psutil.Error):
                    if process.cmdline()[-1:] == [last_word]:
                        return process
            return None

        return wait_for(find, f"a process that ends in {last_word}")

    def interrupt(self):
        """Ctrl-C, which a terminal sends to every process of the command."""
        for process in [self.process, *self.descendants()]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGINT)

    def kill(self):
        for process in [*self.descendants(), self.process]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()


class Installation:
    """A data folder and a database, and the `backfillplanner` command pointed at them."""

    def __init__(self, folder, database_url="", **variables):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.data_dir = folder / "data"
        self.command = [sys.executable, "-m", "backfillplanner"]
        self.environment = os.environ | {
            "PYTHONPATH": str(ROOT),
            "PYTHONUTF8": "1",
            "DJANGO_SETTINGS_MODULE": "tests.process_settings",
            "BACKFILL_DATA_DIR": str(self.data_dir),
            "BACKFILL_DEMO_PASSWORD": DEMO_PASSWORD,
            "DATABASE_URL": database_url,
            **variables,
        }
        self._started = []

    def run(self, *arguments, expect=0, preexec_fn=None, **variables):
        """Run a command to its end. Keywords in capitals go into its environment."""
        done = subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment | variables,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
            preexec_fn=preexec_fn,
            check=False,
        )
        assert done.returncode == expect, done.stdout + done.stderr
        return done

    def start(self, *arguments, **variables):
        log = self.folder / f"{len(self._started)}-{arguments[0]}.log"
        self._started.append(Running([*self.command, *arguments], self.environment | variables, log))
        return self._started[-1]

    def worker(self, **variables):
        worker = self.start("qcluster", **variables)
        worker.wait_for_output("is ready")
        return worker

    def serve(self, *arguments, **variables):
        """Start `serve` on a free port, and wait until it is healthy."""
        server = self.start("serve", "--port", "0", *arguments, **variables)
        server.url = server.wait_for_output(r"(http://\S+:\d+)/")[1]
        if "--no-worker" not in arguments:
            wait_for(lambda: status_of(f"{server.url}/healthz") == 200, "the site to be healthy")
        return server

    def __enter__(self):
        return self

    def __exit__(self, *_exception):
        for running in self._started:
            running.kill()
            print(running.output)  # pytest shows it beside a failure.


def _url_of(database):
    return urlsplit(POSTGRESQL_URL)._replace(path=f"/{database}").geturl()


@pytest.fixture
def installation(tmp_path):
    folder = tmp_path / "installation"
    if not POSTGRESQL_URL:
        with Installation(folder) as installation:
            yield installation
        return
    name = f"test_backfill_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(_url_of("postgres"), autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            with Installation(folder, _url_of(name)) as installation:
                yield installation
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def site(transactional_db, tmp_path):
    name = connection.settings_dict["NAME"]
    url = _url_of(name) if POSTGRESQL_URL else f"sqlite:///{name}"
    with Installation(tmp_path / "site", url, BACKFILL_SECRET_KEY=settings.SECRET_KEY) as installation:
        yield installation
