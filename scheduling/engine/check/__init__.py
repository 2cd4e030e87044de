"""The rule check. It reads the rules for itself, and shares nothing with the rest of the engine but the parsed case."""

from collections import Counter
from itertools import islice

from scheduling.engine.case import Case
from scheduling.engine.check.claims import false_claims
from scheduling.engine.check.reading import Reading
from scheduling.engine.check.stopes import stope_faults
from scheduling.engine.check.units import stop_faults, too_many_stops, unit_faults
from scheduling.engine.faults import MOST_FAULTS, Fault
from scheduling.engine.plan import Plan


def broken_rules(case: Case, plan: Plan) -> list[Fault]:
    """Empty if the plan is valid. Of the clashes of one sort on one unit, only the first `MOST_FAULTS` are listed."""
    if faults := roll_call(case, plan):
        return faults
    reading = Reading(case, plan)
    for planned in plan.stopes:
        faults += stope_faults(reading, planned)
    faults += stop_faults(reading)
    for unit in case.units:
        faults += unit_faults(reading, unit)
    faults += islice(too_many_stops(reading), MOST_FAULTS)
    faults += false_claims(reading)
    return faults


def roll_call(case: Case, plan: Plan) -> list[Fault]:
    """Empty if the plan holds each stope of the case once. Nothing else can be judged until it does."""
    wanted = dict.fromkeys(stope.id for stope in case.stopes)
    present = Counter(planned.id for planned in plan.stopes)
    return [
        *(Fault("stope_missing", {"stope": id}) for id in wanted if id not in present),
        *(Fault("stope_unknown", {"stope": id}) for id in present if id not in wanted),
        *(Fault("stope_twice", {"stope": id}) for id, count in present.items() if count > 1),
    ]
