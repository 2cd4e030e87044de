"""The tutorial, from an empty site to its third published version, with the real server and worker."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User

from scheduling.models import Schedule
from scripts.tutorial import DOCS, follow_tutorial


def at(day, hour):
    return datetime(2027, 3, day, hour, tzinfo=ZoneInfo("Australia/Perth"))


def test_the_tutorial_can_be_followed_without_the_admin(site, open_site):
    page = open_site(site.serve().url, User.objects.create_superuser("admin"))
    visited, pictures = [], []
    page.on("framenavigated", lambda frame: visited.append(frame.url))
    page.goto("/")
    follow_tutorial(page, pictures.append)
    assert not [url for url in visited if "/admin/" in url]

    versions = Schedule.objects.order_by("number")
    assert [version.status for version in versions] == ["superseded", "superseded", "published"]
    first, second, third = ({entry.label: entry for entry in version.entries.all()} for version in versions)
    assert [shift.name for shift in versions[0].case.shifts] == ["Day shift", "Night shift"]
    assert sum(sum(stope.tonnes) for stope in versions[0].case.stopes if stope.id.startswith("401")) == 12_000
    # 16 h of work: ten until the blast, and six from the start of the night shift.
    assert (first["401 barricade"].start, first["401 barricade"].end) == (at(1, 7), at(2, 1))
    # A line check of 2 h, 9,200 t at 120 t/h to the half hour, a flush of 1 h, and the shutdown of 12 h.
    assert first["401 main pour"].end - first["401 main pour"].start == timedelta(hours=2 + 76.5 + 1 + 12)
    # The late barricade ended at 15:00 and cures for 24 h.
    assert (first["401 plug"].start, second["401 plug"].start) == (at(3, 1), at(3, 15))
    assert "402 barricade" in second
    assert {label.split()[0] for label in third} & {"402", "442"} == {"442"}
    assert any("402" in note.text and "strength test" in note.text for note in versions[2].warnings)
    assert pictures
    assert [name for name in pictures if not (DOCS / "images" / f"{name}.png").exists()] == []
