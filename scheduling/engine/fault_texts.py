"""The words for each fault code. Codes and their parameters are stored, so none may be renamed or removed."""

from backfillplanner.words import gettext_noop

_FILE = {
    "unreadable": gettext_noop("The file cannot be read: %(cause)s."),
    "file_too_large": gettext_noop("The file is larger than %(most)s MB."),
    "file_empty": gettext_noop("The file is empty."),
    "unknown_encoding": gettext_noop("The file's encoding is not plain to see. Save it as UTF-8."),
    "not_json": gettext_noop("Line %(line)s, column %(column)s: this is not valid JSON (%(cause)s)."),
    "nested_too_deep": gettext_noop("The file is nested too deeply to be a case or a plan."),
    "wrong_format": gettext_noop('The format is %(value)s, but "%(expected)s" is needed here.'),
    "not_a_document": gettext_noop('The file must hold one JSON object in the format "%(expected)s".'),
    "repeated_key": gettext_noop("%(place)s is given twice. Keep one of the two."),
    "unknown_key": gettext_noop("%(place)s is not a known key."),
    "no_such_key": gettext_noop("%(place)s is not a known key. The keys here are: %(known)s."),
    "missing_key": gettext_noop("%(place)s is missing."),
    "null": gettext_noop("%(place)s is null. Give a value, or leave the key out if it is optional."),
    "not_a_number": gettext_noop("%(place)s must be a number, not %(value)s."),
    "not_finite": gettext_noop("%(place)s must be a finite number, not %(value)s."),
    "not_whole": gettext_noop("%(place)s must be a whole number, not %(value)s."),
    "not_text": gettext_noop("%(place)s must be text, not %(value)s."),
    "not_a_list": gettext_noop("%(place)s must be a list, not %(value)s."),
    "not_an_object": gettext_noop("%(place)s must be an object with keys, not %(value)s."),
    "not_a_choice": gettext_noop("%(place)s must be %(expected)s, not %(value)s."),
    "not_a_time": gettext_noop("%(place)s must be a time with its offset, like 2027-03-04T08:00+08:00, not %(value)s."),
    "not_a_time_of_day": gettext_noop("%(place)s must be a time of day from 00:00 to 23:59, not %(value)s."),
    "not_a_date": gettext_noop("%(place)s must be a date, like 2027-03-04, not %(value)s."),
    "not_a_year": gettext_noop("%(place)s must lie in the years %(least)s to %(most)s, not %(value)s."),
    "not_a_zone": gettext_noop("%(place)s must name a time zone, like Asia/Shanghai, not %(value)s."),
    "too_small": gettext_noop("%(place)s must be at least %(least)s, not %(value)s."),
    "not_above": gettext_noop("%(place)s must be above %(least)s, not %(value)s."),
    "too_large": gettext_noop("%(place)s must be at most %(most)s, not %(value)s."),
    "empty": gettext_noop("%(place)s must not be empty."),
    "text_too_long": gettext_noop("%(place)s is longer than %(most)s characters."),
    "too_many": gettext_noop("%(place)s has %(count)s entries, and the limit is %(most)s."),
    "bad_value": gettext_noop("%(place)s cannot be %(value)s."),
}

