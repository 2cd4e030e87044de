#!/usr/bin/env python
"""The `backfillplanner` command, with its data kept inside this checkout."""

import os
from pathlib import Path

if __name__ == "__main__":
    os.environ.setdefault("BACKFILL_DATA_DIR", str(Path(__file__).resolve().parent / "data"))
    from backfillplanner.cli import main

    main()
