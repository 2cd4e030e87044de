"""Reads the set-up from the environment, and says what is wrong with a bad one."""

import os
import re
import secrets
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import dj_database_url

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _

SQLITE, POSTGRESQL = "django.db.backends.sqlite3", "django.db.backends.postgresql"
_MAIL_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_ESCAPES = "@ = %40, / = %2F, ? = %3F, # = %23, % = %25"


def flag(name: str) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if value in ("1", "true", "yes", "on"):
        return True
    if value in ("", "0", "false", "no", "off"):
        return False
    raise InputError(_("%(name)s is “%(value)s”. Set it to 1 or 0.") % {"name": name, "value": value})


def listed(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def named_folder(name: str) -> Path | None:
    return Path(value).expanduser().resolve() if (value := os.environ.get(name, "").strip()) else None


def prepare_folder(folder: Path) -> Path:
    """Create the data folder, closed to other users: it holds password hashes and tokens."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(folder, error) from error
    return folder


def secret_key(folder: Path) -> str:
    if key := os.environ.get("BACKFILL_SECRET_KEY"):
        return key
    path = folder / "secret_key"
    try:
        if not path.exists() or not path.read_bytes().strip():
            _write_new_key(path)
        return path.read_text(encoding="latin-1").strip()
    except OSError as error:
        raise _unusable(path, error) from error


def _write_new_key(path: Path) -> None:
    # mkstemp makes the file owner-only from its first byte.
    handle, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50) + "\n")
        try:
            # Of processes that start together, only one can link, so all end up with the same key.
            os.link(draft, path)
        except OSError:
            if not path.exists() or not path.read_bytes().strip():
                Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _unusable(path: Path, error: OSError) -> InputError:
    message = _("Cannot use %(path)s: %(cause)s. Set BACKFILL_DATA_DIR to a folder that you may write to.")
    return InputError(message % {"path": path, "cause": error.strerror})


def database(folder: Path) -> dict[str, Any]:
    """PostgreSQL if DATABASE_URL says so, otherwise a SQLite file."""
    url = os.environ.get("DATABASE_URL", "").strip()
    if url.startswith("postg") and re.search(r"#|://[^/]*/[^?]*@", url):
        # Part of the password would be taken for the host or the database, and be shown in messages.
        raise InputError(_("Percent-encode the password in DATABASE_URL: %(codes)s") % {"codes": _ESCAPES})
    try:
        chosen = dict(dj_database_url.parse(url)) if url else {"ENGINE": SQLITE, "NAME": folder / "backfill.sqlite3"}
    except ValueError:
        chosen = {}
    if chosen.get("ENGINE") == SQLITE:
        # Without these, most writes fail while another is under way.
        options = {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": "PRAGMA journal_mode=WAL"}
    elif chosen.get("ENGINE") == POSTGRESQL and chosen.get("NAME"):
        # A server that vanishes without a word must raise an error, not hang the caller.
        options = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    else:
        # The address is not repeated, as it may hold a password.
        raise InputError(_("DATABASE_URL cannot be read. Write it like postgres://user:password@host:5432/database."))
    given: Any = chosen.get("OPTIONS", {})
    return {
        **chosen,
        "NAME": str(chosen["NAME"]),
        "OPTIONS": options | given,
        "CONN_MAX_AGE": 10,
        "CONN_HEALTH_CHECKS": True,
    }


class MailServer(NamedTuple):
    """With no host, no mail is sent."""

    scheme: str = "smtp"
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    sender: str = ""


def mail_server() -> MailServer:
    if not (address := os.environ.get("BACKFILL_MAIL_SERVER", "").strip()):
        return MailServer()
    # The address is not repeated, as it may hold a password.
    message = _("BACKFILL_MAIL_SERVER cannot be read. Write it like smtp://host or smtps://user:password@host:465.")
    try:
        url = urlsplit(address)
        usual_port = _MAIL_PORTS[url.scheme]
        port = url.port or usual_port
    except (ValueError, KeyError):
        raise InputError(message) from None
    if not url.hostname or url.path.strip("/") or url.query or url.fragment:
        raise InputError(message)
    if "@" not in (sender := os.environ.get("BACKFILL_MAIL_FROM", "").strip()):
        raise InputError(_("A mail server is set, so set BACKFILL_MAIL_FROM to the address that messages come from."))
    return MailServer(url.scheme, url.hostname, port, unquote(url.username or ""), unquote(url.password or ""), sender)


def site_address() -> str:
    """For links in e-mail."""
    address = os.environ.get("BACKFILL_SITE_ADDRESS", "").strip().rstrip("/")
    if address and not re.fullmatch(r"https?://[^/\s]+", address):
        raise InputError(_("BACKFILL_SITE_ADDRESS cannot be read. Write it like https://backfill.example.com."))
    return address
