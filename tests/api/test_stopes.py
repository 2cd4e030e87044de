import pytest

from scheduling.models import Fill, Level

NEW = {"stope": "三中段1号采场", "level": "3", "ready": "2027-03-05T08:00", "tonnes": [0, 0, 700, 100, 0]}


def test_add_change_and_delete(as_planner, planner):
    made = as_planner.create("stopes/", NEW | {"after": [{"stope": "3-2", "cure_h": 24}], "pinned_units": ["PM-2"]})
    assert (made["label"], made["ready"], made["status"]) == (NEW["stope"], "2027-03-05T08:00:00+08:00", "waiting")
    assert (made["after"], made["pinned_units"]) == ([{"stope": "3-2", "cure_h": 24}], ["PM-2"])
    assert made["hours"][2] > 0
    route = f"stopes/{made['id']}/"
    assert as_planner.patch(route, made) == made
    assert as_planner.patch(route, {"priority": 3}) == made | {"priority": 3, "revision": made["revision"] + 1}
    assert Fill.objects.get(pk=made["id"]).history.first().history_user == planner
    assert list(as_planner.create("stopes/", NEW, expect=400)) == ["stope"]
    as_planner.delete(route)
    as_planner.get(route, expect=404)


def test_an_edit_of_an_old_revision_is_refused(as_planner, demo):
    route = f"stopes/{demo.fill('7-1').pk}/"
    seen = as_planner.get(route)["revision"]
    as_planner.patch(route, {"note": "first", "revision": seen})
    as_planner.patch(route, {"note": "second", "revision": seen}, expect=409)
    assert demo.fill("7-1").note == "first"


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"level": "99"}, ["level"]),
        ({"hours": [1, 2]}, ["hours"]),
        ({"hours": [1, 1, -1, 1, 1]}, ["hours", "2"]),
        ({"hours": [1, 1, "x", 1, 1]}, ["hours", "2"]),
        ({"ready": "4/3/2027"}, ["ready"]),
        ({"after": [{"stope": "1-1"}]}, ["after", "0", "cure_h"]),
        ({"stope": "a\x00"}, ["stope"]),
        ({"prority": 2}, ["prority"]),
    ],
)
def test_a_fault_names_its_place(as_planner, demo, change, place):
    answers = [
        as_planner.create("stopes/", NEW | change, expect=400),
        as_planner.patch(f"stopes/{demo.fill('7-1').pk}/", change, expect=400),
        as_planner.post("stopes/bulk/", {"rows": [NEW | {"stope": "sound"}, NEW | change]}, expect=400)["rows"]["1"],
    ]
    for answer in answers:
        for key in place:
            assert list(answer) == [key]
            answer = answer[key]
        assert isinstance(answer[0], str)
    assert Fill.objects.count() == 27


def test_bulk_upsert_can_be_tried_first_and_repeated(as_planner):
    def actions(**options):
        rows = [NEW | {"level": "12"}, {"stope": "1-1", "priority": 2}, {"stope": "1-2"}]
        answer = as_planner.post("stopes/bulk/", {"rows": rows, "create_levels": True, **options})
        return [row["action"] for row in answer["rows"]]

    assert actions(dry_run=True) == ["new", "changed", "unchanged"]
    assert (Fill.objects.count(), Level.objects.filter(name="12").exists()) == (27, False)
    assert actions() == ["new", "changed", "unchanged"]
    assert actions() == ["unchanged"] * 3


def test_what_is_listed_can_be_sent_back_unchanged(as_planner):
    answer = as_planner.post("stopes/bulk/", {"rows": as_planner.get("stopes/")["results"]})
    assert [row["action"] for row in answer["rows"]] == ["unchanged"] * 27


def test_filters_and_pages(as_viewer, demo):
    assert as_viewer.listed("stopes/", "label", level="7") == ["7-1", "7-2", "7-3", "7-4"]
    assert as_viewer.listed("stopes/", "label", since=demo.at(144).isoformat()) == ["8-2", "9-2"]
    assert as_viewer.listed("stopes/", "label", status=["finished", "under_way"]) == []
    assert list(as_viewer.get("stopes/", status="lost", expect=400)) == ["status"]
    pages = [as_viewer.listed("stopes/", "id", page=page, page_size=10) for page in (1, 2, 3)]
    assert [pk for page in pages for pk in page] == as_viewer.listed("stopes/", "id")


