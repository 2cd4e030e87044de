import errno
import ipaddress
import socket
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from typing import Any

import psutil
import waitress
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.utils.translation import gettext as _

from backfillplanner import backups, database, environment, in_use, memory, stopping
from backfillplanner.errors import InputError
from scheduling.demo import MINES
from scheduling.worker import companion, compiling

THREADS = 8
#: Well past the importer's limit, so that a file a few times too large is refused in words.
LARGEST_REQUEST = 200 * 2**20
#: Django reads the scheme from the proxy's header. Waitress reads the user's address, for the log.
BEHIND_PROXY = {
    "clear_untrusted_proxy_headers": False,
    "trusted_proxy": "127.0.0.1",
    "trusted_proxy_headers": {"x-forwarded-for"},
}


class Command(BaseCommand):
    help = "Migrates the database, then runs the web server and the worker until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="load the demonstration mine first")
        parser.add_argument("--mine", choices=MINES, help="with --demo: the paper's mine (default), or a paste mine")
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
        parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: 8000)")
        parser.add_argument("--no-worker", action="store_true", help="run the web server alone; see qcluster")

    def handle(
        self, *args: Any, demo: bool, mine: str | None, host: str, port: int, no_worker: bool, **options: Any
    ) -> None:
        if mine and not demo:
            raise InputError(_("--mine chooses a demonstration, so it needs --demo."))
        stopping.on_request(_interrupt)
        with suppress(KeyboardInterrupt), _listen(host, port) as listener, in_use.by_the_site():
            with compiling.ahead(self._say):
                self._migrate()
            self._load_data(demo, mine)
            server = _web_server(listener, host)
            memory.settle()
            with nullcontext() if no_worker else companion.worker_beside():
                companion.watch_in_background()
                compiling.load_in_background()
                self._say(_("Backfill Planner is running at %(address)s") % {"address": _address(listener)})
                self._say(_("Press Ctrl-C to stop it."))
                server.run()
        self._say(_("Backfill Planner has stopped."))

    def _migrate(self) -> None:
        with database.migration_lock():
            if database.migrations_are_due():
                if connection.vendor == "sqlite" and backups.database_holds_data():
                    path = backups.write_safety_copy("before-upgrade")
                    self._say(_("Saved a backup before migrating: %(path)s") % {"path": path})
                self._say(_("Setting up the database %(place)s") % {"place": database.place()})
                call_command("migrate", verbosity=0, interactive=False)

    def _load_data(self, demo: bool, mine: str | None) -> None:
        """Once the search is compiled, since the paste mine's past weeks are planned with it."""
        if demo:
            with database.migration_lock():
                call_command("demo", mine=mine, stdout=self.stdout)
        if not User.objects.exists():
            self._say(_("Nobody can sign in yet. Add the first administrator with: backfillplanner createsuperuser"))
        connection.close()

    def _say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()


def _interrupt(*_signal: Any) -> None:
    """Stop once. A second Ctrl-C, or the same one passed on by a launcher, must not cut the clean stop short."""
    stopping.on_request(lambda *_signal: None)
    raise KeyboardInterrupt


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(_("--port must be between 0 and 65535, not %(port)s.") % {"port": port})
    try:
        return socket.create_server((host.strip("[]"), port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            message = _("Port %(port)s is in use. Stop the program that has it, or choose another with --port.")
        else:
            message = _("Cannot listen on %(host)s, port %(port)s: %(cause)s")
        raise InputError(message % {"host": host, "port": port, "cause": error}) from error


def _web_server(listener: socket.socket, host: str) -> Any:
    bound = ipaddress.ip_address(listener.getsockname()[0])
    settings.ALLOWED_HOSTS += [host, _in_url(str(bound))]
    if not bound.is_loopback and not environment.listed("BACKFILL_ALLOWED_HOSTS"):
        settings.ALLOWED_HOSTS += _names_of_this_machine()
    return waitress.create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        connection_limit=500,
        max_request_body_size=LARGEST_REQUEST,
        outbuf_overflow=LARGEST_REQUEST,  # A download never goes through the disk, which may be full.
        ident="",
        **(BEHIND_PROXY if settings.BEHIND_HTTPS_PROXY else {}),
    )


def _names_of_this_machine() -> list[str]:
    addresses = [
        _in_url(address.address.partition("%")[0])
        for card in psutil.net_if_addrs().values()
        for address in card
        if address.family in (socket.AF_INET, socket.AF_INET6)
    ]
    return [socket.gethostname(), *addresses]


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{socket.gethostname() if ipaddress.ip_address(host).is_unspecified else _in_url(host)}:{port}/"


def _in_url(address: str) -> str:
    return f"[{address}]" if ":" in address else address
