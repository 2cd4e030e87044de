from playwright.sync_api import expect

from tests.browser.steps import follow, press, row


def test_quick_editing_and_proposed_hours(demo, page):
    page.goto("/stopes/")
    press(page, "Edit 2-1")
    page.get_by_label("Priority").fill("2.5")
    page.keyboard.press("Enter")
    expect(row(page.locator("main"), "2-1")).to_contain_text("Saved")
    assert demo.fill("2-1").priority == 2.5

    follow(page, "New stope")
    page.get_by_label("Top fill, hours").fill("7")
    page.get_by_label("Top fill, tonnes").fill("95")
    page.get_by_label("Bottom fill, tonnes").fill("950")
    expect(page.get_by_label("Bottom fill, hours")).to_have_value("10")
    expect(page.get_by_label("Top fill, hours")).to_have_value("7")


def test_tonnes_typed_before_the_script_has_come_get_their_hours(demo, page):
    held = []
    page.route("**/propose*.js", lambda route: held.append(route))
    with page.expect_request("**/propose*.js"):
        page.goto("/stopes/new/", wait_until="commit")
    page.get_by_label("Bottom fill, tonnes").fill("950")
    held[0].continue_()
    expect(page.get_by_label("Bottom fill, hours")).to_have_value("10")
