"""Twenty users read and edit while a run is going, on a server that this starts for itself on loopback.

    python -m benchmarks.load [--users N] [--seconds N] [--pause N]

It loads the demonstration into a temporary SQLite database, or into the empty one that DATABASE_URL names. Half of the
users are viewers, a quarter planners who edit stopes and a quarter engineers who enter readings. Each waits a second on
average between pages, far less than a person would. Exits 1 on any error or lost edit.
"""

import argparse
import io
import math
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta
from html.parser import HTMLParser
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from typing import Any
from urllib.parse import urlencode

import django

ROLES = ("viewer", "planner", "viewer", "engineer")
EDIT_SHARE = 0.3
NOTE = "load benchmark"


class Form(HTMLParser):
    """What a browser would send for a page's inputs."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.values: dict[str, object] = {}
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if tag == "input" and (name := given.get("name")) and given.get("type") not in ("submit", "checkbox"):
            self.values[name] = given.get("value") or ""


class Visitor:
    def __init__(self, number: int, role: str, session: str, port: int) -> None:
        self.number, self.role, self.port = number, role, port
        self.cookies = {"sessionid": session}
        self.timings: list[tuple[str, float]] = []
        self.errors: list[str] = []
        self.edits = 0

    def ask(self, action: str, address: str, form: dict[str, object] | None = None, expect: int = 200) -> str:
        headers = {
            "Cookie": "; ".join(map("=".join, self.cookies.items())),
            "Content-Type": "application/x-www-form-urlencoded",
        }
        began = time.perf_counter()
        try:
            with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as link:
                link.request("POST" if form else "GET", address, urlencode(form) if form else None, headers)
                answer = link.getresponse()
                page = answer.read().decode(errors="replace")
        except (OSError, HTTPException) as error:
            self.errors.append(f"{address}: {error!r}")
            return ""
        self.timings.append((action, time.perf_counter() - began))
        self.cookies.update(re.findall(r"(csrftoken)=(\w+)", answer.getheader("Set-Cookie", "")))
        if answer.status != expect:
            self.errors.append(f"{address}: {answer.status}")
        return page

    def work(self, scene: "Scene", seconds: float, pause: float) -> None:
        chance, end = random.Random(self.number), time.monotonic() + seconds
        edit = {"planner": scene.edit_stope, "engineer": scene.enter_reading}.get(self.role)
        while time.monotonic() + (wait := chance.uniform(0, 2 * pause)) < end:
            time.sleep(wait)
            if edit and chance.random() < EDIT_SHARE:
                self.edits += 1
                edit(self)
            else:
                self.ask(*chance.choice(scene.pages))


class Scene:
    """The demonstration with a published version, and a run that outlasts the measurement."""

    def __init__(self, seconds: float) -> None:
        from equipment.models import Unit
        from scheduling import services
        from scheduling.demo import HOUR_0
        from scheduling.models import Fill

        version = _await(services.request_run(None, seconds=1), status="done").schedule
        services.publish(services.approve(version, None), None)
        self.run = _await(services.request_run(None, seconds=seconds + 120), status="running", progress__isnull=False)
        self.now = HOUR_0
        self.fills = list(Fill.objects.values_list("pk", flat=True))
        self.mixer = Unit.objects.get(code="PM-2").pk
        self.pages = [
            ("overview", "/"),
            ("the overview's alerts", "/alerts/"),
            ("list of stopes", "/stopes/"),
            ("published schedule", f"/schedules/{version.pk}/"),
            ("progress of the run", f"/schedules/runs/{self.run.pk}/"),
            ("fleet", "/fleet/"),
            ("a unit's page", f"/admin/equipment/unit/{self.mixer}/change/"),
        ]

    def edit_stope(self, visitor: Visitor) -> None:
        """Each has a stope of their own, since two edits of one at once are rightly refused."""
        address = f"/stopes/{self.fills[visitor.number // len(ROLES) % len(self.fills)]}/quick-edit/"
        form = Form(visitor.ask("open a form", address)).values
        visitor.ask("save a stope", address, form | {"priority": 1 + visitor.edits})

    def enter_reading(self, visitor: Visitor) -> None:
        address = "/admin/equipment/siloreading/add/"
        at = self.now - timedelta(days=visitor.number, minutes=visitor.edits)
        typed = {"unit": self.mixer, "at_0": f"{at:%Y-%m-%d}", "at_1": f"{at:%H:%M}", "stock_t": 500, "note": NOTE}
        visitor.ask("save a reading", address, Form(visitor.ask("open a form", address)).values | typed, expect=302)

    def stored_edits(self) -> int:
        from equipment.models import SiloReading
        from scheduling.models import Fill

        edited = Fill.history.filter(history_user__username__startswith="planner-")
        return int(edited.count() + SiloReading.objects.filter(note=NOTE).count())


def _await(run: Any, **state: object) -> Any:
    for _attempt in range(1500):
        if found := type(run).objects.filter(pk=run.pk, **state).first():
            return found
        time.sleep(0.2)
    sys.exit(f"The run never had {state}")


def _session(name: str, role: str) -> str:
    from django.contrib.auth.models import Group, User
    from django.test import Client

    user, client = User.objects.create_user(name), Client()
    user.groups.add(Group.objects.get(name=role))
    client.force_login(user)
    return client.cookies["sessionid"].value


@contextmanager
def _server() -> Iterator[int]:
    command = [sys.executable, "-m", "backfillplanner", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            yield next(int(found[1]) for line in server.stdout if (found := re.search(r"http://\S+:(\d+)/", line)))
        finally:
            server.terminate()
            server.communicate()


def measure(users: int, seconds: float, pause: float) -> int:
    from django.core.management import call_command
    from django.db import connection

    from scheduling import services

    call_command("demo", stdout=io.StringIO())
    with _server() as port:
        scene = Scene(seconds)
        roles = enumerate(islice(cycle(ROLES), users))
        visitors = [Visitor(number, role, _session(f"{role}-{number}", role), port) for number, role in roles]
        with ThreadPoolExecutor(users) as pool:
            list(pool.map(lambda visitor: visitor.work(scene, seconds, pause), visitors))
        services.cancel_run(scene.run, None)  # Refused unless it was still going.
    errors = [error for visitor in visitors for error in visitor.errors]
    edits, stored = sum(visitor.edits for visitor in visitors), scene.stored_edits()
    print(f"{users} users for {seconds:g} s on {connection.vendor}, {os.cpu_count()} cores, with a run going\n")
    _print_table([timing for visitor in visitors for timing in visitor.timings])
    print(f"\n{len(errors)} errors; {stored} of {edits} edits stored", *errors[:10], sep="\n")
    return int(bool(errors) or stored != edits)


def _print_table(timings: list[tuple[str, float]]) -> None:
    by_action = defaultdict(list)
    for action, seconds in timings:
        by_action[action].append(seconds)
    print("| Request | Count | Median (ms) | p95 (ms) | Slowest (ms) |\n|---|---|---|---|---|")
    for action, times in [*sorted(by_action.items()), ("**all**", [seconds for _action, seconds in timings])]:
        shares = (f"{1000 * sorted(times)[math.ceil(share * len(times)) - 1]:.0f}" for share in (0.5, 0.95, 1))
        print("|", " | ".join([action, str(len(times)), *shares]), "|")


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--pause", type=float, default=1, help="a user's mean wait between pages, in seconds")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(BACKFILL_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="backfillplanner.settings")
        django.setup()
        return measure(arguments.users, arguments.seconds, arguments.pause)


if __name__ == "__main__":
    sys.exit(main())
