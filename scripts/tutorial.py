"""Follows docs/tutorial.md in a browser, word for word. Its test and its pictures both come from this.

The tutorial is read as a person reads it, after its section "Before you begin":

    `value` in **Field**            fills the field; a link in place of the value chooses that file
    row of `name`, press **Name**   presses the button in that row
    **Name**                        presses the button, link or menu
    “words”                         must be on the page
    ![…](images/name.png)           is a picture of the page
"""

import re
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

DOCS = Path(__file__).resolve().parent.parent / "docs"
_INSTRUCTION = re.compile(
    r"(?:`(?P<value>[^`]+)`|\]\((?P<file>[^)]+)\)) in \*\*(?P<field>[^*]+)\*\*"
    r"|(?:row of `(?P<row>[^`]+)`, press )?\*\*(?P<control>[^*]+)\*\*"
    r"|“(?P<words>[^”]+)”"
    r"|\]\(images/(?P<picture>[\w-]+)\.png\)"
)


def follow_tutorial(page: Page, at_picture: Callable[[str], object]) -> None:
    """The page shows an empty site, with `admin` signed in."""
    text = " ".join((DOCS / "tutorial.md").read_text(encoding="utf-8").split())
    for step in _INSTRUCTION.finditer(text, text.index("## 1.")):
        if step["file"]:
            page.get_by_label(step["field"], exact=True).set_input_files(DOCS / step["file"])
        elif step["field"]:
            _enter(page.get_by_label(step["field"], exact=True), step["value"])
        elif step["control"]:
            press(page, step["control"], step["row"])
        elif step["words"]:
            expect(page.locator("main")).to_contain_text(step["words"], use_inner_text=True)
        else:
            at_picture(step["picture"])


def _enter(field: Locator, value: str) -> None:
    type = field.evaluate("field => field.type")
    if type == "select-one":
        field.select_option(label=value)
    else:
        field.fill(value.replace(" ", "T") if type == "datetime-local" else value)


def press(page: Page, name: str, row: str | None = None) -> None:
    within = page.get_by_role("row", name=row) if row else page.locator("body")
    buttons, links = (within.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
    menus = within.locator("summary", has_text=re.compile(rf"^\s*{re.escape(name)}\s*$"))
    buttons.or_(links).or_(menus).first.click()
    page.wait_for_load_state()
