"""The API's docs page, under the content security policy and with nothing from the internet."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from scheduling.models import Level


def test_a_request_can_be_tried_from_the_docs_page(page):
    page.goto("/api/v1/docs/")
    operation = page.locator("#operations-levels-levels_create")
    operation.get_by_role("button").first.click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("textarea").fill('{"name": "-500"}')
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table tbody .response-col_status")).to_have_text("201")
    assert Level.objects.get().name == "-500"
    # Preloading would copy each stylesheet into an inline one, which the policy forbids.
    findings = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]}).response["violations"]
    assert [finding["id"] for finding in findings if finding["impact"] in ("serious", "critical")] == []
