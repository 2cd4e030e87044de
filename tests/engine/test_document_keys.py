"""The keys of format 2 that documents read and no rule does."""

import json

import pytest

from backfillplanner.errors import InputError
from scheduling.engine.files import read_case, to_json
from scheduling.engine.stages import stope_names

NIGHT = {"name": "Night", "start": "18:00", "end": "06:00"}


def entry(id, follows=None, **more):
    when = {"follows": {"stope": follows, "cure_h": 1}} if follows else {"ready_h": 0}
    return {"id": id, "level": "1", "hours": [1], "tonnes": [10]} | when | more


@pytest.fixture
def read(tmp_path):
    def read(**keys):
        plant = {"steps": [{"name": "Fill", "needs": ["crew"]}], "units": [{"id": "Team", "kind": "crew"}]}
        (tmp_path / "case.json").write_text(json.dumps({"format": "backfill-case/2", "stopes": []} | plant | keys))
        return read_case(tmp_path / "case.json")

    return read


def test_they_are_written_back_as_format_2(read):
    keys = {
        "recipes": {"Plug": {"binder_share": 0.07, "binder_price": 150, "strength_mpa": 1, "strength_age_days": 28}},
        "currency": "EUR",
        "shifts": [NIGHT | {"days": [1, 2], "every_days": 4, "first_day": "2027-03-01"}],
    }
    written = json.loads(to_json(read(**keys, stopes=[entry("1", recipe="Plug", task_id="T-1")])))
    assert written.items() >= (keys | {"format": "backfill-case/2"}).items()
    assert written["stopes"][0].items() >= {"recipe": "Plug", "task_id": "T-1"}.items()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"recipes": {"Plug": {}}, "stopes": [entry("1", recipe="Plugg")]}, 'Stope 1 has the recipe "Plugg".*Plug'),
        ({"recipes": {"Plug": {"binder_share": 7}}}, "recipes.Plug.binder_share must be at most 1"),
        ({"recipes": {"Plug": {"binder_shar": 0.1}}}, "binder_shar is not a known key.*binder_share"),
        ({"shifts": [NIGHT | {"end": "24:00"}]}, r"shifts\[0\].end must be a time of day"),
        ({"shifts": [NIGHT | {"first_day": "March"}]}, "first_day must be a date"),
        ({"shifts": [NIGHT | {"days": [8]}]}, '"Night" is on day 8, but its roster has only 7 days'),
    ],
)
def test_a_bad_one_is_refused_by_name(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(**keys)


@pytest.mark.parametrize(
    ("entries", "names"),
    [
        ([entry("801 plug"), entry("801 pour", "801 plug"), entry("802 pour")], ["801", "801", "802 pour"]),
        ([entry("5-1"), entry("5-1 (2)", "5-1")], ["5-1", "5-1"]),
        ([entry("wall"), entry("pour", "wall")], ["wall", "wall"]),
        ([entry("a"), entry("b", "a", stope="S"), entry("c", stope="S")], ["S", "S", "S"]),
        ([entry("5-1"), entry("5-2", "5-1"), entry("5-3"), entry("5-4", "5-3")], ["5-1", "5-1", "5-3", "5-3"]),
    ],
)
def test_entries_group_by_stope_or_else_by_chain(read, entries, names):
    assert list(stope_names(read(stopes=entries)).values()) == names
