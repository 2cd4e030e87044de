"""From `serve --demo` to a published schedule, with the real server and worker."""

import re
from io import BytesIO

import openpyxl
from playwright.sync_api import expect

from tests.browser.steps import approve_and_publish, download, figure, follow, generate, press, row, settle, sign_in
from tests.processes import PATIENCE
from tests.reports.reading import pages_of


def test_the_papers_mine_end_to_end(installation, open_site):
    url = installation.serve("--demo").url
    page = open_site(url)
    sign_in(page, "planner")
    expect(page.locator("#waiting .chip")).to_have_count(27)
    expect(row(page.locator("#mixers"), "PM-1")).to_contain_text("overdue")

    follow(page, "Generate")
    expect(page.get_by_label("Plan from")).to_have_value("2027-03-01T08:00")
    page.get_by_label("Search time").fill("600")
    press(page, "Generate")
    expect(page.locator("#best-delay")).to_have_text(re.compile(r"\d+ h"), timeout=PATIENCE * 1000)
    press(page, "Cancel the run")
    expect(page.get_by_text("The run was cancelled")).to_be_visible()

    follow(page, "Generate again")
    generate(page, 1)
    expect(figure(page, "Total delay")).to_have_text("39 h 30 min")
    expect(figure(page, "Length of the plan")).to_have_text("168 h")
    expect(figure(page, "Utilisation")).to_have_text("49.5%")
    expect(row(page.locator("#stopes"), "1-1")).to_contain_text("2027-03-01 21:00")
    expect(page.locator(".gantt-stope")).to_have_count(27)
    stops = sum(int(figure(page, name).inner_text()) for name in ("Refills", "Maintenances"))
    expect(page.locator(".gantt-stop")).to_have_count(stops)
    page.get_by_text("Details of the search", exact=True).click()
    expect(page.get_by_role("img", name="Convergence chart")).to_be_visible()

    approve_and_publish(page)
    pdf = " ".join(pages_of(download(page, "Schedule (PDF)")))
    assert all(
        words in pdf for words in ("39 h 30 min", "Stope Gantt chart", "Resource Gantt chart", "Convergence chart")
    )
    assert openpyxl.load_workbook(BytesIO(download(page, "Workbook (Excel)")))["Stopes"].max_row == 28
    page.reload()
    settle(page)
    first, as_it_read = page.url, page.locator("main").inner_text()

    admin = open_site(url)
    sign_in(admin, "engineer")
    follow(admin.locator("#mixers"), "PM-2")
    admin.locator("[name=eta_h]").evaluate("(field) => field.closest('details')?.setAttribute('open', '')")
    admin.locator("[name=eta_h]").fill("400")
    admin.locator("[name=_save]").first.click()
    expect(admin.get_by_text("was changed successfully")).to_be_visible()

    page.reload()
    settle(page)
    # Only a warning above it may be new: at that η the version may no longer hold.
    assert page.locator("main").inner_text().removeprefix(page.locator("#alerts").inner_text()).strip() == as_it_read
    follow(page.locator(".page-head"), "Plan again")
    generate(page, 2)
    links = (page.locator("#search a", has_text=f"({name} file)") for name in ("case", "plan"))
    case, plan = (page.request.get(link.get_attribute("href")).json() for link in links)
    assert next(unit["wear"]["eta_h"] for unit in case["units"] if unit["id"] == "PM-2") == 400
    # At that η it is overdue, so it works only after maintenance.
    serves = any("PM-2" in stope["units"].values() for stope in plan["stopes"])
    assert serves == any((stop["unit"], stop["type"]) == ("PM-2", "maintenance") for stop in plan["stops"])
    page.goto(first)
    settle(page)
    assert page.locator("main").inner_text().endswith(as_it_read[as_it_read.index("Total delay") :])
