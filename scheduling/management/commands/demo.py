import os
import secrets
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.utils.translation import gettext as _

from backfillplanner import backups, database, roles
from backfillplanner.errors import InputError
from scheduling import demo
from scheduling.services.writing import sole_writer

USERS = {"admin": roles.ADMINISTRATOR, "engineer": roles.ENGINEER, "planner": roles.PLANNER, "viewer": roles.VIEWER}
PASSWORD_FILE = "demo-password"
# No letters that are read as digits.
ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


class Command(BaseCommand):
    help = "Migrates the database and loads a demonstration mine, with a user for each role. Safe to run again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--mine", choices=demo.MINES, help="the paper's mine (default), or a longhole paste mine")

    def handle(self, *args: Any, mine: str | None, **options: Any) -> None:
        chosen = os.environ.get("BACKFILL_DEMO_PASSWORD", "")
        if database.migrations_are_due():
            self._migrate()
        with sole_writer():
            if not (loaded := demo.loaded_mine()) or mine not in (None, loaded):
                _refuse_other_data()
                demo.MINES[mine or "paper"]()
                _add_users(chosen or _new_password())
                self.stdout.write(_("Loaded the demonstration mine."))
            elif chosen and not all(_opened(chosen)):
                User.objects.filter(username__in=USERS).update(password=make_password(chosen))
        self._print_sign_ins(chosen)

    def _migrate(self) -> None:
        if backups.database_holds_data():
            if not demo.loaded_mine():
                _refuse_other_data()
            backups.write_safety_copy("before-upgrade")
        call_command("migrate", verbosity=0, interactive=False)

    def _print_sign_ins(self, chosen: str) -> None:
        self.stdout.write(_("Sign in as one of: %(users)s") % {"users": ", ".join(USERS)})
        if chosen:
            self.stdout.write(_("The password is that of BACKFILL_DEMO_PASSWORD."))
        elif (kept := _kept_password()) and any(_opened(kept)):
            self.stdout.write(_("Password: %(password)s") % {"password": kept})
        else:
            self.stdout.write(_("The passwords are unchanged. To set a new one, give it in BACKFILL_DEMO_PASSWORD."))


def _refuse_other_data() -> None:
    if backups.database_holds_data():
        message = _(
            "The database %(place)s holds other data, so the demonstration is not loaded into it. "
            "Point BACKFILL_DATA_DIR or DATABASE_URL at an empty one."
        )
        raise InputError(message % {"place": database.place()})


def _add_users(password: str) -> None:
    hashed = make_password(password)  # Once for all four: it is slow on purpose.
    for name, role in USERS.items():
        is_admin = role == roles.ADMINISTRATOR
        user = User.objects.create(username=name, password=hashed, is_superuser=is_admin, is_staff=is_admin)
        user.groups.add(Group.objects.get(name=role))


def _new_password() -> str:
    """Kept beside the secret key, and as privately, so that every start can print it."""
    password = "-".join("".join(secrets.choice(ALPHABET) for _letter in range(4)) for _group in range(3))
    path = settings.DATA_DIR / PASSWORD_FILE
    path.touch(mode=0o600)
    path.write_text(password, encoding="ascii")
    return password


def _kept_password() -> str:
    with suppress(OSError, UnicodeError):
        return str((settings.DATA_DIR / PASSWORD_FILE).read_text(encoding="ascii"))
    return ""


def _opened(password: str) -> list[bool]:
    """One answer for each different hash, since checking is as slow as hashing."""
    hashes = User.objects.filter(username__in=USERS).values_list("password", flat=True)
    return [check_password(password, hashed) for hashed in set(hashes)]
