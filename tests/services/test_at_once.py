"""Two people at the same moment, each with a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.db import connection

from equipment.models import Refill, Usage
from scheduling import services
from scheduling.models import Schedule

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(*actions):
    """Whether each succeeded. Anything but a refusal fails the test."""
    barrier = Barrier(len(actions))

    def attempt(action):
        try:
            barrier.wait()
            action()
        except services.Refusal:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(len(actions)) as pool:
        return sorted(pool.map(attempt, actions))


def test_publishing_leaves_exactly_one_version_published(small):
    runs = [services.request_run(None, solver="traditional") for _ in range(3)]
    assert all(at_once(*(partial(small.work_off, run) for run in runs * 2)))
    first, *others = (services.approve(version, None) for version in Schedule.objects.all())
    assert at_once(*[partial(services.publish, first, None)] * 3) == [False, False, True]
    assert all(at_once(*(partial(services.publish, version, None) for version in others)))
    assert sorted(Schedule.objects.values_list("status", flat=True)) == ["published", "superseded", "superseded"]


def test_edits_and_records_are_neither_lost_nor_doubled(small):
    fill = small.fill("D")
    edits = [partial(services.update_fill, fill, {"priority": n, "revision": 1}, None) for n in (2, 3, 4)]
    assert at_once(*edits) == [False, False, True]
    small.published()
    small.set_clock(60)
    assert all(at_once(*[partial(services.accept_as_planned, None)] * 3))
    assert (Usage.objects.count(), Refill.objects.count()) == (8, 2)