_CONSISTENCY = {
    "repeated_stope": gettext_noop("Stope %(stope)s is listed more than once. Each needs an id of its own."),
    "repeated_unit": gettext_noop("Unit %(unit)s is listed more than once. Each needs an id of its own."),
    "outage_backwards": gettext_noop("An outage of %(unit)s ends at %(until)s, before it starts at %(at)s."),
    "above_silo": gettext_noop("%(key)s of %(unit)s is %(tonnes)s t, but its silo holds only %(most)s t."),
    "takes_no_refill": gettext_noop("%(unit)s has no silo, so it cannot be refilled."),
    "takes_no_maintenance": gettext_noop("%(unit)s has no reliability parameters, so it cannot be maintained."),
    "one_entry_a_step": gettext_noop(
        'Stope %(stope)s needs one entry in "%(key)s" for each step: %(steps)s, not %(count)s.'
    ),
    "after_unknown_stope": gettext_noop("Stope %(stope)s waits for stope %(other)s, which is not in the case."),
    "pin_unknown_unit": gettext_noop("Stope %(stope)s is pinned to unit %(unit)s, which is not in the case."),
    "wrong_kind": gettext_noop("Stope %(stope)s has %(unit)s as its %(kind)s, but that unit's kind is %(actual)s."),
    "unknown_recipe": gettext_noop('Stope %(stope)s has the recipe "%(recipe)s", which is not in the case.'),
    "day_outside_roster": gettext_noop('Shift "%(shift)s" is on day %(day)s, but its roster has only %(most)s days.'),
    "too_many_kinds": gettext_noop("The steps need more than %(most)s kinds of unit, which is the limit."),
    "unknown_calendar": gettext_noop('%(place)s names the calendar "%(calendar)s", which is not in the case.'),
    "break_backwards": gettext_noop(
        'A break of calendar "%(calendar)s" starts at %(at)s and ends at %(until)s. It must end at least a minute '
        "after it starts."
    ),
    "break_repeats_at_once": gettext_noop(
        'The break of calendar "%(calendar)s" at %(at)s repeats every %(hours)s h, which is less than a minute. '
        'Correct "every_h", or leave it out for a single break.'
    ),
    "calendar_never_opens": gettext_noop(
        'Calendar "%(calendar)s" never opens: its breaks leave no working time. Shorten or remove a break.'
    ),
    "booking_backwards": gettext_noop("A booked stop of %(unit)s ends at %(until)s, before it starts at %(at)s."),
    "fed_and_refilled": gettext_noop(
        'The silo of %(unit)s is both fed and refilled. Give either "feed_tph" or "refill_h".'
    ),
    "feed_calendar_without_feed": gettext_noop(
        'The silo of %(unit)s has a "feed_calendar", but is not fed. Give "feed_tph", or remove the calendar.'
    ),
    "two_kinds_of_wear": gettext_noop(
        '%(unit)s has both "service_every_h" and reliability parameters (%(keys)s). Keep one of the two.'
    ),
    "service_with_members": gettext_noop(
        '%(unit)s has "service_every_h", so it needs one entry in "ages_h", not %(count)s.'
    ),
    "key_of_first_stage": gettext_noop(
        'Stope %(stope)s follows another stage, so it has no "%(key)s" of its own. Give that on the first stage only.'
    ),
    "two_followers": gettext_noop(
        "%(stopes)s all follow %(stope)s, but only one stage may follow another. "
        'Put the stages in a row, or let the others wait for it with "after".'
    ),
    "stage_cycle": gettext_noop(
        'These stages follow each other in a circle: %(stopes)s. Give the first one "ready_h" in place of "follows".'
    ),
    "draws_unknown_kind": gettext_noop("Stope %(stope)s draws from the kind %(kind)s, which is not in the case."),
    "tonnes_in_no_time": gettext_noop(
        'Stope %(stope)s has tonnes but no hours in step "%(step)s", and may draw them from the fed silo of %(unit)s. '
        "Give the step its hours, or move the tonnes to another step."
    ),
    "too_many_breaks_in_all": gettext_noop(
        "The calendars come to more than %(most)s breaks over all levels and stopes, which is the limit. "
        "Check how often their breaks repeat."
    ),
    "too_many_breaks": gettext_noop(
        'Calendar "%(calendar)s" has more than %(most)s breaks in the time that the plan needs, which is the limit. '
        "Check how often its breaks repeat."
    ),
    "too_much_work": gettext_noop(
        "The stopes, cures and stops add up to more than %(most)s h, which is the limit. Check their hours."
    ),
}

