"""Files and the pours that a breakdown has interrupted."""

from django.core.management import call_command
from django.urls import reverse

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


def test_the_export_of_a_case_warns_of_a_breakdown_until_it_is_recorded(small, client, viewer, tmp_path, capsys):
    small.set_clock(10)
    services.record_fill(small.fill("A"), None, started=small.at(0), units=["M1"])
    small.fail("M1", 7)
    client.force_login(viewer)
    warning = "300 t of its 800 t placed. That is not recorded yet"
    call_command("export", "case", tmp_path / "case.json")
    assert warning in capsys.readouterr().err
    assert warning in client.get(reverse("imports:index")).text
    services.record_breakdown(small.fill("A"), None)
    assert "not recorded yet" not in client.get(reverse("imports:index")).text
