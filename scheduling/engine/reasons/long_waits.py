"""Warnings about stopes that wait long because they fit between no two outages."""

from itertools import islice

from scheduling.engine.case import Case
from scheduling.engine.faults import MOST_FAULTS, Fault
from scheduling.engine.plan import Plan, Reason
from scheduling.engine.reasons.gaps import Gaps
from scheduling.engine.replay import Replay
from scheduling.engine.timeline import Timeline

GAP_WARNING = "fits_no_gap"
#: A shorter wait is everyday planning, and its reason says enough.
WARN_FROM_H = 24


def gap_warnings(case: Case, plan: Plan) -> list[Fault]:
    """For a valid plan that has its reasons. The longest waits come first."""
    long = [reason for reason in plan.reasons if reason.no_gap and reason.delay_h >= WARN_FROM_H]
    if not long:
        return []
    replay = Replay(case, plan)
    longest = islice(sorted(long, key=lambda reason: -reason.delay_h), MOST_FAULTS)
    return [_warning(replay, reason) for reason in longest]


def _warning(replay: Replay, reason: Reason) -> Fault:
    placed = replay.jobs[replay.compiled.job_index[reason.stope]]
    line = replay.timelines[reason.unit or ""]
    hold = next(hold for hold in line.holds if hold.name == reason.stope)
    gaps = Gaps(Timeline(line.resource, line.outages, []))
    lengths = (gaps.closes - gaps.opens)[(gaps.closes > placed.ready) & (gaps.closes <= hold.start)]
    length = hold.end - hold.start
    hours = {"hours": length / 60, "most": int(lengths[lengths < length].max(initial=0)) / 60, "wait": reason.delay_h}
    return Fault(GAP_WARNING, {"stope": reason.stope, "unit": reason.unit, "at": placed.start / 60} | hours)
