"""Every rule of the site. Pages, the admin, the API, the importers and the worker all call these.

A service that refuses raises a `Refusal`, and has then saved nothing. Who may call one is for the caller to check.
"""

from scheduling.services.actuals import Actual, actuals_of, clear_record, proposed_record, record_fill, record_stop
from scheduling.services.approval import approve, publish, refuse_approver, reject
from scheduling.services.breakdowns import Breakdown, recorded_breakdowns
from scheduling.services.case_faults import Loaded
from scheduling.services.case_file import export_case, load_case
from scheduling.services.comparison import Comparison, compare
from scheduling.services.cure import held_back
from scheduling.services.due_work import DueWork, accept_as_planned, unrecorded_work
from scheduling.services.errors import Conflict, Invalid, Refusal, StaleEdit, UnrecordedWork, WrongState
from scheduling.services.facts import broken_facts
from scheduling.services.fill_rows import FillRow, Outcome, propose_hours
from scheduling.services.hand_edit import move_stope
from scheduling.services.hand_moves import pin_moves, unpinned_moves
from scheduling.services.interruptions import open_breakdowns, open_interruptions, record_breakdown
from scheduling.services.plant import largest_pours
from scheduling.services.reviewing import Review, review
from scheduling.services.runs import cancel_run, fail_run, finish_run, request_run, stop_run, try_threshold
from scheduling.services.site import set_planning_date
from scheduling.services.stop_matching import StopMatch, settle_match, stop_matches
from scheduling.services.stopes import (
    create_fill,
    hold_fill,
    lifts_needed,
    pin_fill,
    release_fill,
    remove_fill,
    remove_stope,
    split_fill,
    split_pour,
    update_fill,
    work_out_again,
)
from scheduling.services.strength_demands import demand_test, drop_demand, revoke_release, sign_release
from scheduling.services.strength_tests import correct_test, delete_test, record_test
from scheduling.services.strength_verdicts import strength_alerts
from scheduling.services.unit_set_up import set_up_unit
from scheduling.services.upsert import upsert_fills
from scheduling.services.what_if import ExtraUnit, OtherThreshold, UnitOut, WhatIf
from scheduling.services.working_time import (
    assign_working_times,
    remove_period,
    remove_working_time,
    save_pattern,
    save_stoppage,
    save_working_time,
    start_working_time,
)

__all__ = [
    "Actual",
    "Breakdown",
    "Comparison",
    "Conflict",
    "DueWork",
    "ExtraUnit",
    "FillRow",
    "Invalid",
    "Loaded",
    "OtherThreshold",
    "Outcome",
    "Refusal",
    "Review",
    "StaleEdit",
    "StopMatch",
    "UnitOut",
    "UnrecordedWork",
    "WhatIf",
    "WrongState",
    "accept_as_planned",
    "actuals_of",
    "approve",
    "assign_working_times",
    "broken_facts",
    "cancel_run",
    "clear_record",
    "compare",
    "correct_test",
    "create_fill",
    "delete_test",
    "demand_test",
    "drop_demand",
    "export_case",
    "fail_run",
    "finish_run",
    "held_back",
    "hold_fill",
    "largest_pours",
    "lifts_needed",
    "load_case",
    "move_stope",
    "open_breakdowns",
    "open_interruptions",
    "pin_fill",
    "pin_moves",
    "propose_hours",
    "proposed_record",
    "publish",
    "record_breakdown",
    "record_fill",
    "record_stop",
    "record_test",
    "recorded_breakdowns",
    "refuse_approver",
    "reject",
    "release_fill",
    "remove_fill",
    "remove_period",
    "remove_stope",
    "remove_working_time",
    "request_run",
    "review",
    "revoke_release",
    "save_pattern",
    "save_stoppage",
    "save_working_time",
    "set_planning_date",
    "set_up_unit",
    "settle_match",
    "sign_release",
    "split_fill",
    "split_pour",
    "start_working_time",
    "stop_matches",
    "stop_run",
    "strength_alerts",
    "try_threshold",
    "unpinned_moves",
    "unrecorded_work",
    "update_fill",
    "upsert_fills",
    "work_out_again",
]