_IMPOSSIBLE = {
    "no_unit": gettext_noop("Stope %(stope)s needs a unit of kind %(kind)s, and there is none. Add one."),
    "level_unreached": gettext_noop(
        "Stope %(stope)s is on level %(level)s, which no %(kind)s reaches. Connect one to that level."
    ),
    "too_many_tonnes": gettext_noop(
        "Stope %(stope)s needs %(tonnes)s t, but the most that a %(kind)s open to it can give is %(most)s t "
        "(%(unit)s). Split the stope into lifts, or give it a larger silo."
    ),
    "pour_too_long": gettext_noop(
        "Stope %(stope)s needs a %(kind)s for %(hours)s h, but none that is open to it may run longer than "
        "%(most)s h (%(unit)s) without maintenance. Split the stope into lifts, or lower the reliability threshold."
    ),
    "no_unit_fits": gettext_noop(
        "Stope %(stope)s needs a %(kind)s for %(tonnes)s t and %(hours)s h. Those with enough tailings may not run "
        "so long. Split the stope into lifts."
    ),
    "stops_forbidden": gettext_noop(
        "Stope %(stope)s needs a stop on %(units)s first, but the cap on such stops at once is 0. Raise the cap."
    ),
    "step_fits_no_gap": gettext_noop(
        'Step "%(step)s" of stope %(stope)s takes %(hours)s h and may not be interrupted, but the longest gap between '
        'the breaks of calendar "%(calendar)s" is %(most)s h. Split the stope, let the step pause, or change the '
        "breaks."
    ),
    "calendar_closes": gettext_noop(
        'Step "%(step)s" of stope %(stope)s cannot be finished: calendar "%(calendar)s" closes for good on level '
        "%(level)s. Give its breaks an end."
    ),
    "steps_never_line_up": gettext_noop(
        "Whenever stope %(stope)s starts, one of its steps meets a break that it must avoid (%(calendars)s). "
        "Change the hours of a step, let a step pause, or change the breaks."
    ),
    "unit_fits_no_gap": gettext_noop(
        "Stope %(stope)s needs %(unit)s for %(hours)s h without a pause, but the longest gap between the breaks of its "
        'calendar "%(calendar)s" is %(most)s h. Give the steps that calendar, so that they pause, or split the stope.'
    ),
    "units_never_line_up": gettext_noop(
        "Whenever stope %(stope)s starts, it needs one of %(units)s during a break (%(calendars)s). "
        "Let its steps pause in those breaks, or change the calendars."
    ),
    "drains_silo": gettext_noop(
        "Stope %(stope)s draws %(tonnes)s t faster than the silo of %(unit)s is fed, and drains it even from full. "
        "At that rate at most %(most)s t fit. Split the pour, pour more slowly, or raise the feed."
    ),
    "supply_too_small": gettext_noop(
        "The stopes that depend on %(units)s (%(stopes)s) need %(tonnes)s t, but stock and feed come to only "
        "%(most)s t. Raise the feed or the stock."
    ),
    "no_unit_suits": gettext_noop(
        "None of %(units)s can serve stope %(stope)s: each has too small a silo, too short a service life, or breaks "
        "at the wrong times. Split the stope, or connect another unit."
    ),
    "pin_in_break": gettext_noop(
        'Stope %(stope)s is pinned to %(at)s, so that step "%(step)s" meets a break of calendar "%(calendar)s". '
        "Move the pin, for example to %(until)s."
    ),
    "pin_in_unit_break": gettext_noop(
        "Stope %(stope)s is pinned to %(at)s, so that it needs %(units)s during a break (%(calendars)s). "
        "Move or remove the pin."
    ),
    "pin_short_of_feed": gettext_noop(
        "Stope %(stope)s is pinned so that it needs %(unit)s at %(at)s, before the feed has brought enough into the "
        "silo. Move the pin later, or use another unit."
    ),
    "cure_cycle": gettext_noop("These stopes wait for each other in a circle: %(stopes)s. Remove one cure link."),
    "pin_needless_kind": gettext_noop(
        "Stope %(stope)s is pinned to %(unit)s, but none of its steps with hours needs a %(kind)s. Remove that pin."
    ),
    "pin_out_of_reach": gettext_noop(
        "Stope %(stope)s is pinned to %(unit)s, which does not reach level %(level)s. Pin another unit."
    ),
    "pin_too_early": gettext_noop(
        "Stope %(stope)s is pinned to %(at)s, but may not start before %(until)s. Move or remove the pin."
    ),
    "pin_before_cure": gettext_noop(
        "Stope %(stope)s is pinned to %(at)s, but %(other)s cannot have cured before %(until)s. "
        "Move the pin or shorten the cure."
    ),
    "pin_in_outage": gettext_noop(
        "Stope %(stope)s is pinned so that it needs %(unit)s at %(at)s, during an outage or a booked stop. "
        "Move or remove the pin."
    ),
    "pin_no_unit_free": gettext_noop(
        "Stope %(stope)s is pinned so that it needs a %(kind)s at %(at)s, when each of %(units)s is out of service "
        "or cannot be refilled or maintained in time. Move or remove the pin."
    ),
    "pins_collide": gettext_noop(
        "Stopes %(stopes)s are pinned so that they all need %(units)s at %(at)s, where there is room for %(most)s. "
        "Move or remove a pin."
    ),
    "pin_no_time_for_refill": gettext_noop(
        "Stope %(stope)s is pinned so that it needs %(unit)s at %(at)s, with too little in the silo and no time to "
        "refill it first. Move the pin later, or use another unit."
    ),
    "pin_no_time_for_maintenance": gettext_noop(
        "Stope %(stope)s is pinned so that it needs %(unit)s at %(at)s, with too little service left and no time to "
        "maintain it first. Move the pin later, or use another unit."
    ),
    "stopes_conflict": gettext_noop(
        "No plan fits these stopes together: %(stopes)s. Move or remove a pin, shorten a cure, or allow more stops "
        "at once."
    ),
}

