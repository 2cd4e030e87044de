import pytest

from backfillplanner.errors import InputError
from scheduling import services
from scheduling.models import StrengthDemand, StrengthTest
from tests.imports.files import actions, exported, faults, load
from tests.strength import pour

HEADER = "Stope,Sample ID,Age,UCS (MPa),Reason for the correction\n"


def test_results_import_once_and_change_only_with_a_reason(small, link):
    pour(small, now=70)
    results = HEADER + "a,007,2,0.4,\nA,008,1,0.2,\n"
    assert actions(load("strength", results, dry_run=True)) == ["new", "new"]
    assert not StrengthTest.objects.exists()
    assert load("strength", results).saved
    assert actions(load("strength", exported("strength", "xlsx"))) == ["unchanged", "unchanged"]

    refused = load("strength", HEADER + "A,009,2,1,\nA,009,2,2,\nA,007,2,1.4,\nB,1,2,1,\nZ,1,2,1,\nA,1,2,900,\n")
    columns = ["Sample ID", "Reason for the correction", "Stope", "Stope", "UCS (MPa)"]
    assert [fault.column for fault in refused.faults] == columns
    assert (StrengthTest.objects.count(), services.held_back()) == (2, {"D": "A"})
    assert actions(load("strength", HEADER + "A,007,2,1.4,Retyped\n")) == ["changed"]
    assert services.held_back() == {}


@pytest.mark.parametrize("header", ["Pour,Sample,Age,Strength (kPa)", "Pour,Sample,Age (h),Strength"])
def test_another_unit_is_not_taken_for_mpa_or_days(small, header):
    pour(small, now=700)
    with pytest.raises(InputError):
        load("strength", f"{header}\nA,S1,24,30\n")


def test_no_file_lowers_or_drops_a_demand(small, link):
    assert actions(load("demands", exported("demands"))) == ["unchanged"]
    assert actions(load("stopes", exported("stopes"))) == ["unchanged"] * 4
    header = "Stope,Waits for,MPa,Age\n"
    assert "signed a release" in faults(load("demands", header + "D,A,0.5,2\n"))[0]
    assert "no cure link" in faults(load("demands", header + "C,A,0.5,2\n"))[0]
    assert "signed a release" in faults(load("stopes", "Stope,Waits for,Cure (h)\nD,B,5\n"))[0]
    assert load("demands", header + "D,A,1.5,2\n").saved
    assert StrengthDemand.objects.get().mpa == 1.5
