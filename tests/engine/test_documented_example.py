import re

from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case, parse_plan
from scheduling.engine.options import Options
from scheduling.engine.reasons import reasons, sentence
from scheduling.engine.solve import solve
from tests.processes import ROOT

CASE, WORKING_CASE, PLAN = re.findall(rb"```json\s(.*?)```", (ROOT / "docs" / "model.md").read_bytes(), re.DOTALL)


def test_the_plan_in_the_docs_is_the_best_for_the_case_in_the_docs():
    case, plan = parse_case(CASE), parse_plan(PLAN)
    assert broken_rules(case, plan) == []
    assert reasons(case, plan) == plan.reasons
    assert solve(case, Options(solver="exact")).lower_bound == plan.lower_bound


def test_the_working_mine_in_the_docs_is_planned_as_they_say():
    plan = solve(parse_case(WORKING_CASE), Options(solver="dispatch"))
    assert [entry.start_h for entry in plan.stopes] == [0, 76]
    assert list(map(sentence, plan.reasons)) == ["Paused 14 h for the night."]
