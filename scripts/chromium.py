"""Starts Chromium for the browser tests and the screenshots."""

import os
import shutil
from pathlib import Path

from playwright.sync_api import Browser, Playwright

HOW_TO_GET = "Chromium was not found. Install it from your system's packages, or run `playwright install chromium`."
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find(playwright: Playwright) -> str | None:
    """The system's, or else Playwright's own. The headless shell draws the same pages with far less work."""
    installed = map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"))
    return next(
        (path for path in [*installed, playwright.chromium.executable_path] if path and Path(path).exists()), None
    )


def launch(playwright: Playwright, path: str) -> Browser:
    # Its sandbox refuses to run as root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return playwright.chromium.launch(executable_path=path, args=_FLAGS, chromium_sandbox=not is_root)
