#!/usr/bin/env python
"""The `backfillplanner` command, under the name that Django developers know."""

import sys
from importlib.util import find_spec

if __name__ == "__main__":
    if find_spec("django") is None:
        sys.exit("Django is not installed. Run `python scripts/start.py` once, then activate the .venv that it makes.")
    from backfillplanner.cli import main

    main()
