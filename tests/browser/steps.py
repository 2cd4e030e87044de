"""What a user does again and again."""

import re

from playwright.sync_api import expect

from tests.processes import DEMO_PASSWORD, PATIENCE


def sign_in(page, name):
    page.goto("/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(DEMO_PASSWORD)
    press(page, "Sign in")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def follow(within, name):
    within.get_by_role("link", name=name, exact=True).click()


def generate(page, number, generations=3):
    """From the Generate form to the version's page. A count of generations gives the same plan on any machine."""
    page.get_by_text("Details of the search").click()
    page.get_by_label("Rounds of the search").fill(str(generations))
    press(page, "Generate")
    expect_version(page, number)


def settle(page):
    """Wait while the charts are drawn to the window's width. A slow browser's network can be idle before it asks."""
    for state in ("load", "networkidle"):
        page.wait_for_load_state(state)
    expect(page.locator("#gantt-view.htmx-request")).to_have_count(0)


def expect_version(page, number):
    heading = page.get_by_role("heading", level=1)
    expect(heading).to_contain_text(re.compile(rf"Version {number}\b"), timeout=PATIENCE * 1000)
    settle(page)


def approve_and_publish(page):
    for step in ("Approve", "Publish"):
        follow(page, step)
        press(page, step)
        settle(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Published")


def figure(page, name):
    return page.locator(".figures > div", has=page.get_by_text(name, exact=True)).locator("dd")


def row(within, name):
    return within.locator("tr", has=within.page.locator("th", has_text=re.compile(rf"^\s*{name}(\s|$)")))


def download(page, name):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as coming:
        follow(page, name)
    return coming.value.path().read_bytes()
