"""Collects the product's messages into the Chinese catalogue, and compiles it.

Run it after changing a message or a translation, and commit both files: users then need no gettext. Collecting does
need gettext's tools, and the development environment.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import polib
from bootstrap import PACKAGES, ROOT, SITE_FOLDERS

CATALOGUE = Path("backfillplanner/locale/zh_Hans/LC_MESSAGES/django.po")
# No date and no line numbers, so that the file changes only when a message does.
HEADER = {
    "Project-Id-Version": "Backfill Planner",
    "Language": "zh_Hans",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=1; plural=0;",
}


def collected() -> polib.POFile:
    """Every message of today's source, with the translations that the catalogue has. Writes nothing to the clone."""
    with tempfile.TemporaryDirectory() as scratch:
        for folder in (*PACKAGES, *SITE_FOLDERS):
            shutil.copytree(ROOT / folder, Path(scratch, folder), ignore=shutil.ignore_patterns("migrations"))
        shutil.copy(ROOT / "manage.py", scratch)  # It marks the folder as a clone.
        command = [sys.executable, "-m", "django", "makemessages", "--locale=zh_Hans", "--add-location=file"]
        environment = os.environ | {"BACKFILL_DATA_DIR": str(Path(scratch, "data"))}
        subprocess.run(
            [*command, "--no-obsolete", "--settings=backfillplanner.settings", "--verbosity=0"],
            cwd=scratch,
            env=environment,
            check=True,
        )
        catalogue = polib.pofile(Path(scratch, CATALOGUE), wrapwidth=0)
    catalogue.metadata = HEADER
    return catalogue


if __name__ == "__main__":
    if not shutil.which("xgettext"):
        sys.exit("Install gettext first.")
    messages = collected()
    messages.save(str(ROOT / CATALOGUE), newline="\n")
    messages.save_as_mofile(str(ROOT / CATALOGUE.with_suffix(".mo")))
    print(f"{len(messages.translated_entries())} of {len(messages)} messages are translated in {CATALOGUE}")
