"""When everything is ready at once, and dates decide."""

from random import Random

import pytest

from scheduling.engine.case import Case
from scheduling.engine.options import Options
from scheduling.engine.search.horizon import encoded
from scheduling.engine.search.orders import bottleneck
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.solve import solve
from tests.engine.builders import SILO, case_of, mixer, stope


def backlog(jobs, lines):
    """`jobs` are hours and a due time. Only lateness costs. `lines` are the outages of each."""
    stopes = [
        {"id": f"S{n}", "level": "1", "ready_h": 0, "hours": [hours], "tonnes": [0], "weight": 0, "due_h": due}
        for n, (hours, due) in enumerate(jobs)
    ]
    units = [{"id": f"L{n}", "kind": "line", "outages_h": outages} for n, outages in enumerate(lines)]
    return Case.model_validate({"steps": [{"name": "Fill", "needs": ["line"]}], "units": units, "stopes": stopes})


def test_the_first_plan_already_knows_the_dates():
    random, jobs, end = Random(1), [], 0
    for _ in range(300):
        end += (hours := random.randint(1, 30))
        jobs.append((hours, end))
    random.shuffle(jobs)
    assert solve(backlog(jobs, [[]]), Options(generations=0)).figures.objective == 0


@pytest.mark.parametrize("seed", range(3))
def test_lines_are_packed_to_the_hour_before_they_go_out_of_service(seed):
    random, jobs, lines = Random(seed), [], []
    for _ in range(6):
        hours = [random.randint(5, 40) for _ in range(15)]
        jobs += [(one, 1000) for one in hours]
        lines.append([[sum(hours), 5000]])
    random.shuffle(jobs)
    assert solve(backlog(jobs, lines), Options(generations=3)).figures.objective == 0


def test_a_backlog_does_not_depend_on_the_cores():
    random = Random(2)
    case = backlog([(random.randint(1, 99), random.randint(100, 1500)) for _ in range(90)], [[], [], [[900, 5000]]])
    assert (
        solve(case, Options(generations=1, workers=1)).stopes == solve(case, Options(generations=1, workers=3)).stopes
    )


def test_a_silo_with_no_room_counts_no_more_than_one_refill_against_a_stope():
    """A time beyond any plan would lead the compiled code past the end of its table of outages."""
    case = case_of(stope("A"), mixers=[mixer(silo=SILO), mixer("PM-2", silo=SILO | {"reserve_t": 1000})])
    kind, claims = bottleneck(encoded(case, Parameters())[0])
    assert (kind, claims.tolist()) == ("mixer", [(4 + 10) * 60])
