"""Chromium, with a watch on every page: a script error, a breach of the content security policy, or a request that
leaves the site fails the test."""

import os
from urllib.parse import urlsplit

import pytest
from django.db import connections
from playwright.sync_api import expect, sync_playwright

from scripts import chromium
from tests.pages.screen import Visitor

#: For a page to answer, on a loaded machine. Only a failing test waits so long.
PATIENCE_MS = 45_000
REPORT_BREACHES = """
addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`));
"""


@pytest.fixture(scope="package")
def browser(django_db_setup):
    # Playwright keeps an event loop on this thread. Django takes that for async code, and opens a second connection.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        if not (path := chromium.find(playwright)):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.HOW_TO_GET)
        expect.set_options(timeout=PATIENCE_MS)
        with chromium.launch(playwright, path) as browser:
            yield browser
        connections.close_all()


@pytest.fixture
def open_site(browser, transactional_db):
    """Gives a new window on a site, already signed in if a user is given."""
    contexts, faults = [], []

    def open_site(url, user=None, **options):
        context = browser.new_context(base_url=url, **{"viewport": {"width": 1366, "height": 900}} | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(REPORT_BREACHES)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        hosts = ("", urlsplit(url).netloc)
        context.on("request", lambda request: urlsplit(request.url).netloc in hosts or faults.append(request.url))
        if user:
            session = Visitor(user).client.cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": url}])
        return context.new_page()

    yield open_site
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(open_site, live_server, planner):
    """The planner's window, on a site without a worker."""
    return open_site(live_server.url, planner)
