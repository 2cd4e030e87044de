"""The small mine, in which D waits for a strength test of A."""

import pytest

from scheduling import services
from scheduling.services.strength_demands import demand_test
from scheduling.services.strength_tests import record_test


@pytest.fixture
def link(small):
    """A cure of 5 h, and 1 MPa at 2 days. A is planned from 0 to 13, so its test is due at 61."""
    services.update_fill(small.fill("D"), {"after": [("A", 5)]}, None)
    link = small.fill("D").cure_links.get()
    demand_test(link, None, 1, 2)
    return link


def pour(mine, label="A", start=0, end=13, *, now, **more):
    mine.set_clock(now)
    record = {"started": mine.at(start), "finished": end and mine.at(end), "units": ["Team", "M1"]}
    return services.record_fill(mine.fill(label), None, **record, **more)


def result(mine, mpa, age=2, sample="S1", label="A"):
    return record_test(mine.fill(label), None, sample=sample, age_days=age, mpa=mpa)
