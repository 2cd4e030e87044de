"""Files and the pours that a breakdown has interrupted."""

from scheduling import services
from tests.imports.files import actions, exported, load
from tests.services.looks import state


def test_an_imported_failure_stops_the_pour_and_the_exported_rest_reads_back_as_itself(small):
    small.set_clock(10)
    services.record_fill(small.fill("A"), None, started=small.at(0), units=["M1"])
    load("records", "Unit,Type,Date,Downtime (h)\nM1,failure,2027-03-01 15:00,36\n")
    assert state("M1").stock_t == 700
    services.record_breakdown(small.fill("A"), None)
    stopes = exported("stopes")
    assert actions(load("stopes", stopes)) == ["unchanged"] * 4
    load("stopes", stopes.replace(b",500,", b",450,"))
    assert (small.fill("A").total_tonnes, small.fill("A (2)").total_tonnes) == (800, 450)
