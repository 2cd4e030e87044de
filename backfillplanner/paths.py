"""Where the product keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_data_path


def checkout() -> Path | None:
    """The clone that this code runs from, unless it runs from an installed package."""
    root = Path(__file__).resolve().parent.parent
    return root if (root / "manage.py").exists() else None


def site_files() -> Path:
    """The folder of the site-wide `templates` and `static`: the top of a clone. A wheel has them in this package."""
    return checkout() or Path(__file__).resolve().parent


def data_dir() -> Path:
    """The folder of the SQLite file, the secret key and the caches. It may not exist yet."""
    if chosen := os.environ.get("BACKFILL_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    clone = checkout()
    return clone / "data" if clone else user_data_path("backfillplanner", appauthor=False)
