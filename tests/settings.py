"""The product's settings, with a throwaway data folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

_folder = tempfile.mkdtemp(prefix="backfill-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("BACKFILL_") and not name.startswith("BACKFILL_TEST")]:
    del os.environ[_name]
os.environ["BACKFILL_DATA_DIR"] = _folder
# Shared by all tests and the processes that they start, so the search is compiled once.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".numba_cache"))

from tests.process_settings import *  # noqa: E402, F403

_database = DATABASES["default"]  # noqa: F405
if _database["ENGINE"].endswith("sqlite3"):
    # A file, not memory, so that other processes can share it.
    _database["TEST"] = {"NAME": str(Path(_folder) / "test.sqlite3")}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    # A name of its own, so that two test runs can share a server.
    _database["TEST"] = {"NAME": f"test_backfill_{os.getpid()}"}

MIDDLEWARE = ["tests.lock_guard.refuse_writes_outside_the_lock", *MIDDLEWARE]  # noqa: F405
