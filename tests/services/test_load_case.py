"""A case file goes into the database, and comes out again the same."""

import pytest

from backfillplanner.models import SiteSettings
from equipment.models import EquipmentType, Failure, Kind, Outage, Unit
from scheduling import services
from scheduling.demo import HOUR_0
from scheduling.engine.files import parse_case
from scheduling.models import Fill, Level
from tests.cases import case_named


def in_effect(case):
    stopes = {stope.id: stope for stope in case.stopes}
    units = [unit.model_copy(update={"levels": unit.levels and set(unit.levels)}) for unit in case.units]
    return case.steps, units, stopes, case.at_once, case.overdue_weight


def actions(loaded):
    return {(each.name, each.action) for each in loaded if each.action != "unchanged"}


def edited(case, part, id, /, **values):
    data = case.to_data()
    next(each for each in data[part] if each["id"] == id).update(values)
    return parse_case(data)


def test_the_demo_is_the_papers_case(demo):
    demo.add_history()
    case = services.export_case()
    assert in_effect(case) == in_effect(case_named("shandong"))
    assert [stope.id for stope in case.stopes] == [stope.id for stope in case_named("shandong").stopes]
    assert (case.origin.isoformat(), case.time_zone) == ("2027-03-01T08:00:00+08:00", "Asia/Shanghai")
    assert EquipmentType.objects.get(kind__name="mixer").units.count() == 6


@pytest.mark.parametrize("name", ["shandong-day4", "shandong-table5", "site-27", "lean-27"])
def test_a_case_comes_back_as_it_went_in_and_twice_changes_nothing(db, name):
    case = case_named(name)
    services.load_case(case, None)
    assert in_effect(services.export_case()) == in_effect(case)
    assert actions(services.load_case(case, None)) == set()


def test_a_live_sites_export_imports_unchanged(demo):
    services.split_fill(demo.fill("9-2"), None, 2, 24)
    services.update_fill(demo.fill("8-2"), {"after": [("1-1", 200)]}, None)
    demo.published()
    demo.set_clock(60)
    services.accept_as_planned(None)
    Outage.objects.create(unit=demo.unit("PM-1"), start=demo.at(90))
    Failure.objects.create(unit=demo.unit("PM-2"), at=demo.at(59), downtime_h=5)
    revisions = dict(Fill.objects.values_list("pk", "revision"))
    case = services.export_case()
    assert actions(services.load_case(case, None)) == set()
    assert services.export_case() == case
    assert dict(Fill.objects.values_list("pk", "revision")) == revisions


def test_a_changed_case_changes_only_what_differs(demo, planner):
    case = edited(services.export_case(), "stopes", "1-1", ready_h=5)
    wear = case.units[5].wear.to_data() | {"eta_h": 900, "ages_h": [100]}
    case = edited(case, "units", "PM-1", wear=wear)
    assert actions(services.load_case(case, planner)) == {("1-1", "changed"), ("PM-1", "changed")}
    assert in_effect(services.export_case()) == in_effect(case)
    assert demo.unit("PM-2").wear.eta_h == 969
    assert demo.unit("PM-1").history.first().history_user == planner


def test_a_site_with_stopes_keeps_its_clock(demo):
    case = services.export_case()
    services.set_planning_date(None, None)
    services.load_case(case, None)
    assert SiteSettings.load().planning_date is None
    assert demo.fill("1-1").ready == HOUR_0


def test_a_dry_run_saves_nothing(db):
    loaded = services.load_case(case_named("shandong"), None, dry_run=True)
    assert sum(each.what == "stope" and each.action == "new" for each in loaded) == 27
    assert not Kind.objects.exists()


@pytest.mark.parametrize(
    ("part", "id", "values", "words"),
    [
        ("stopes", "1-1", {"weight": 5000}, "Stope 1-1, priority"),
        ("stopes", "1-1", {"level": "x" * 150}, "at most 100 characters"),
        ("stopes", "1-1", {"level": "a\x00"}, "cannot be stored"),
        ("units", "PM-1", {"id": "a\x00"}, "cannot be stored"),
        ("units", "PM-1", {"silo": {"capacity_t": 5, "reserve_t": 5, "refill_h": 1}}, "Unit PM-1, reserve_t"),
    ],
)
def test_what_the_site_cannot_hold_is_named_and_nothing_is_saved(db, part, id, values, words):
    with pytest.raises(services.Invalid, match=words):
        services.load_case(edited(case_named("shandong"), part, id, **values), None)
    assert [model.objects.count() for model in (Unit, Level, SiteSettings)] == [0, 0, 0]


def test_other_steps_are_refused_once_there_are_stopes(demo):
    data = case_named("shandong").to_data()
    data["steps"][0]["name"] = "Barricade"
    with pytest.raises(services.WrongState, match="other steps"):
        services.load_case(parse_case(data), None)


def test_a_code_with_a_slash_is_a_lift_only_if_it_waits_for_the_one_below(db):
    case = edited(case_named("shandong"), "stopes", "1-2", id="1-1/2", after=[{"stope": "1-1", "cure_h": 4}])
    case = edited(case, "stopes", "2-2", id="2-1/2")
    services.load_case(case, None)
    assert Fill.objects.filter(lift=2).get().label == "1-1/2"
    assert in_effect(services.export_case()) == in_effect(case)
