"""From a breakdown to new parameters."""

from playwright.sync_api import expect

from tests.browser.steps import figure, follow, press
from tests.browser.test_every_page import findings


def test_record_a_failure_fit_and_apply(demo, open_site, live_server, engineer):
    demo.add_history()
    page = open_site(live_server.url, engineer)
    page.goto("/fleet/")
    follow(page.get_by_role("table"), "PM-1")
    meaning = page.locator("#meaning")
    expect(page.get_by_label("Scale η")).to_have_attribute("placeholder", "969")
    page.get_by_label("Scale η").fill("700")
    expect(meaning).to_contain_text("due at 330.7 h of service")
    page.get_by_label("Reliability threshold").fill("0.99")
    expect(meaning).to_contain_text("even straight after maintenance")

    follow(page, "+ Failure")
    page.get_by_label("Failure mode").fill("Seal leak")
    page.get_by_label("Repair").select_option("partial")
    press(page, "Save")
    expect(figure(page, "Service left")).to_contain_text("377.7 h")

    follow(page, "Type, charts and fits")
    follow(page, "Fit from the ledger")
    press(page, "Fit")
    expect(page.locator("svg.plot")).to_have_count(4)
    assert findings(page) == []
    press(page, "Apply these parameters")
    expect(page.get_by_text("Applied by engineer")).to_be_visible()
    assert demo.unit("PM-1").wear.eta_h != 969
