"""Publish, record three days, break a mixer in mid-pour, replan, publish, hand out: with the real server and worker."""

import pytest
from playwright.sync_api import expect

from equipment.models import Usage
from scheduling.models import Fill, Schedule
from tests.browser.steps import approve_and_publish, download, figure, follow, generate, press, row
from tests.reports.reading import pages_of
from tests.services.looks import state, units


def test_the_revise_cycle(site, open_site, demo, planner, engineer):
    url = site.serve().url
    page = open_site(url, planner)
    page.goto("/schedules/generate/")
    generate(page, 1)
    approve_and_publish(page)

    follow(page, "Change the date")
    page.get_by_label("Planning date").fill("2027-03-04T08:00")
    press(page, "Save")
    follow(page, "Record them")
    follow(row(page.locator("#due"), "1-1"), "Differently")
    page.get_by_label("Finished").fill("2027-03-01T20:30")
    page.get_by_label("Tonnes placed").fill("320")
    press(page, "Save")
    press(page, "Accept the ticked as planned")
    expect(page.get_by_text("Nothing is waiting to be recorded")).to_be_visible()
    finished = Fill.objects.filter(status="finished").count()
    under_way = {fill.label: fill.started for fill in Fill.objects.filter(status="under_way")}
    assert finished >= 10
    assert under_way

    pour = Usage.objects.filter(tonnes__gt=0, start__lt=demo.at(72), end__gt=demo.at(72)).earliest("start")
    broken, stope, rest = pour.unit.code, pour.note, f"{pour.note} (2)"
    stock_and_age = state(broken).stock_t, *state(broken).ages_h
    breakdown = f"{broken} broke down at 2027-03-04 08:00 (Gearbox)."
    admin = open_site(url, engineer)
    admin.goto("/admin/equipment/failure/add/")
    admin.locator("select[name=unit]").select_option(str(demo.unit(broken).pk))
    for name, value in {"at": "2027-03-04T08:00", "mode": "Gearbox", "downtime_h": "36"}.items():
        admin.locator(f"[name={name}]").fill(value)
    admin.locator("[name=_save]").click()
    expect(admin.get_by_text("was added successfully")).to_be_visible()

    follow(page, "Overview")
    expect(page.locator("#alerts")).to_contain_text("The published schedule no longer holds")
    expect(page.locator("#alerts")).to_contain_text(breakdown)
    expect(row(page.locator("#mixers"), broken)).to_contain_text("out of service")
    follow(page, "Plan again")
    expect(page.get_by_label(f"What happened in {stope}?")).to_have_value("stopped")
    generate(page, 2)
    expect(figure(page, "Stopes")).to_have_text(str(27 - finished))
    expect(page.locator(".gantt-outage")).to_have_count(1)
    del under_way[stope]
    expect(page.locator(".gantt-actual")).to_have_count(len(under_way))
    second = Schedule.objects.get(number=2)
    assert under_way.items() <= dict(second.entries.values_list("label", "start")).items()
    assert units(second)[rest]["mixer"] != broken
    assert demo.fill(stope).tonnes_placed + demo.fill(rest).total_tonnes == pytest.approx(demo.fill(stope).total_tonnes)
    morning = state(broken, demo.at(96))
    assert (morning.stock_t, *morning.ages_h) == pytest.approx(stock_and_age, abs=0.1)

    follow(page, "Compare with version 1")
    expect(page.locator("#finished .chip")).to_have_count(finished + 1)
    expect(page.locator("#added")).to_contain_text(rest)
    follow(page, "Version 2")
    follow(page, "Approve")
    expect(page.locator("#breakdowns")).to_contain_text(breakdown)
    follow(page, "Cancel")
    approve_and_publish(page)
    assert list(Schedule.objects.values_list("status", flat=True)) == ["published", "superseded"]

    for sheets in ("Pour sheets (PDF)", "Day sheets (PDF)", "Crew sheets (PDF)"):
        page.reload()
        assert breakdown in " ".join(" ".join(pages_of(download(page, sheets))).split())
