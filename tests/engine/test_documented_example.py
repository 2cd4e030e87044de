import re

from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case, parse_plan
from scheduling.engine.options import Options
from scheduling.engine.reasons import reasons
from scheduling.engine.solve import solve
from tests.processes import ROOT


def test_the_plan_in_the_docs_is_the_best_for_the_case_in_the_docs():
    case_text, plan_text = re.findall(rb"```json\s(.*?)```", (ROOT / "docs" / "model.md").read_bytes(), re.DOTALL)
    case, plan = parse_case(case_text), parse_plan(plan_text)
    assert broken_rules(case, plan) == []
    assert reasons(case, plan) == plan.reasons
    assert solve(case, Options(solver="exact")).lower_bound == plan.lower_bound
