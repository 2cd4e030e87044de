"""No page asks the database once for each stope."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from scheduling import services
from scheduling.models import Fill


def counts(demo, visitor):
    demo.set_clock(0)
    published = demo.published(unrecorded="not_done")
    draft = demo.version()
    demo.set_clock(3000)
    fill = demo.fill("2-1").pk
    pages = [(name,) for name in ("overview", "alerts", "stopes", "record", "generate", "schedules", "compare")]
    pages += [("schedule", published.pk), ("schedule-charts", published.pk), ("schedule", draft.pk)]
    pages += [("schedule-alerts", draft.pk), ("approve", draft.pk), ("stope", fill), ("record-stope", fill)]
    found = []
    for name, *arguments in pages:
        with CaptureQueriesContext(connection) as queries:
            assert visitor.get(name, *arguments).status_code == 200
        found.append((name, len(queries)))
    return found


def add_stopes(demo, numbers):
    """With cure links, pins, holds and records, which a careless page would fetch one by one."""
    sizes = {"level": "1", "hours": [8, 0.5, 3, 1, 0.5], "tonnes": [0, 0, 300, 100, 0]}
    rows = [
        {"code": f"N-{n}", "ready": demo.at(-50 + 6 * n), "after": [("1-1", 1)], "pinned_units": ["Team 1"], **sizes}
        | {"on_hold": n % 10 == 1}
        for n in numbers
    ]
    assert {outcome.action for outcome in services.upsert_fills(rows, None)} == {"new"}
    for n in numbers[::10]:
        times = {"started": demo.at(-20 * n - 40), "finished": demo.at(-20 * n - 27)}
        services.record_fill(demo.fill(f"N-{n}"), None, **times, units=["Team 1", "PM-2", "SC-1"])


def test_the_count_does_not_grow_with_the_stopes(demo, as_planner):
    demo.published()  # So that in both counts the versions are based on an earlier one.
    add_stopes(demo, range(3))
    few = counts(demo, as_planner)
    add_stopes(demo, range(3, 123))
    assert Fill.objects.count() == 150
    assert [
        name for (name, before), (_, after) in zip(few, counts(demo, as_planner), strict=True) if after > before
    ] == []
