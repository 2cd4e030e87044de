"""The words for why a well-formed case got no plan."""

from backfillplanner.words import gettext_noop

IMPOSSIBLE = {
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

NOT_FOUND = {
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

#: The rules that a solver may decline.
RULES = {"calendars": gettext_noop("calendars"), "feed": gettext_noop("fed silos")}
