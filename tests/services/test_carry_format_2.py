"""A working mine's case goes into an empty site and comes out with every rule: the two have the same plans."""

import json
import re
from pathlib import Path

import pytest

from scheduling import services
from scheduling.engine.check import broken_rules
from scheduling.engine.figures import figures
from scheduling.engine.files import parse_case
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from tests.cases import CASES, case_named
from tests.engine.random_cases import planned_case

FILES = sorted(path for folder in ("working", "risk") for path in (CASES / folder).glob("*.json"))
NAMES = [f"{path.parent.name}/{path.stem}" for path in FILES if path.stem not in ("best", "marks")]


def renamed(plan, ids):
    stopes = tuple(stope.model_copy(update={"id": ids[stope.id]}) for stope in plan.stopes)
    return plan.model_copy(update={"stopes": stopes, "reasons": None})


def risk_figures(case):
    return [step.spread or 0 for step in case.steps], {unit.id: unit.wear.repair_h for unit in case.units if unit.wear}


def assert_carried(case):
    labels = [row.name for row in services.load_case(case, None) if row.what == "stope"]
    ids = dict(zip((stope.id for stope in case.stopes), labels, strict=True))
    back = services.export_case()
    plan = solve(case, Options(solver="dispatch"))
    carried = renamed(plan, ids)
    assert broken_rules(back, carried) == []
    assert figures(back, carried) == figures(case, plan)
    # A lost rule would let the search, which has to keep none but the export's, break it.
    own = solve(back, Options(generations=2, population=4, start=carried))
    returned = renamed(own, {label: id for id, label in ids.items()})
    assert broken_rules(case, returned) == []
    assert figures(case, returned) == figures(back, own)
    assert risk_figures(back) == risk_figures(case)


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_case(db, name):
    assert_carried(case_named(name))


def test_the_manuals_example(db):
    manual = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")
    example = next(text for text in re.findall(r"```json\n(.*?)```", manual, re.S) if "backfill-case/2" in text)
    assert_carried(parse_case(json.loads(example)))


def as_at_a_mine(case):
    """Without what a site refuses: work of no length, and tonnes in no time."""
    data = case.to_data()
    for stope in data["stopes"]:
        stope["hours"] = [
            hours or (1 if tonnes else 0) for hours, tonnes in zip(stope["hours"], stope["tonnes"], strict=True)
        ]
        if not any(stope["hours"]):
            stope["hours"][0] = 1
        # A site takes a stope that is under way to be unfinished.
        if (start := stope.get("pin", {}).get("start_h", 0)) >= 0 or start + sum(stope["hours"]) <= 0:
            stope.pop("pin", None)
    return parse_case(data)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_case(db, seed):
    assert_carried(as_at_a_mine(planned_case(seed, working=True)[0]))
