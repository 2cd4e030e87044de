"""`backfillplanner risk`: how a plan fares when steps overrun and units break down."""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path

from scheduling.engine import limits
from scheduling.engine.files import read_case, read_plan
from scheduling.engine.risk.result import USUAL_RUNS, has_risk
from scheduling.engine.risk.wording import nothing_can_go_wrong, risk_summary


def run(arguments: list[str]) -> int:
    flags = _parser().parse_args(arguments)
    case, plan = read_case(flags.case), read_plan(flags.plan)
    from scheduling.engine.risk.assess import InvalidPlan, assess  # It is slow to load.

    try:
        risk = assess(case, plan, flags.runs, flags.seed)
    except InvalidPlan as refusal:
        refusal.source = str(flags.plan)
        raise
    if not has_risk(case):
        print(nothing_can_go_wrong(), file=sys.stderr if flags.json else sys.stdout)
    print(json.dumps(risk.to_data(), indent=2) if flags.json else risk_summary(risk))
    return 0


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="backfillplanner risk",
        description="Replay a plan many times, with overruns and breakdowns, and say how late it is likely to run.",
    )
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help="a case file with spreads or repair times")
    add("plan", type=Path, metavar="PLAN", help="a plan file for that case")
    add("--runs", type=int, default=USUAL_RUNS, metavar="N", help=f"up to {limits.RUNS} (default: %(default)s)")
    add("--seed", type=int, default=1, metavar="N", help="the same seed gives the same figures (default: %(default)s)")
    add("--json", action="store_true", help="print JSON")
    return parser
