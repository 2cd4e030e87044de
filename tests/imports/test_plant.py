"""Importing levels and units."""

import pytest

from backfillplanner.errors import InputError
from backfillplanner.tabular.layout import ColumnsMissing
from backfillplanner.tabular.questions import Undecided
from scheduling.models import Level
from tests.imports.files import actions, faults, load, row_counts

WEAR = "Unit,Kind,Equipment type,Shape β,Scale η (h),Threshold,Maintenance time,Age after maintenance\n"


def reach(unit):
    return unit.reaches_every_level, [level.name for level in unit.levels.all()]


def test_levels_come_with_the_units_that_reach_them(demo):
    assert actions(load("levels", "中段,管路\n12,sc-3、SC-4\n11,SC-3\n")) == ["new", "changed"]
    assert [unit.code for unit in Level.objects.get(name="12").units.all()] == ["SC-3", "SC-4"]
    assert "11" not in reach(demo.unit("SC-4"))[1]


def test_faulty_levels(demo):
    assert faults(load("levels", f"Level,Units\n12,SC-9\n12,\n{'x' * 101},\n")) == [
        "row 2, column “Units”: There is no unit “SC-9”.",
        "row 3, column “Level”: “12” is already in row 2.",
        "row 4, column “Level”: Ensure this value has at most 100 characters (it has 101).",
    ]
    assert Level.objects.count() == 11


def test_a_new_type_takes_the_common_values_and_a_unit_keeps_what_differs(demo):
    rows = "".join(f"M{n},Mixer,Twin shaft,2,{eta},80%,12,0\n" for n, eta in enumerate((700, 900, 900)))
    assert actions(load("units", WEAR + rows)) == ["new"] * 3
    odd, usual = demo.unit("M0"), demo.unit("M1")
    assert (usual.equipment_type.eta_h, usual.eta_h, odd.eta_h) == (900, None, 700)
    assert (odd.wear.threshold, odd.kind.name) == (0.8, "mixer")


def test_a_value_given_to_all_units_of_a_type_goes_to_the_type(demo):
    load("units", "Unit,Eta\nPM-1,800\n")
    assert (demo.unit("PM-1").eta_h, demo.unit("PM-2").wear.eta_h) == (800, 969)
    preview = load("units", "Unit,Eta\n" + "".join(f"PM-{n},900\n" for n in range(1, 7)))
    assert str(preview.lines[0].changes[0]) == "Scale η (h): 800 → 900"
    assert (demo.unit("PM-1").eta_h, demo.unit("PM-1").equipment_type.eta_h) == (None, 900)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("9-11; 2", (False, ["2", "9", "10", "11"])), ("no level", (False, [])), ("", (True, [])), ("All", (True, []))],
)
def test_the_levels_that_a_unit_reaches(demo, cell, expected):
    load("units", f"Unit,Kind,Levels\nSC-9,管路,{cell}\n")
    assert reach(demo.unit("SC-9")) == expected


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (WEAR + "M,mixer,,2,100,0.8,12,500", "column “Threshold”: M would miss the threshold"),
        (WEAR + "M,mixer,,2,900,,12,0", "column “Threshold”: M has β or η"),
        (WEAR + "M,,,,,,,", "column “Kind”: The cell is empty."),
        ("Unit,Kind,Silo capacity\nM,mixer,900", "column “Refill time (h)”: Give the time that a refill takes"),
        ("Unit,Reserve\nPM-1,5000", "column “Reserve”: The reserve must be less than the capacity"),
        ("Unit,Levels\nSC-1,99", "column “Levels”: There is no level “99”."),
        ("Unit,Members\nWater,a; b", "has entries in the ledger, so it must stay."),
    ],
)
def test_the_ledger_refuses_nonsense_and_nothing_is_kept(demo, text, fault):
    before = row_counts()
    (found,) = faults(load("units", text))
    assert fault in found
    assert row_counts() == before


def test_a_strange_kind_is_asked_about_once(demo):
    with pytest.raises(Undecided, match="--kind Blender=crew"):
        load("units", "Unit,Kind\nM1,Blender\n")
    load("units", "Unit,Kind\nM1,Blender\nP1,Pump\n", {"kind:Blender": "mixer", "kind:Pump": "new"})
    load("units", "Unit,Kind\nM2,Blender\n")
    assert [demo.unit(code).kind.name for code in ("M2", "P1")] == ["mixer", "Pump"]


def test_greek_letters_that_a_code_page_has_spoilt(demo):
    row = "M,mixer,,2,900,0.8,12,0"
    with pytest.raises(ColumnsMissing, match="Shape β"):
        load("units", WEAR.replace("β", "â") + row)
    load("units", (WEAR + row).encode("cp1252", "replace"))
    assert (demo.unit("M").beta, demo.unit("M").eta_h) == (2, 900)


def test_more_units_than_a_plan_can_have(demo):
    with pytest.raises(InputError, match="more than 500 units"):
        load("units", "Unit,Kind\n" + "".join(f"T{n},crew\n" for n in range(501)))
