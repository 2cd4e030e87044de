from backfillplanner.models import SiteSettings
from equipment.models import Outage
from scheduling import services
from scheduling.models import Schedule


def statuses():
    return list(Schedule.objects.order_by("number").values_list("status", flat=True))


def test_each_step_records_who_and_the_old_version_is_superseded(demo, as_planner, as_administrator):
    old, new = demo.published(), demo.version()
    review = as_planner.visit("schedule", new.pk).follow("Approve")
    assert "Nothing in the stopes or the ledger has changed" in review
    review.press("Approve")
    review = as_administrator.visit("schedule", new.pk).follow("Publish")
    assert "It supersedes version 1." in review
    history = review.press("Publish").part("history")
    assert [entry.text.split(" · ")[-1] for entry in history.all("dd")[-2:]] == ["planner", "administrator"]
    assert statuses() == ["superseded", "published"]
    assert "no longer in force" in as_planner.visit("schedule", old.pk)


def test_a_second_click_changes_nothing(demo, as_planner):
    review = as_planner.visit("publish", services.approve(demo.version(), None).pk)
    review.press("Publish")
    assert "Nothing was changed" in review.press("Publish")
    assert statuses() == ["published"]


def test_changes_are_shown_first_even_those_made_while_the_page_was_open(demo, as_planner):
    review = as_planner.visit("approve", demo.version().pk)
    services.update_fill(demo.fill("1-1"), {"priority": 2}, None)
    review = review.press("Approve")
    assert "More has changed" in review
    assert "The priority of stope 1-1 has changed from 1 to 2." in review
    assert statuses() == ["draft"]
    review.press("Approve")
    assert statuses() == ["approved"]


def test_a_version_that_now_breaks_a_rule_is_refused_with_an_offer_to_replan(demo, as_planner):
    review = as_planner.visit("publish", services.approve(demo.version(), None).pk)
    Outage.objects.create(unit=demo.unit("SC-3"), start=demo.at(0), end=demo.at(100))
    refused = review.press("Publish")
    assert "can no longer be carried out" in refused
    assert "SC-3 is now out of service" in refused
    assert "Publish" not in refused.controls
    assert refused.follow("Plan again").path == "/schedules/generate/"
    assert statuses() == ["approved"]


def test_the_author_may_have_to_ask_somebody_else(demo, planner, as_planner, as_administrator):
    SiteSettings.objects.update(second_person_approves=True)
    pk = demo.version(user=planner).pk
    assert "somebody else has to approve it" in as_planner.visit("approve", pk).all(css_class="warning")[0]
    assert "Version 1 is approved." in as_administrator.visit("approve", pk).press("Approve")


def test_a_what_if_cannot_be_approved_from_its_address_either(demo, as_planner):
    pk = demo.version(what_if=[services.ExtraUnit("PM-1")]).pk
    assert "cannot be approved or published" in as_planner.visit("approve", pk).all(css_class="warning")[0]
    assert statuses() == ["draft"]


def test_a_draft_that_has_lain_too_long_names_the_starts_that_have_passed(demo, as_planner):
    pk = demo.version().pk
    demo.set_clock(0.5)
    assert "should have started" not in as_planner.visit("approve", pk)
    demo.set_clock(2)
    services.record_fill(demo.fill("2-3"), None, started=demo.at(0), awaiting_pour=True)
    (warning,) = [each for each in as_planner.visit("approve", pk).all("p") if "should have started" in each]
    assert "1-1" in warning
    assert "2-3" not in warning
