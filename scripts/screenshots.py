"""Makes the pictures in docs/images, by working through the demonstration and the tutorial in Chromium.

Run it with the Python of the environment that scripts/test.py makes.
"""

import argparse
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
from playwright.sync_api import Page, expect, sync_playwright
from tutorial import follow_tutorial, press

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
WIDTH = 1280
MARGIN = 14
PASSWORD = secrets.token_urlsafe()
PATIENCE_MS = 90_000
#: A work-order log whose headers the site does not know.
LOG = b"""FuncLoc,Begun,OrdType,ShortText
PM-1,2027-01-12 09:30,PM01,Seal leak
PM-2,2027-01-19 07:00,PM02,Oil change
PM-1,2027-02-03 14:10,PM01,Worn lining
"""
#: Where a picture of the tutorial ends, if that is above the foot of its page.
TUTORIAL_FEET = {
    "tutorial-working-time": "#stoppages",
    "tutorial-stope": "#stages",
    "tutorial-plan": "#stope-gantt",
    "tutorial-late": ".figures",
    "tutorial-strength": "#demands",
}


@contextmanager
def site(*set_up: str) -> Iterator[str]:
    """The address of a throwaway site, on which this command has been run."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("BACKFILL_")}
        environment |= {"BACKFILL_DATA_DIR": folder, "DATABASE_URL": ""}
        environment |= dict.fromkeys(("BACKFILL_DEMO_PASSWORD", "DJANGO_SUPERUSER_PASSWORD"), PASSWORD)
        program = [sys.executable, "-u", "-m", "backfillplanner"]
        serve = [*program, "serve", "--port", "0"]
        with subprocess.Popen(serve, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                addresses = (re.search(r"http://\S+:\d+", line) for line in server.stdout or ())
                address = next(found[0] for found in addresses if found)
                subprocess.run([*program, *set_up], cwd=ROOT, env=environment, check=True, stdout=subprocess.DEVNULL)
                yield address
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
        press(page, name)


def sign_in(page: Page, name: str) -> None:
    page.context.clear_cookies()
    page.goto("/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    click(page, "Sign in")


def generate(page: Page) -> None:
    click(page, "Generate")
    page.locator("#stope-gantt").wait_for()


def walk_the_guides(page: Page) -> None:
    _as_planner(page)
    _as_engineer(page)


def _as_engineer(page: Page) -> None:
    sign_in(page, "engineer")
    click(page, "Fleet")
    save(page, "fleet", "tr:has-text('PM-6')")
    click(page, "Types and fits", "mixer")
    save(page, "type", "svg.plot")

    page.goto("/import/records/")
    page.get_by_label("File").set_input_files({"name": "work-orders.csv", "mimeType": "text/csv", "buffer": LOG})
    click(page, "Show the preview")
    save(page, "import-columns", "main > :last-child")


def _as_planner(page: Page) -> None:
    sign_in(page, "planner")
    click(page, "Generate")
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


def walk_the_tutorial(page: Page) -> None:
    sign_in(page, "admin")
    follow_tutorial(page, lambda name: save(page, name, TUTORIAL_FEET.get(name, "main > :last-child")))


#: For each set of pictures: the command that sets its site up, and the way through it.
WALKS = {
    "guides": (["demo"], walk_the_guides),
    "tutorial": (["createsuperuser", "--no-input", "--username", "admin", "--email", ""], walk_the_tutorial),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=WALKS, help="make one set of pictures")
    only = parser.parse_args().only
    IMAGES.mkdir(parents=True, exist_ok=True)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        if not (path := chromium.find(playwright)):
            sys.exit(chromium.HOW_TO_GET)
        for set_up, walk in [WALKS[only]] if only else WALKS.values():
            with site(*set_up) as address, chromium.launch(playwright, path) as browser:
                page = browser.new_page(base_url=address, viewport={"width": WIDTH, "height": 900}, locale="en-GB")
                page.set_default_timeout(PATIENCE_MS)
                walk(page)


if __name__ == "__main__":
    main()
