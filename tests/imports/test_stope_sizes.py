"""Stopes that are given by one figure, and exports of mine-planning programs."""

import csv

import pytest

from backfillplanner.errors import InputError
from scheduling import services
from scheduling.imports.kinds.stopes import Stopes
from scheduling.imports.running import run_import
from scheduling.models import CureLink
from tests.paste_mine import figures

EXPORT = """Task ID,Name,Level,Finish,Volume,Predecessors
1041,801,1,2027-03-01 08:00,500,
1042,802,1,2027-03-04 08:00,600,"1041FS+14d, 77"
1043,803,1,2027-03-05 08:00,700,1042
"""


def take(text):
    return run_import(Stopes(), text.encode(), "stopes.csv", user=None)


def test_one_column_of_tonnes_is_enough_and_a_large_pour_is_split(small):
    assert take("Stope,Level,Ready,Tonnes\nE,1,2027-03-04,1900\n").saved
    assert figures("E") == [("pour 1", 950, 15), ("pour 2", 950, 11)]


def test_a_volume_in_another_unit_is_not_taken_for_cubic_metres(paste):
    with pytest.raises(InputError):
        take("Stope,Level,Ready,Volume (ft3)\nE,1,2027-03-04,1900\n")


def test_a_planning_export_comes_in_and_gets_its_dates_back(paste):
    preview = take(EXPORT)
    assert preview.saved
    assert any("77" in note for note in preview.notes)
    links = [(link.fill.label, link.after.label, link.cure_hours) for link in CureLink.objects.all()]
    assert links == [("802 barricade", "801 main pour", 336), ("803 barricade", "802 main pour", 672)]
    paste.published()
    text = Stopes().write("csv").decode("utf-8-sig")
    first = next(csv.DictReader(text.splitlines()))
    # 16 h, 24 h of cure, 4.5 h, 72 h of cure and 12 h; then 28 days.
    assert [first[key] for key in ("Task id", "Filled at", "Cured at")] == [
        "1041",
        "2027-03-06 16:30",
        "2027-04-03 16:30",
    ]
    paste.set_clock(20)
    services.record_fill(paste.fill("801 barricade"), None, started=paste.at(0), finished=paste.at(16))
    for again in (text, EXPORT):
        assert {line.action for line in take(again).lines} == {"unchanged"}
