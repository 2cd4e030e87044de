"""The words for the faults of a malformed file or case."""

from backfillplanner.words import gettext_noop

FILE = {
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

CONSISTENCY = {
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
