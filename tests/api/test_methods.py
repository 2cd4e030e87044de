NEW = {"stope": "801", "level": "1", "ready": "2027-03-05T08:00", "method": "Longhole paste"}


def test_another_method_leaves_the_lists_of_the_default_as_they_are(as_planner):
    steps = as_planner.listed("steps/", "name")
    as_planner.create("methods/ready-made/", {"method": "paste"})
    assert as_planner.listed("steps/", "name") == steps
    wall = as_planner.create("stopes/", NEW | {"volume_m3": 500, "task_id": "T7"})
    assert (wall["label"], wall["hours"]) == ("801 barricade", [0] * 5)
    assert wall["work"] == [{"step": "Barricade", "hours": 16, "tonnes": 0}]
    assert list(as_planner.patch(f"stopes/{wall['id']}/", {"hours": [1] * 5}, expect=400)) == ["hours"]

    plug = as_planner.get("stopes/", task_id="T7")["results"][1]
    assert as_planner.patch(f"stopes/{plug['id']}/", plug) == plug
    larger = as_planner.patch(f"stopes/{plug['id']}/", plug | {"volume_m3": 600})
    assert [work["tonnes"] for work in larger["work"]] == [0, 180, 0]


def test_a_method_is_saved_whole_or_not_at_all(as_planner):
    method = as_planner.create("methods/ready-made/", {"method": "paste"})
    route, (wall, plug, main) = f"methods/{method['id']}/", method["stages"]
    faulty = {"density": 3, "stages": [wall, plug | {"steps": ["Sweeping"]}, main]}
    assert "Sweeping" in as_planner.patch(route, faulty, expect=400)["stages"][0]
    assert as_planner.get(route) == method
    changed = as_planner.patch(route, method | {"stages": [wall, {"name": "plug", "cure_hours": 96}, main]})
    assert changed["stages"] == [wall, plug | {"cure_hours": 96}, main]
    as_planner.patch(route, method, expect=409)


def test_a_recipe_is_checked_and_kept(as_planner):
    assert list(as_planner.create("recipes/", {"name": "Lean", "binder_percent": 101}, 400)) == ["binder_percent"]
    recipe = as_planner.create("recipes/", {"name": "Lean", "binder_percent": 3})
    assert as_planner.patch(f"recipes/{recipe['id']}/", {"binder_price": 180})["binder_price"] == 180
    as_planner.delete(f"recipes/{recipe['id']}/")


def test_stages_that_do_not_add_up_to_the_size_are_warned_of(as_planner):
    as_planner.create("methods/ready-made/", {"method": "paste"})
    assert as_planner.create("stopes/", NEW | {"stope_tonnes": 1000})["warnings"] == []
    main = as_planner.get("stopes/", stope="801")["results"][2]
    changed = as_planner.patch(f"stopes/{main['id']}/", {"work": [{"step": "Main pour", "tonnes": 500}]})
    assert [each["text"] for each in changed["warnings"]] == [
        "Stope 801 is planned with 650 t, but its size gives 1000 t."
    ]
    assert as_planner.get("stopes/", stope="801")["results"][0]["warnings"] == changed["warnings"]
