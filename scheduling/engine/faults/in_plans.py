"""The words for the rules that a plan breaks, and for warnings about a valid one."""

from backfillplanner.words import gettext_noop

BROKEN_RULES = {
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

WARNINGS = {
    "fits_no_gap": gettext_noop(
        "Stope %(stope)s waits %(wait)s h and starts only at %(at)s, because it fits no gap between the outages of "
        "%(unit)s. It needs %(hours)s h at one go, and the gaps are at most %(most)s h. Split the stope, or enter the "
        "shifts as a calendar, so that work can pause."
    ),
}
