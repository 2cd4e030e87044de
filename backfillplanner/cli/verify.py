"""`backfillplanner verify`: judges a plan by the rules."""

from argparse import ArgumentParser
from pathlib import Path

from backfillplanner.words import gettext as _
from scheduling.engine.check import broken_rules, roll_call
from scheduling.engine.files import read_case, read_plan
from scheduling.engine.summary import summary

#: A plan with such a fault has no figures.
NO_END = ("never_ends", "stop_never_ends")


def run(arguments: list[str]) -> int:
    parser = ArgumentParser(
        prog="backfillplanner verify",
        description="List the rules that a plan breaks, and print its figures. Exits 1 if it breaks any.",
    )
    parser.add_argument("case", type=Path, metavar="CASE", help="a case file")
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan file for that case")
    flags = parser.parse_args(arguments)
    case, plan = read_case(flags.case), read_plan(flags.plan)
    faults = broken_rules(case, plan)
    print(_("The plan is not valid:") if faults else _("The plan obeys every rule."))
    for fault in faults:
        print(f"  {fault.text}")
    if not roll_call(case, plan) and all(fault.code not in NO_END for fault in faults):
        print(summary(case, plan))
    return 1 if faults else 0