def test_levels(as_planner):
    level = as_planner.create("levels/", {"name": "-500", "units": ["SC-3"]})
    assert as_planner.patch(f"levels/{level['id']}/", {"units": ["SC-3", "SC-4"]})["units"] == ["SC-3", "SC-4"]
    assert list(as_planner.create("levels/", {"name": "-500"}, expect=400)) == ["name"]
    assert "SC-9" in as_planner.create("levels/", {"name": "x", "units": ["SC-9"]}, expect=400)["units"][0]
    as_planner.delete(f"levels/{level['id']}/")
    (used,) = as_planner.listed("levels/", "id", name="7")
    assert "Stopes: 4" in as_planner.delete(f"levels/{used}/", expect=409)["detail"]


def test_an_actual_feeds_the_ledger_and_can_be_taken_back(as_planner, demo):
    def stock():
        return as_planner.listed("units/", "state", code="PM-2")[0]["stock_t"]

    demo.set_clock(20)
    route, before = f"actuals/{demo.fill('1-1').pk}/", stock()
    record = {"started": demo.at(0), "finished": demo.at(13), "tonnes_placed": 300, "units": ["PM-2", "SC-1"]}
    assert list(as_planner.put(route, record | {"finished": demo.at(21)}, expect=400)) == ["finished"]
    answer = as_planner.put(route, record)
    assert answer["status"] == "finished"
    assert stock() == pytest.approx(before - 300)
    assert as_planner.put(route, answer)["units"] == answer["units"]
    assert stock() == pytest.approx(before - 300)
    assert as_planner.listed("actuals/", "label", finished=True) == ["1-1"]
    assert as_planner.listed("actuals/", "label", finished=False) == []
    as_planner.delete(route)
    assert (stock(), as_planner.get(route)["started"]) == (before, None)


def test_unrecorded_work_is_asked_about_and_accepted(as_planner, demo):
    demo.published("traditional")
    demo.set_clock(30)
    due = as_planner.get("actuals/due/")
    assert len(as_planner.create("runs/", {}, expect=409)["faults"]) == len(due) > 1
    assert as_planner.post("actuals/as-planned/", {"keys": [due[0]["key"]]}) == due[:1]
    as_planner.post("actuals/as-planned/")
    assert as_planner.get("actuals/due/") == []
    as_planner.create("runs/", {})


def test_hours_alone_make_a_stope_with_a_warning_but_zero_tonnes_do_not(demo, as_planner):
    by_hours = {key: NEW[key] for key in ("stope", "level", "ready")} | {"hours": [8, 1, 7, 1, 1]}
    assert list(as_planner.create("stopes/", by_hours | {"tonnes": [0] * 5}, expect=400)) == ["tonnes"]
    assert list(as_planner.create("stopes/", NEW | {"due": "2027-03-04T08:00"}, expect=400)) == ["due"]
    assert [warning["code"] for warning in as_planner.create("stopes/", by_hours)["warnings"]] == ["no_tonnes"]


def test_a_short_record_is_warned_of_and_one_that_is_not_full_leaves_a_rest(as_planner, demo):
    demo.set_clock(40)
    route = f"actuals/{demo.fill('5-1').pk}/"
    record = {"started": demo.at(24), "finished": demo.at(37.5), "tonnes_placed": 415, "units": ["PM-2", "SC-1"]}
    stored = as_planner.put(route, record)
    assert (stored["rest"], [note["code"] for note in stored["warnings"]]) == (None, ["record_short"])
    stored = as_planner.put(route, record | {"full": False})
    assert as_planner.put(route, as_planner.get(route))["rest"] == stored["rest"]
    rest = as_planner.get(f"stopes/{stored['rest']}/")
    assert (rest["label"], sum(rest["tonnes"]), stored["warnings"]) == ("5-1 (2)", 826, [])
    assert as_planner.post("stopes/bulk/", {"rows": [rest]})["rows"][0]["action"] == "unchanged"


def test_due_work_names_the_breakdown_at_which_it_stops(as_planner, demo):
    mixer = next(stope.units["mixer"] for stope in demo.published().plan.stopes if stope.id == "1-1")
    demo.set_clock(14)
    demo.fail(mixer, 10)
    work = next(due for due in as_planner.post("actuals/as-planned/") if due["stope"] == "1-1")
    assert (work["breakdown"]["code"], demo.fill("1-1").tonnes_placed) == ("pour_stopped", 144.8)
