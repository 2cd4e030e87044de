"""The `backfillplanner` command."""

import os
import sys
from importlib import import_module

from backfillplanner.errors import InputError

# These need no database, so they start without Django. Each is a module here with `run(arguments) -> int`.
STANDALONE = ("solve", "verify", "report", "fit")


def main() -> None:
    try:
        if len(sys.argv) > 1 and sys.argv[1] in STANDALONE:
            sys.exit(import_module(f"{__name__}.{sys.argv[1]}").run(sys.argv[2:]))
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backfillplanner.settings")
        from django.core.management import execute_from_command_line

        execute_from_command_line(sys.argv)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
