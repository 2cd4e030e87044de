from equipment.models import Outage, Unit
from scheduling import services
from scheduling.documents import timetable_of
from tests.reports.reading import flat, pdf


def test_a_stope_that_fits_no_gap_is_warned_of_on_the_page_and_in_the_pdf(small, as_viewer):
    for unit in Unit.objects.all():
        for day in range(3):
            Outage.objects.create(unit=unit, start=small.at(24 * day + 1), end=small.at(24 * day + 24))
    version = small.version()
    first = next(note.text for note in version.warnings if note.params["stope"] == "A")
    assert "because it fits no gap between the outages of" in first
    assert "at hour" not in first
    assert first in as_viewer.visit("schedule", version.pk).part("warnings")
    assert "because it fits no gap between the outages of" in flat(pdf(timetable_of(version)))[0]
    edited = services.move_stope(version, None, "A", small.at(200))
    assert "A" not in [note.params["stope"] for note in edited.warnings]
    assert len(edited.warnings) == len(version.warnings) - 1
