"""The `backfillplanner` command."""

import io
import os
import sys
from importlib import import_module

from backfillplanner import __version__, windows
from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _

# These need no database, so they start without Django. Each is a module here with `run(arguments) -> int`.
STANDALONE = ("solve", "verify", "risk", "report", "fit")
SEARCHING = ("serve", "qcluster", "solve", "risk")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks a character of a stope's name must not end the command.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(_dispatch(sys.argv[1:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Keep Python from failing again as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _dispatch(arguments: list[str]) -> int:
    if arguments and arguments[0] in SEARCHING:
        windows.require_visual_cpp_runtime()
    match arguments:
        case [] | ["-h" | "--help"]:
            print(_overview())
        case ["--version" | "version"]:
            print(f"backfillplanner {__version__}")
        case ["help", name] if name in STANDALONE:
            return _dispatch([name, "--help"])
        case [name, *rest] if name in STANDALONE:
            return int(import_module(f"{__name__}.{name}").run(rest))
        case _:
            _run_in_django(arguments)
    return 0


def _run_in_django(arguments: list[str]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backfillplanner.settings")
    import django
    from django.core.management import execute_from_command_line, get_commands
    from django.db import DatabaseError, OperationalError

    from backfillplanner import database

    django.setup()
    if arguments[0] not in ("help", *get_commands()):
        raise InputError(_("“%(name)s” is not a command. See: backfillplanner --help") % {"name": arguments[0]})
    try:
        execute_from_command_line(["backfillplanner", *arguments])
    except DatabaseError as error:
        if arguments[0] != "migrate":
            database.require_ready()
        # The base class itself is how SQLite reports a damaged file.
        if isinstance(error, OperationalError) or type(error) is DatabaseError:
            raise database.unusable(error) from error
        raise


def _overview() -> str:
    commands = {
        "serve": _("Run the site: the web server and the worker"),
        "demo": _("Load the demonstration mine"),
        "createsuperuser": _("Add the first administrator"),
        "import": _("Read stopes, levels, units, readings, records or a case from a file"),
        "export": _("Write stopes, levels, units, readings, records or the case to a file"),
        "backup": _("Write all the site's data to one file"),
        "restore": _("Bring a backup back"),
        "qcluster": _("Run a worker alone"),
        "solve": _("Plan a case file"),
        "verify": _("Check a plan against the rules"),
        "risk": _("Say how risky a plan is"),
        "report": _("Write a plan as PDF or Excel"),
        "fit": _("Fit reliability parameters to life or repair data"),
    }
    lines = [_("Backfill Planner schedules the backfilling of an underground mine."), ""]
    lines += ["usage: backfillplanner COMMAND [options]", ""]
    lines += [f"  {name:<17}{summary}" for name, summary in commands.items()]
    lines += ["", _("COMMAND --help gives a command's options. “backfillplanner help” also lists Django's commands.")]
    return "\n".join(lines)
