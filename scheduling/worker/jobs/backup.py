"""The nightly backup. Older ones are deleted only after the new one has been read back."""

import shutil
import subprocess
from pathlib import Path

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner import backups
from backfillplanner.models import JobSettings, SiteSettings
from scheduling.worker import tether
from scheduling.worker.jobs import JobFailed

_NIGHTLY = "nightly-????-??-??.zip"
READ_BACK_SECONDS = 1200


def back_up() -> dict[str, str]:
    folder: Path = settings.BACKUP_DIR
    unchecked = folder / "nightly-unchecked.zip"
    path = folder / f"nightly-{timezone.localdate(timezone=SiteSettings.load().zone)}.zip"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        unchecked.unlink(missing_ok=True)  # A night that failed may have left anything there.
        manifest = backups.write_backup(unchecked)
        _read_back(unchecked)
        unchecked.replace(path)
        earlier = sorted(set(folder.glob(_NIGHTLY)) - {path}, reverse=True)
        for old in earlier[JobSettings.load().backups_kept - 1 :]:
            old.unlink()
    except OSError as error:
        raise JobFailed(_("Cannot write %(path)s: %(cause)s") % {"path": folder, "cause": error.strerror}) from error
    return {"report": _("Wrote %(rows)s rows to %(path)s and read them back.") % {"rows": manifest.rows, "path": path}}


def _read_back(path: Path) -> None:
    """The only proof of a backup is a restore, so restore it into a scratch database."""
    scratch = settings.DATA_DIR / "read-back"
    shutil.rmtree(scratch, ignore_errors=True)
    variables = {"BACKFILL_DATA_DIR": str(scratch), "DATABASE_URL": "", "PYTHONUTF8": "1"}
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    restore = tether.start("backfillplanner", "restore", str(path), variables=variables, **pipes)
    try:
        complaint = restore.communicate(timeout=READ_BACK_SECONDS)[1].decode(errors="replace").strip()
    finally:
        tether.release(restore, patience=0)
        shutil.rmtree(scratch, ignore_errors=True)
    if restore.returncode:
        cause = complaint.rpartition("\n")[2] or restore.returncode
        raise JobFailed(_("The new backup could not be read back: %(cause)s") % {"cause": cause})
