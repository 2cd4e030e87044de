"""The product's settings, with a throwaway data folder and quick password hashing."""

import os
import tempfile
from pathlib import Path

os.environ["BACKFILL_DATA_DIR"] = tempfile.mkdtemp(prefix="backfill-test-")
# Shared by all tests and the processes that they start, so the search is compiled once.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".numba_cache"))

from backfillplanner.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
