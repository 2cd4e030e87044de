"""Where the product keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_dir() -> Path:
    """The folder of the SQLite file, the secret key and the caches. It may not exist yet."""
    chosen = os.environ.get("BACKFILL_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("backfillplanner", appauthor=False)