_NOT_FOUND = {
    "no_plan_in_time": gettext_noop(
        "No plan was found in this time, though there may be one. Search for longer, try the exact solver, or "
        "remove some pins."
    ),
    "no_plan_nor_proof": gettext_noop(
        "No plan was found in this time, nor a proof that there is none. Search for longer, or remove some pins."
    ),
    "rules_declined": gettext_noop(
        'The solver "%(solver)s" cannot plan a case with %(rules)s. Use the genetic algorithm.'
    ),
    "cancelled": gettext_noop("The search was stopped before it had found a plan."),
    "not_placed": gettext_noop(
        "No plan was found: this solver has no place for stope %(stope)s, though there may be one. Try the "
        "genetic algorithm or the exact solver, or remove some pins."
    ),
}

_BROKEN_RULES = {
    "stope_missing": gettext_noop("Stope %(stope)s is missing from the plan."),
    "stope_unknown": gettext_noop("The plan has a stope %(stope)s, which is not in the case."),
    "stope_twice": gettext_noop("Stope %(stope)s is in the plan more than once."),
    "off_pinned_start": gettext_noop("Stope %(stope)s starts at %(at)s, but is pinned to %(until)s."),
    "off_pinned_unit": gettext_noop("Stope %(stope)s does not use %(unit)s, to which it is pinned."),
    "starts_early": gettext_noop("Stope %(stope)s starts at %(at)s, but may not start before %(until)s."),
    "not_cured": gettext_noop("Stope %(stope)s starts at %(at)s, but %(other)s has not cured until %(until)s."),
    "kind_missing": gettext_noop("Stope %(stope)s needs a %(kind)s, and has none."),
    "kind_needless": gettext_noop("Stope %(stope)s has a %(kind)s, and needs none."),
    "unit_unknown": gettext_noop("Stope %(stope)s uses %(unit)s, which is not in the case."),
    "out_of_reach": gettext_noop("Stope %(stope)s uses %(unit)s, which does not reach level %(level)s."),
    "over_capacity": gettext_noop("%(unit)s serves %(stopes)s together at %(at)s, but has room for %(most)s."),
    "during_outage": gettext_noop("%(unit)s serves stope %(stope)s at %(at)s, during an outage."),
    "during_refill": gettext_noop("%(unit)s serves stope %(stope)s at %(at)s, during a refill."),
    "during_maintenance": gettext_noop("%(unit)s serves stope %(stope)s at %(at)s, during maintenance."),
    "stops_overlap": gettext_noop("A stop of %(unit)s overlaps another stop or an outage at %(at)s."),
    "silo_short": gettext_noop("The silo of %(unit)s is %(tonnes)s t short for stope %(stope)s."),
    "unreliable": gettext_noop(
        "%(unit)s falls below its reliability threshold of %(threshold)s%% while it serves stope %(stope)s."
    ),
    "stop_unknown_unit": gettext_noop("The plan has a stop of %(unit)s, which is not in the case."),
    "stop_in_the_past": gettext_noop("A stop of %(unit)s starts at %(at)s, before the plan begins."),
    "over_refill_cap": gettext_noop("%(units)s are refilled together at %(at)s, but the cap is %(most)s."),
    "over_maintenance_cap": gettext_noop("%(units)s are maintained together at %(at)s, but the cap is %(most)s."),
    "step_in_break": gettext_noop(
        'Step "%(step)s" of stope %(stope)s begins at %(at)s, in a break of calendar "%(calendar)s".'
    ),
    "step_meets_break": gettext_noop(
        'Step "%(step)s" of stope %(stope)s may not be interrupted, but meets a break of calendar "%(calendar)s" '
        "at %(at)s."
    ),
    "never_ends": gettext_noop("Stope %(stope)s starts at %(at)s and never ends: its calendar closes for good first."),
    "during_break": gettext_noop(
        '%(unit)s works on stope %(stope)s at %(at)s, in a break of its calendar "%(calendar)s".'
    ),
    "stop_in_break": gettext_noop('A stop of %(unit)s starts at %(at)s, in a break of calendar "%(calendar)s".'),
    "stop_never_ends": gettext_noop(
        'A stop of %(unit)s starts at %(at)s and never ends: calendar "%(calendar)s" closes for good first.'
    ),
    "fed_not_refilled": gettext_noop("The silo of %(unit)s is fed all the time, so it takes no refill at %(at)s."),
    "feed_short": gettext_noop(
        "The silo of %(unit)s falls below its reserve of %(tonnes)s t at %(at)s, while stope %(stope)s draws from it."
    ),
    "service_overdue": gettext_noop(
        "%(unit)s has run %(hours)s h by the end of stope %(stope)s, but must be serviced every %(most)s h."
    ),
    "wrong_figure": gettext_noop("The plan claims that %(key)s is %(claimed)s, but it is %(actual)s."),
    "bound_too_high": gettext_noop("The plan's lower bound, %(claimed)s, lies above its objective, %(actual)s."),
}

_WARNINGS = {
    "fits_no_gap": gettext_noop(
        "Stope %(stope)s waits %(wait)s h and starts only at %(at)s, because it fits no gap between the outages of "
        "%(unit)s. It needs %(hours)s h at one go, and the gaps are at most %(most)s h. Split the stope, or enter the "
        "shifts as a calendar, so that work can pause."
    ),
}

TEXTS = _WARNINGS | _FILE | _CONSISTENCY | _IMPOSSIBLE | _NOT_FOUND | _BROKEN_RULES

#: The rules that a solver may decline.
RULES = {
    "calendars": gettext_noop("calendars"),
    "stages": gettext_noop("stages"),
    "feed": gettext_noop("fed silos"),
    "draws": gettext_noop("separate draws, such as binder"),
}
