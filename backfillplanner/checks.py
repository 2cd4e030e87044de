"""System checks that explain a bad set-up. `serve` runs them before it starts."""

import os
from typing import Any

from django.conf import settings
from django.core.checks import CheckMessage, Error, Tags, Warning, register
from django.db import connection

from backfillplanner import environment


@register(Tags.security)
def hosts_are_bare_names(**_options: Any) -> list[CheckMessage]:
    return [
        Error(
            f"BACKFILL_ALLOWED_HOSTS holds “{host}”, which no request can match.",
            hint="Give names or addresses alone, without scheme, port or path: backfill.example.com,192.0.2.7",
            id="backfillplanner.E001",
        )
        for host in settings.ALLOWED_HOSTS
        if "/" in host or ":" in host.rpartition("]")[2]
    ]


@register(Tags.security)
def proxy_has_a_name(**_options: Any) -> list[CheckMessage]:
    if not settings.BEHIND_HTTPS_PROXY or environment.listed("BACKFILL_ALLOWED_HOSTS"):
        return []
    return [
        Warning(
            "BACKFILL_HTTPS is set, but the site answers to localhost alone.",
            hint="Set BACKFILL_ALLOWED_HOSTS to the name that users type.",
            id="backfillplanner.W001",
        )
    ]


@register(Tags.security)
def secret_key_is_private(**_options: Any) -> list[CheckMessage]:
    path = settings.DATA_DIR / "secret_key"
    if os.name != "posix" or not path.exists() or not path.stat().st_mode & 0o077:
        return []
    return [
        Warning(
            "Other users of this machine can read the secret key.",
            hint=f"Run: chmod 600 {path}",
            id="backfillplanner.W002",
        )
    ]


@register(Tags.compatibility)
def data_folder_is_writable(**_options: Any) -> list[CheckMessage]:
    if connection.vendor != "sqlite" or os.access(settings.DATA_DIR, os.W_OK):
        return []
    return [
        Error(
            f"The database is in {settings.DATA_DIR}, which this user may not write to.",
            hint="Run as the folder's owner, or set BACKFILL_DATA_DIR to another.",
            id="backfillplanner.E002",
        )
    ]
