"""Each figure is worked out by hand. The small mine's stopes prepare for 4 h, pour 800 t in 8 h, and clean for 1 h."""

from datetime import date, datetime, timedelta

import pytest

from backfillplanner.models import SiteSettings
from scheduling import services
from scheduling.demo import HOUR_0, ZONE
from scheduling.models import Fill, Recipe
from scheduling.performance.period import period_of
from scheduling.performance.plans import _in_force_from
from scheduling.performance.report import performance
from tests.paste_mine import stope
from tests.strength import pour


def report():
    return performance(period_of())


def test_a_week_with_a_late_start_an_overrun_and_a_missed_start(small):
    recipe = Recipe.objects.create(name="Paste", binder_percent=5, binder_price=100)
    small.published()  # A and B at 0, C at 20, D at 40
    Fill.objects.filter(stope__code__in="AB").update(recipe=recipe)
    pour(small, "A", 0, 13, now=50)
    pour(small, "B", 3, 18, now=50, tonnes_placed=900)
    pour(small, "C", 22, 35, now=50)

    found = report()

    assert found.figures.total == {
        "planned_t": 3 * 800 + 600,
        "placed_t": 800 + 900 + 800,
        "placed_share": 0.8333,
        "starts_due": 4,
        "starts_on_time": 2,
        "on_time_share": 0.5,
        "void_stopes": 1,
        "void_t": 800,
        "binder_t": 85,
        "binder_cost": 8500,
        "hours_lost": 17,
    }
    assert found.hours_lost.total == {"late_start": 3 + 2 + 10, "overrun": 2}
    assert found.gaps == ["No recipe gives the binder of 800 t that were placed, so that binder is not counted."]


def test_each_hour_is_held_against_the_plan_that_was_then_in_force(small):
    small.published()
    pour(small, "A", now=30)
    services.record_fill(small.fill("B"), None, started=small.at(0), finished=small.at(13), units=["Team", "M2"])
    small.published(unrecorded="not_done")  # C now waits until 36 for a refill, and pours from 40
    small.version(unrecorded="not_done")
    small.set_clock(44)

    found = report()

    total = found.figures.total
    assert (total["planned_t"], total["starts_due"], total["starts_on_time"]) == (1600 + 600 + 400, 5, 2)
    assert found.hours_lost.total == {"refill": 6, "late_start": 10 + 8 + 4}


def test_a_pour_over_sunday_midnight_is_shared_and_its_rest_stays_void(small):
    monday = date(2027, 3, 8)
    midnight = small.hour(datetime(2027, 3, 8, tzinfo=ZONE))
    pour(small, "A", midnight - 6, midnight + 4, now=midnight + 10, tonnes_placed=600, full=False)

    found = report()

    before, after = found.figures.weeks[monday - timedelta(weeks=1)], found.figures.weeks[monday]
    assert (before["placed_t"], before["void_t"], before["void_stopes"]) == (200, 3200 - 200, 4)
    assert (after["placed_t"], after["void_t"], after["void_stopes"]) == (400, 3200 - 600, 4)
    assert (after["placed_share"], after["binder_t"]) == (None, None)
    assert found.hours_lost.weeks[monday] == {"interrupted": 6, "unplanned": 3 * 10}


def test_the_cure_between_stages_is_no_loss_and_a_new_price_leaves_the_past_alone(paste):
    stope("801", stope_tonnes=2000)
    barricade, plug = paste.fill("801 barricade"), paste.fill("801 plug")
    start = barricade.total_hours + plug.cure_hours + 5
    paste.set_clock(start + plug.total_hours + 1)
    for fill, hour in ((barricade, 0), (plug, start)):
        services.record_fill(fill, None, started=paste.at(hour), finished=paste.at(hour + fill.total_hours))
    for price, hour in ((100, 1), (300, 1000)):
        plug.recipe.binder_price, plug.recipe._history_date = price, paste.at(hour)
        plug.recipe.save()
    Recipe.history.filter(binder_price=None).update(history_date=paste.at(0))

    total = report().figures.total

    assert (total["hours_lost"], total["void_stopes"], total["void_t"]) == (5, 1, 1700)
    assert (total["binder_t"], total["binder_cost"]) == (300 * 7 / 100, 2100)


def test_an_empty_site_has_weeks_of_nothing_that_follow_the_clocks(db):
    site = SiteSettings.load()
    site.time_zone, site.planning_date = "Europe/Stockholm", HOUR_0 + timedelta(weeks=8)
    site.save()
    period = period_of(date(2027, 3, 28), date(2027, 3, 28))
    assert (period.end.timestamp() - period.start.timestamp()) / 3600 == 167
    assert set(performance(period).figures.total.values()) == {0, None}


@pytest.mark.parametrize(("origin", "expected"), [(0, 5), (48, 48), (-1000, -1000)])
def test_a_version_is_in_force_once_it_is_published_and_has_begun(origin, expected):
    origin, published, expected = (HOUR_0 + timedelta(hours=hours) for hours in (origin, 5, expected))
    assert _in_force_from(origin, HOUR_0, published) == expected
