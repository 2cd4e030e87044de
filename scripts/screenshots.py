"""Makes the pictures in docs/images, by working through a throwaway demo in Chromium.

Run it with the Python of the environment that scripts/test.py makes.
"""

import os
import re
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import chromium
from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
WIDTH = 1280
MARGIN = 14
PASSWORD = secrets.token_urlsafe()


@contextmanager
def demo_site() -> Iterator[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("BACKFILL_")}
        environment |= {"BACKFILL_DATA_DIR": folder, "BACKFILL_DEMO_PASSWORD": PASSWORD, "DATABASE_URL": ""}
        command = [sys.executable, "-u", "-m", "backfillplanner", "serve", "--demo", "--port", "0"]
        with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                addresses = (re.search(r"http://\S+:\d+", line) for line in server.stdout or ())
                yield next(found[0] for found in addresses if found)
            finally:
                server.terminate()


def save(page: Page, name: str, down_to: str, top: str = "body") -> None:
    """From the top of one element to the foot of another, in few colours so that the file is small."""
    page.wait_for_load_state("networkidle")
    page.mouse.move(0, 0)
    edge = "(part, side) => part.getBoundingClientRect()[side] + scrollY"
    head = max(0, page.locator(top).evaluate(edge, "top") - MARGIN)
    foot = page.locator(down_to).first.evaluate(edge, "bottom") + MARGIN
    picture = page.screenshot(full_page=True, clip={"x": 0, "y": head, "width": WIDTH, "height": foot - head})
    path = IMAGES / f"{name}.png"
    Image.open(BytesIO(picture)).convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1024} kB")


def click(page: Page, *names: str) -> None:
    for name in names:
        page.get_by_role("button", name=name, exact=True).or_(
            page.get_by_role("link", name=name, exact=True)
        ).first.click()
        page.wait_for_load_state()


def generate(page: Page) -> None:
    click(page, "Generate")
    page.locator("#stope-gantt").wait_for()


def walk(page: Page) -> None:
    page.goto("/")
    page.get_by_label("Username").fill("planner")
    page.get_by_label("Password").fill(PASSWORD)
    click(page, "Sign in", "Generate")
    page.get_by_label("Name").fill("Week 9")
    generate(page)
    click(page, "Approve", "Approve", "Publish", "Publish")
    page.reload()
    save(page, "schedule", "#stope-gantt")

    click(page, "Change the date")
    page.get_by_label("Planning date").fill("2027-03-02T06:00")
    click(page, "Save", "Record work")
    page.get_by_role("row", name="2-3").get_by_role("link", name="Differently").click()
    page.get_by_label("Started", exact=True).fill("2027-03-01T14:00")
    page.get_by_label("Finished").fill("")
    page.get_by_label("Expected to finish").fill("2027-03-02T20:00")
    click(page, "Save")
    page.reload()
    save(page, "record", "#due")
    click(page, "Accept the ticked as planned", "Overview")
    save(page, "overview", "#mixers")

    click(page, "Generate")
    page.get_by_label("Name").fill("Week 9, revised")
    generate(page)
    save(page, "revision", "#unit-gantt", top="#charts")

    click(page, "Schedules", "Generate")
    page.get_by_label("Name").fill("Without SC-3")
    page.get_by_text("What if…").click()
    page.get_by_label("Out of service").first.select_option("SC-3")
    generate(page)
    click(page, "Compare with version 2")
    save(page, "compare", "#moved tbody tr:nth-child(3)")


def main() -> None:
    IMAGES.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as playwright:
        if not (path := chromium.find(playwright)):
            sys.exit(chromium.HOW_TO_GET)
        with demo_site() as address, chromium.launch(playwright, path) as browser:
            page = browser.new_page(base_url=address, viewport={"width": WIDTH, "height": 900}, locale="en-GB")
            page.set_default_timeout(300_000)  # The first run compiles the search.
            walk(page)


if __name__ == "__main__":
    main()
