"""axe-core finds nothing serious on any page, and none is wider than a phone."""

from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from scheduling import services, urls
from scheduling.imports.ready_made import add_ready_made
from scheduling.models import Run
from tests.site import marked_up_mine
from tests.site.test_every_route import Route, address_of
from tests.strength import pour, result

# Preloading would fetch the stylesheet in a way that the content security policy forbids.
AXE = {"resultTypes": ["violations"], "preload": False}
PHONE, DESK = {"width": 375, "height": 740}, {"width": 1366, "height": 900}
#: Parts of other pages, files, and addresses that only take a form or lead elsewhere.
NOT_PAGES = {"alerts", "proposed-hours", "stope-row", "quick-edit", "schedule-charts", "download", "published"}
NOT_PAGES |= {"accept-as-planned", "cancel-run", "stop-run", "schedule-alerts"}
NOT_PAGES |= {"performance-pdf", "performance-xlsx", "shift-sheets", "schedule-verdict", "schedule-risk"}
NOT_PAGES |= {"stope-working", "working-time-warnings", "start-working-time", "settle-stop", "pin-moves"}
NOT_PAGES |= {"work-out-stope", "try-threshold", "set-spread", "set-repair-time"}
STRENGTH_PAGES = [route for route in urls.urlpatterns if str(route.pattern).startswith("strength/")]
SET_UP = ("jobs/", "fleet/", "working-time/", "methods/", "schedules/risk-figures/")
SET_UP_PAGES = [route for route in urls.urlpatterns if str(route.pattern).startswith(SET_UP)]


def findings(page):
    page.locator("details.more").evaluate_all("(all) => all.forEach((details) => { details.open = true; })")
    found = [
        f"{page.url}: {violation['id']} at {node['target']}"
        for violation in Axe().run(page, options=AXE).response["violations"]
        for node in violation["nodes"][:3]
        if violation["impact"] in ("serious", "critical")
    ]
    page.set_viewport_size(PHONE)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append(f"{page.url}: wider than a phone")
    page.set_viewport_size(DESK)
    return found


def findings_at(page, addresses):
    found = []
    for address in addresses:
        assert page.goto(address).ok, address
        expect_no_request_pending(page)
        found += findings(page)
    return found


def expect_no_request_pending(page):
    page.locator(".htmx-request").first.wait_for(state="detached")


def test_the_planners_pages(demo, page):
    for label in ("7-2", "7-3", "7-4", "8-1", "8-2", "8-3", "9-1", "9-2", "10-1", "10-2", "11-1", "11-2", "6-1"):
        services.remove_fill(demo.fill(label), None)  # axe takes its time over each row.
    demo.published()
    demo.set_clock(14)
    services.accept_as_planned(None)
    services.hold_fill(demo.fill("5-2"), None, "Barricade")
    draft, approved = demo.version("ga", generations=1), services.approve(demo.version(), None)
    run = services.request_run(None)
    progress = {"seconds": 4, "generation": 12, "objective": 47.5, "total_delay_h": 47.5}
    Run.objects.filter(pk=run.pk).update(status="running", progress=progress)
    services.update_fill(demo.fill("4-1"), {"priority": 2}, None)
    demo.set_clock(25)

    subjects = {"run": run, "publish": approved, "clear-record": demo.fill("1-1")}
    addresses = []
    for route in urls.urlpatterns:
        if route.name not in NOT_PAGES and route not in STRENGTH_PAGES + SET_UP_PAGES:
            subject = subjects.get(route.name, demo.fill("4-1") if "stopes/" in str(route.pattern) else draft)
            address = reverse(route.name, args=[subject.pk] * len(route.pattern.converters))
            addresses.append(address + "?stope=4-1" * (route.name == "move-stope"))
    found = findings_at(page, addresses)
    page.goto("/stopes/")
    page.get_by_label("Edit 4-1").click()
    page.get_by_label("Priority").wait_for()
    assert found + findings(page) == []


def test_the_pages_of_strength_tests(small, link, open_site, live_server, engineer):
    pour(small, now=70)
    test, addresses = result(small, 0.4), []
    for route in STRENGTH_PAGES:
        subject = link if "links/" in str(route.pattern) else test
        addresses.append(reverse(route.name, args=[subject.pk] * len(route.pattern.converters)))
    assert findings_at(open_site(live_server.url, engineer), addresses) == []


def test_the_pages_that_describe_the_mine(small, open_site, live_server, administrator):
    add_ready_made("paste", None)
    marked_up_mine.keep_working_time(small, None)
    pages = [Route(route.name, route) for route in SET_UP_PAGES if route.name not in NOT_PAGES]
    assert findings_at(open_site(live_server.url, administrator), [address_of(page, None) for page in pages]) == []


def test_the_pages_round_them(demo, open_site, live_server, administrator):
    assert findings_at(open_site(live_server.url), [reverse("login")]) == []
    names = ["password_change", "fleet", "imports:index", "imports:checklist", "admin:index"]
    addresses = [*map(reverse, names), reverse("imports:upload", args=["stopes"]), demo.unit("PM-1").get_absolute_url()]
    assert findings_at(open_site(live_server.url, administrator), addresses) == []
