"""Times every page of a mine with ten years of history.

    python -m benchmarks.history [--keep FOLDER] [--only TEXT] [--years N] [--cpu]

It builds the mine in a temporary SQLite database, or in the empty one that DATABASE_URL names. A page's time is that of
the whole request inside the process, the median of five after one to warm up. Exits 1 if a target is missed.
"""

import argparse
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from statistics import median
from typing import Any

import django

from backfillplanner import memory

PAGE_SECONDS, VERSION_SECONDS = 1.0, 0.5
REPEATS = 5
USER = "history-benchmark"
#: Documents and files are not pages, and the others do nothing on GET or need an upload.
NOT_PAGES = ("download", "template", "export", "pdf", "xlsx", "sheets", "api-schema", "logout", "healthz")
#: The model of the row that a route takes, where its name does not tell.
ROWS = {
    **dict.fromkeys(("method", "edit-method", "apply-method", "new-stage", "new-work"), "method"),
    **dict.fromkeys(("work", "offer-hours", "set-spread"), "step"),
    **dict.fromkeys(("correct-test", "delete-test"), "strengthtest"),
    **dict.fromkeys(("demand-test", "sign-release"), "curelink"),
    **{name: name for name in ("stage", "recipe", "pattern", "stoppage")},
    "name-working-time": "workingtime",
    "set-up-unit": "unit",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--keep", metavar="FOLDER", help="build the mine in this folder, or use the one already there")
    parser.add_argument("--only", metavar="TEXT", default="", help="time only the addresses that contain this")
    parser.add_argument("--years", type=int, default=10, help="fewer, to see what grows with history")
    parser.add_argument("--cpu", action="store_true", help="count this process's CPU time, for a busy machine")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BACKFILL_DATA_DIR"] = arguments.keep or folder
        os.environ["DJANGO_SETTINGS_MODULE"] = "backfillplanner.settings"
        django.setup()
        logging.getLogger("django.request").setLevel(logging.ERROR)
        clock = time.process_time if arguments.cpu else time.perf_counter
        return _report(_client(arguments.years), arguments.only, clock)


def _client(years: int) -> Any:
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from backfillplanner.backups import database_holds_data
    from benchmarks import old_mine

    call_command("migrate", verbosity=0)
    if not User.objects.filter(username=USER).exists():
        if database_holds_data():
            sys.exit("That database holds other data. Give an empty one.")
        print(f"Building {years} years of history ...", flush=True)
        old_mine.build(years)
        User.objects.create_superuser(USER)
    client = Client(SERVER_NAME="localhost", raise_request_exception=False)
    client.force_login(User.objects.get(username=USER))
    return client


def _report(client: Any, only: str, clock: Callable[[], float]) -> int:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    addresses = _addresses()
    memory.settle()  # As `serve` does.
    rows, broken = [], []
    for address, target in addresses.items():
        if only not in address:
            continue
        connection.queries_log.clear()
        with CaptureQueriesContext(connection) as queries:
            status = client.get(address).status_code
        if status == 200:
            count = len(queries)
            rows.append((median(_seconds(client, address, clock) for _ in range(REPEATS)), target, count, address))
        elif status >= 500:
            broken.append(address)
    print(f"{'seconds':>8} {'target':>7} {'queries':>8}  page ({connection.vendor})")
    for seconds, target, count, address in sorted(rows, reverse=True):
        print(f"{seconds:8.3f} {target:7.1f} {count:8}  {address}{'  MISSED' if seconds >= target else ''}")
    missed = sum(seconds >= target for seconds, target, *_rest in rows)
    print(f"{len(rows)} pages, {missed} over their target", *(f"{address} fails" for address in broken), sep="\n")
    if not only:
        print(f"A hand edit of the draft takes {_hand_edit_seconds():.2f} s")
    return 1 if missed or broken else 0


def _hand_edit_seconds() -> float:
    """From the move to the stored version: the median for five stopes, each put 4 h later and then rolled back."""
    from django.db import transaction

    from scheduling import services
    from scheduling.engine.search import ga
    from scheduling.models import Schedule

    ga.warm_up()  # As `serve` does.
    draft, times = Schedule.objects.listed()[0], []
    for planned in draft.plan.stopes[50::50]:
        with transaction.atomic():
            began = time.perf_counter()
            services.move_stope(Schedule.objects.get(pk=draft.pk), None, planned.id, draft.at(planned.start_h + 4))
            times.append(time.perf_counter() - began)
            transaction.set_rollback(True)
    return median(times)


def _seconds(client: Any, address: str, clock: Callable[[], float]) -> float:
    began = clock()
    client.get(address)
    return clock() - began


def _routes(patterns: Any, prefix: str = "") -> Iterator[str]:
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from _routes(each.url_patterns, f"{prefix}{each.namespace}:" if each.namespace else prefix)
        elif each.name:
            yield prefix + each.name


def _addresses() -> dict[str, float]:
    """Every route that answers with no argument or with one row, and some lists with their widest filters."""
    from django.urls import NoReverseMatch, get_resolver, reverse

    from scheduling.models import Schedule

    addresses = {}
    for name in dict.fromkeys(_routes(get_resolver().url_patterns)):
        if not name.endswith(NOT_PAGES):
            for arguments in [[], *([row.pk] for row in _rows_for(name))]:
                try:
                    addresses[reverse(name, args=arguments)] = VERSION_SECONDS if name == "schedule" else PAGE_SECONDS
                except NoReverseMatch:
                    continue
    draft, published = Schedule.objects.listed()[:2]
    filtered = [
        f"{reverse('compare')}?before={published.pk}&after={draft.pk}",
        *(
            f"{reverse('stopes')}?{query}"
            for query in ("state=all&page=90", "state=finished&order=ready", "state=all&q=7")
        ),
        f"{reverse('schedules')}?page=9",
        f"{reverse('performance')}?first={draft.origin.date() - timedelta(weeks=51)}",
    ]
    return addresses | dict.fromkeys(filtered, PAGE_SECONDS)


def _rows_for(route: str) -> list[Any]:
    """The rows with most behind them: the mixers, and the two versions of 300 stopes."""
    from django.apps import apps

    from equipment.models import EquipmentType, Unit
    from scheduling.models import Fill, Run, Schedule

    models = {model._meta.model_name: model for model in apps.get_models()}
    if route.startswith("admin:"):
        model: Any = models.get([*route.split("_"), ""][1])
    elif route.startswith("api-"):
        model = (models | {"stope": Fill, "actual": Fill}).get(route.split("-")[1])
    elif route in ROWS:
        model = models[ROWS[route]]
    elif "run" in route:
        model = Run
    else:
        model = (
            Fill if route != "move-stope" and any(word in route for word in ("stope", "record", "quick")) else Schedule
        )
    if model is Schedule:
        return list(Schedule.objects.listed()[:2])
    if model in (Unit, EquipmentType):
        return list(model.objects.filter(kind__name="mixer")[:1])
    if model is Fill:
        kinds = (Fill.objects.filter(recipe=None), Fill.objects.exclude(recipe=None))
        return [fills.filter(status=status).latest("pk") for fills in kinds for status in ("waiting", "finished")]
    return list(model.objects.order_by("-pk")[:1]) if model else []


if __name__ == "__main__":
    sys.exit(main())
