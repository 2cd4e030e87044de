"""What the site has to say about a run or a version: a code with parameters, put into words when it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from django.utils.translation import gettext, gettext_noop

from backfillplanner.offered_names import shown_name
from scheduling.clock import moment, written
from scheduling.engine.faults import TIMES, Clock, Fault, by_the_hour, number

# Codes and their parameters are stored, so none may be renamed or removed.
_RUNS = {
    "worker_lost": gettext_noop("The worker stopped in the middle of this run. Generate it again."),
    "solver_died": gettext_noop("The search ended unexpectedly, perhaps for lack of memory. Generate it again."),
    "overstayed": gettext_noop("The search ran far beyond its time and was ended. Generate it again."),
    "internal_error": gettext_noop("The run failed through a fault in the program. The server's log has the details."),
    "no_steps": gettext_noop("No fill method has been chosen yet."),
    "no_stopes": gettext_noop("No stope is waiting, so there is nothing to plan. Add or import stopes first."),
    "all_held": gettext_noop("Every waiting stope is on hold, or waits for one that is. Release some first."),
    "too_far_ahead": gettext_noop(
        "Stope %(stope)s cannot start before %(start)s, which is too far ahead to plan. "
        "Correct the year, or put it on hold."
    ),
}

_WARNINGS = {
    "held": gettext_noop("Stope %(stope)s is on hold, and is left out."),
    "held_because": gettext_noop("Stope %(stope)s is on hold, and is left out: %(reason)s"),
    "held_back": gettext_noop("Stope %(stope)s is left out, because it waits for %(other)s, which is on hold."),
    "overrunning": gettext_noop(
        "Stope %(stope)s should have finished by now. The plan assumes that it finishes at %(end)s. If you "
        "know better, record it."
    ),
    "waits_for_pour": gettext_noop("Stope %(stope)s is being prepared, and has to wait for its pour until %(start)s."),
    "pin_passed": gettext_noop("Stope %(stope)s is pinned to %(start)s, which has passed. That pin is not kept."),
    "pin_retired": gettext_noop("Stope %(stope)s is pinned to %(unit)s, which is retired. That pin is not kept."),
    "unit_not_recorded": gettext_noop(
        "No %(kind)s is recorded for stope %(stope)s, so its hours and tonnes are not counted for any such unit."
    ),
    "recorded_ahead": gettext_noop(
        "Work is recorded up to %(end)s, which is in the future. The plan keeps that work as it is "
        "recorded. Check the planning date."
    ),
    "broken_fact": gettext_noop("What was recorded breaks a rule. %(fault)s"),
    "record_short": gettext_noop(
        "Stope %(stope)s is recorded as finished with %(placed)s t of its %(tonnes)s t. The other %(left)s t are in "
        "no plan. If the stope is not full, say so in its record."
    ),
    "started_out_of_turn": gettext_noop(
        "Stope %(stope)s is recorded as started, but %(other)s comes before it and has no record. If that is done, "
        "record it too, or it will be planned again."
    ),
    "pour_start_unknown": gettext_noop(
        "Stope %(stope)s is recorded as finished before its planned preparation would have ended. Record "
        "when its pour started, so that the ledger counts the right hours."
    ),
    "frozen": gettext_noop("Until %(end)s the published schedule is kept as it is. Stopes frozen: %(count)s."),
    "frozen_out": gettext_noop("These stopes are ready before then, but are kept out of those hours: %(stopes)s."),
    "frozen_unit_given_up": gettext_noop(
        "Stope %(stope)s keeps its published start, but may get other units in place of %(units)s."
    ),
    "frozen_start_given_up": gettext_noop(
        "Stope %(stope)s no longer fits at its published start, and is planned anew."
    ),
    "one_pour_at_a_time": gettext_noop(
        "%(unit)s serves one stope at a time, so only one pour runs at once, though the rest of the plant allows "
        "%(count)s. If it can serve more, raise its “Stopes at once”."
    ),
    "out_until_further_notice": gettext_noop(
        "%(unit)s is out of service until further notice. This plan assumes that it is out for a year."
    ),
    "later_start": gettext_noop("Apart from work already published or pinned, nothing starts before %(start)s."),
    "taken_as_not_done": gettext_noop(
        "This draft was made automatically, and takes the work below as not done. If it was done, record it and "
        "generate again."
    ),
    "start_unrecorded": gettext_noop("Stope %(stope)s was to start at %(start)s. No start is recorded."),
    "finish_unrecorded": gettext_noop("Stope %(stope)s was to finish at %(end)s. No finish is recorded."),
    "refill_unrecorded": gettext_noop("%(unit)s was to be refilled at %(start)s. No refill is recorded."),
    "maintenance_unrecorded": gettext_noop("%(unit)s was to be maintained at %(start)s. No maintenance is recorded."),
    "refill_perhaps_done": gettext_noop(
        "%(unit)s was refilled at %(done)s. Was that the refill planned or booked for %(start)s?"
    ),
    "maintenance_perhaps_done": gettext_noop(
        "%(unit)s was maintained at %(done)s. Was that the maintenance planned or booked for %(start)s?"
    ),
}

_BREAKDOWNS = {
    "unit_failed": gettext_noop("%(unit)s broke down at %(start)s."),
    "unit_failed_because": gettext_noop("%(unit)s broke down at %(start)s (%(mode)s)."),
    "unit_went_out": gettext_noop("%(unit)s went out of service at %(start)s."),
    "unit_in_maintenance": gettext_noop("%(unit)s was stopped for maintenance at %(start)s."),
    "downtime_unknown": gettext_noop(
        "%(cause)s No downtime is entered, so work in stope %(stope)s is taken to have carried on. "
        "If it stopped, have the downtime entered."
    ),
    "start_prevented": gettext_noop("%(cause)s Stope %(stope)s is taken not to have started."),
    "pour_prevented": gettext_noop("%(cause)s The pour of stope %(stope)s is taken not to have begun."),
    "preparation_stopped": gettext_noop(
        "%(cause)s Work in stope %(stope)s is taken to have stopped at %(end)s, before any fill was placed."
    ),
    "pour_stopped": gettext_noop(
        "%(cause)s The pour of stope %(stope)s is taken to have stopped at %(end)s, "
        "with %(placed)s t of its %(tonnes)s t placed."
    ),
    "pour_will_stop": gettext_noop(
        "Stope %(stope)s will have to stop at %(end)s, because %(unit)s is then out of service. Plan again "
        "when it has stopped."
    ),
    "finished_over_breakdown": gettext_noop("%(cause)s Yet stope %(stope)s is recorded as using it until %(end)s."),
    "interrupted": gettext_noop(
        "Stope %(stope)s was interrupted at %(end)s, with %(placed)s t placed. "
        "The other %(left)s t are poured as %(rest)s."
    ),
    "interrupted_by": gettext_noop(
        "%(cause)s Stope %(stope)s was interrupted at %(end)s, with %(placed)s t placed. "
        "The other %(left)s t are poured as %(rest)s."
    ),
}

_STRENGTH = {
    "test_assumed": gettext_noop(
        "The plan assumes that %(other)s passes its strength test (%(mpa)s MPa at %(days)s days). "
        "Stope %(stope)s may start only when it has."
    ),
    "test_failed": gettext_noop(
        "Stope %(stope)s is held, because %(other)s failed its strength test. Sample %(sample)s had %(found)s MPa at "
        "%(at_days)s days, and %(mpa)s MPa is demanded. Only an engineer's signed release overrides this."
    ),
    "test_missing": gettext_noop(
        "Stope %(stope)s is held, because the strength test of %(other)s (%(mpa)s MPa at %(days)s days) was due at "
        "%(due)s and has no result."
    ),
    "test_released": gettext_noop(
        "%(name)s has released stope %(stope)s without a passed strength test of %(other)s: %(reason)s"
    ),
    "begun_without_test": gettext_noop(
        "Stope %(stope)s has begun, though %(other)s has not passed its strength test (%(mpa)s MPa at %(days)s days) "
        "and no release is signed. Tell an engineer."
    ),
    "begun_after_failed_test": gettext_noop(
        "Stope %(stope)s has begun, though %(other)s failed its strength test (%(mpa)s MPa at %(days)s days) "
        "and no release is signed. Tell an engineer."
    ),
}

_WHAT_IF = {
    "unit_out": gettext_noop("%(unit)s is out of service from %(start)s to %(end)s."),
    "extra_unit": gettext_noop("There is one more unit like %(like)s, called %(unit)s."),
    "other_threshold": gettext_noop("The reliability threshold of %(units)s is %(percent)s%%."),
}

_EDITS = {
    "moved_by_hand": gettext_noop("Stope %(stope)s was moved by hand to %(start)s."),
    "units_by_hand": gettext_noop("Stope %(stope)s was given %(units)s by hand."),
}

_REFUSED_MOVES = {
    "move_needless_kind": gettext_noop("Stope %(stope)s needs no %(kind)s, so it cannot be given %(unit)s."),
    "move_out_of_reach": gettext_noop("%(unit)s does not reach level %(level)s, where stope %(stope)s is."),
    "move_too_early": gettext_noop("Stope %(stope)s would start at %(at)s, but may not start before %(until)s."),
    "move_before_cure": gettext_noop(
        "Stope %(stope)s would start at %(at)s, but %(other)s cannot have cured before %(until)s."
    ),
    "move_in_outage": gettext_noop("Stope %(stope)s would need %(unit)s at %(at)s, during an outage or a booked stop."),
    "move_no_unit_free": gettext_noop(
        "Stope %(stope)s would need a %(kind)s at %(at)s, when each of %(units)s is out of service "
        "or cannot be refilled or maintained in time."
    ),
    "move_collides": gettext_noop(
        "Stopes %(stopes)s would all need %(units)s at %(at)s, where there is room for %(most)s."
    ),
    "move_no_time_for_refill": gettext_noop(
        "Stope %(stope)s would need %(unit)s at %(at)s, with too little in the silo and no time to refill it first."
    ),
    "move_no_time_for_maintenance": gettext_noop(
        "Stope %(stope)s would need %(unit)s at %(at)s, with too little service left and no time to maintain it first."
    ),
    "move_in_break": gettext_noop(
        'If stope %(stope)s started at %(at)s, step "%(step)s" would meet a break of calendar "%(calendar)s". '
        "The next start that avoids the breaks is %(until)s."
    ),
    "move_in_unit_break": gettext_noop(
        "If stope %(stope)s started at %(at)s, it would need %(units)s during a break (%(calendars)s)."
    ),
    "move_short_of_feed": gettext_noop(
        "Stope %(stope)s would need %(unit)s at %(at)s, before the feed has brought enough into the silo."
    ),
    "move_not_repaired": gettext_noop("No way was found to fit the other work round it. Try another time or unit."),
    "fixed_under_way": gettext_noop("Stope %(stope)s cannot give way, because it is under way."),
    "fixed_by_hand": gettext_noop("Stope %(stope)s cannot give way, because it was placed by hand. Move it first."),
    "fixed_by_freeze": gettext_noop("Stope %(stope)s cannot give way, because it is frozen. Move it first."),
    "fixed_by_pin": gettext_noop("Stope %(stope)s cannot give way, because it is pinned."),
}

_STOPES = {
    "no_tonnes": gettext_noop("Stope %(stope)s has no tonnes, so plans draw nothing from a silo for it."),
    "pinned_too_early": gettext_noop(
        "Stope %(stope)s is pinned to a time before it may start, so no schedule can be made. Change or remove the pin."
    ),
    "size_differs": gettext_noop("Stope %(stope)s is planned with %(placed)s t, but its size gives %(tonnes)s t."),
    "due_before_ready": gettext_noop("Stope %(stope)s is due before it is ready, so every plan has it overdue."),
}

_CHANGES = {
    "newer_published": gettext_noop("Version %(number)s has been published since."),
    "steps_changed": gettext_noop("The steps, or the kinds of unit that they need, have changed."),
    "working_time_changed": gettext_noop("The shifts or breaks of the working time “%(name)s” have changed."),
    "step_hours_changed": gettext_noop("The working time of “%(name)s”, or what it does at a break, has changed."),
    "unit_hours_changed": gettext_noop("The working time of %(name)s has changed."),
    "feed_hours_changed": gettext_noop("The working time of the feed of %(name)s has changed."),
    "maintenance_hours_changed": gettext_noop("The working time of the fitters has changed."),
    "refill_hours_changed": gettext_noop("The working time of refills has changed."),
    "shifts_changed": gettext_noop("The shifts on the shift sheets have changed."),
    "risk_figures_changed": gettext_noop(
        "The spreads or repair times have changed. The Risk section of this version still rests on the old ones."
    ),
    "site_changed": gettext_noop("The site's limits on stops at once, or its overdue weight, have changed."),
    "stope_added": gettext_noop("Stope %(stope)s is now waiting, and is not in this version."),
    "stope_gone": gettext_noop("Stope %(stope)s has been removed."),
    "stope_held": gettext_noop("Stope %(stope)s has been put on hold."),
    "stope_held_back": gettext_noop("Stope %(stope)s now waits for %(other)s, which is on hold."),
    "stope_waits_for_unplanned": gettext_noop("Stope %(stope)s now waits for %(other)s, which is not in this version."),
    "stope_started": gettext_noop("Stope %(stope)s is recorded as started at %(start)s."),
    "stope_finished": gettext_noop("Stope %(stope)s is recorded as finished at %(end)s."),
    "stope_edited": gettext_noop("The cure links, pins, record or note of stope %(stope)s have changed."),
    "level_changed": gettext_noop("Stope %(stope)s is now on level %(new)s, not %(old)s."),
    "ready_changed": gettext_noop("Stope %(stope)s is now ready at %(new)s, not %(old)s."),
    "not_before_changed": gettext_noop("Stope %(stope)s may now not start before %(new)s."),
    "due_changed": gettext_noop("The due time of stope %(stope)s has changed from %(old)s to %(new)s."),
    "hours_changed": gettext_noop("The hours of stope %(stope)s have changed from %(old)s to %(new)s."),
    "tonnes_changed": gettext_noop("The tonnes of stope %(stope)s have changed from %(old)s to %(new)s."),
    "priority_changed": gettext_noop("The priority of stope %(stope)s has changed from %(old)s to %(new)s."),
    "unit_added": gettext_noop("%(unit)s has come into service."),
    "unit_gone": gettext_noop("%(unit)s is no longer in service."),
    "unit_retired": gettext_noop("Stope %(stope)s was to use %(unit)s, which is no longer in service."),
    "unit_changed": gettext_noop(
        "The kind of %(unit)s, its number of stopes at once, or the levels that it reaches have changed."
    ),
    "silo_changed": gettext_noop("The size, reserve or refill time of the silo of %(unit)s has changed."),
    "feed_changed": gettext_noop("The size, reserve or feed of the silo of %(unit)s has changed."),
    "service_hours_changed": gettext_noop(
        "The hours between services of %(unit)s have changed from %(old)s to %(new)s."
    ),
    "stock_changed": gettext_noop("The opening stock of %(unit)s has changed from %(old)s t to %(new)s t."),
    "age_changed": gettext_noop("The service age of %(unit)s has changed from %(old)s h to %(new)s h."),
    "wear_changed": gettext_noop("The reliability parameters of %(unit)s have changed."),
    "parameter_changed": gettext_noop("%(symbol)s of %(unit)s has changed from %(old)s to %(new)s."),
    "threshold_changed": gettext_noop("The reliability threshold of %(unit)s has changed from %(old)s to %(new)s."),
    "outage_added": gettext_noop("%(unit)s is now out of service from %(start)s to %(end)s."),
    "outage_gone": gettext_noop("%(unit)s is no longer out of service from %(start)s to %(end)s."),
    "booked_changed": gettext_noop("The refills or maintenance entered for %(unit)s have changed."),
    "ledger_entries": gettext_noop("The ledger has later entries for %(unit)s."),
}

TEXTS = _RUNS | _WARNINGS | _BREAKDOWNS | _STRENGTH | _WHAT_IF | _EDITS | _REFUSED_MOVES | _STOPES | _CHANGES


@dataclass(frozen=True)
class Note(Fault):
    """One of the site's codes, or one of the engine's. Its times are already written as site time."""

    def words(self, clock: Clock = by_the_hour) -> str:
        params = {key: shown_name(value) if key in ("kind", "step") else value for key, value in self.params.items()}
        if self.code not in TEXTS:
            return Fault(self.code, params).words(lambda time: time if isinstance(time, str) else clock(time))
        return gettext(TEXTS[self.code]) % {key: _shown(value) for key, value in params.items()}

    @property
    def of_a_breakdown(self) -> bool:
        """Whether it tells of a pour that was stopped or prevented."""
        return self.code in _BREAKDOWNS

    @property
    def holds_for_a_test(self) -> bool:
        return self.code in ("test_failed", "test_missing")

    def __str__(self) -> str:
        return self.text


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return Note.from_data(value).text
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return "–" if value is None else number(value) if isinstance(value, float) else str(value)


def on_the_calendar(faults: Iterable[Fault], origin: datetime, zone: tzinfo) -> list[Note]:
    """The engine's faults, with site time in place of their hours."""
    return [
        Note(
            fault.code,
            {
                key: written(moment(origin, value), zone) if key in TIMES and not isinstance(value, str) else value
                for key, value in fault.params.items()
            },
        )
        for fault in faults
    ]


def read_notes(data: Iterable[Mapping[str, Any]]) -> list[Note]:
    return [Note.from_data(note) for note in data]


def note_data(notes: Iterable[Fault]) -> list[dict[str, Any]]:
    return [note.to_data() for note in notes]
