"""The words for reasons for delay."""

from backfillplanner.words import duration, gettext, gettext_noop
from scheduling.engine.faults import Clock, by_the_hour
from scheduling.engine.plan import Cause, Reason

#: Each cause's label, to be passed through gettext when it is shown. Of several that apply, the first counts.
CAUSES: dict[Cause, str] = {
    "earlier": gettext_noop("Before this plan"),
    "cure": gettext_noop("Cure or earliest start"),
    "pin": gettext_noop("Pinned start"),
    "calendar": gettext_noop("Shifts and breaks"),
    "outage": gettext_noop("Outage"),
    "maintenance": gettext_noop("Maintenance"),
    "refill": gettext_noop("Refill"),
    "feed": gettext_noop("Waiting for feed"),
    "occupancy": gettext_noop("Unit busy"),
    "choice": gettext_noop("Held back by the plan"),
}

# By cause and by the most exact thing that the reason names.
_SENTENCES: dict[tuple[str, str | None], str] = {
    ("earlier", None): gettext_noop("Had already waited %(time)s when this plan began."),
    ("cure", None): gettext_noop("Waited %(time)s for its earliest start, which a cure or the planner set."),
    ("cure", "by"): gettext_noop("Waited %(time)s for %(by)s to be filled and to cure."),
    ("pin", None): gettext_noop("Waited %(time)s for its pinned start."),
    ("calendar", "night"): gettext_noop("Waited %(time)s, because work stops for the night."),
    ("calendar", "weekend"): gettext_noop("Waited %(time)s, because work stops for the weekend."),
    ("calendar", "calendar"): gettext_noop('Waited %(time)s, because of a break in calendar "%(calendar)s".'),
    ("pause", "night"): gettext_noop("Paused %(time)s for the night."),
    ("pause", "weekend"): gettext_noop("Paused %(time)s for the weekend."),
    ("pause", "calendar"): gettext_noop('Paused %(time)s for a break in calendar "%(calendar)s".'),
    ("choice", None): gettext_noop("Waited %(time)s by the plan's choice, with units free."),
    ("outage", "no_gap"): gettext_noop(
        "Waited %(time)s for %(unit)s, because no gap between its outages was long enough."
    ),
    ("outage", "calendar"): gettext_noop(
        'Waited %(time)s for %(unit)s, because of a break in its calendar "%(calendar)s".'
    ),
    ("outage", "stop_start_h"): gettext_noop("Waited %(time)s for %(unit)s, out of service from %(start)s."),
    ("outage", "kind"): gettext_noop("Waited %(time)s for %(kind)s units, because of outages."),
    ("maintenance", "stop_start_h"): gettext_noop("Waited %(time)s for %(unit)s, in maintenance from %(start)s."),
    ("maintenance", "unit"): gettext_noop("Waited %(time)s for %(unit)s, which needed maintenance first."),
    ("maintenance", "kind"): gettext_noop("Waited %(time)s for %(kind)s units, because of maintenance."),
    ("refill", "stop_start_h"): gettext_noop("Waited %(time)s for %(unit)s, being refilled from %(start)s."),
    ("refill", "unit"): gettext_noop("Waited %(time)s for %(unit)s, which needed a refill first."),
    ("refill", "kind"): gettext_noop(
        "Waited %(time)s for %(kind)s units, which had too little stock or were being refilled."
    ),
    ("feed", "unit"): gettext_noop("Waited %(time)s for %(unit)s to fill."),
    ("occupancy", "by"): gettext_noop("Waited %(time)s for %(unit)s, busy with %(by)s."),
    ("occupancy", "kind"): gettext_noop("Waited %(time)s for %(kind)s units, busy with other stopes."),
}
_NAMES = ("no_gap", "calendar", "by", "stop_start_h", "unit", "kind")


def sentence(reason: Reason, clock: Clock = by_the_hour) -> str:
    """Such as "Waited 6 h 30 min for SC-3, busy with 7-1.", with times as `clock` writes them."""
    named = [key for key in _NAMES if getattr(reason, key) is not None]
    cause = "pause" if reason.paused else reason.cause
    known = (_SENTENCES.get((cause, key)) for key in (*filter(None, [reason.period]), *named, None))
    text = next(filter(None, known), gettext_noop("Waited %(time)s."))
    start = "" if reason.stop_start_h is None else clock(reason.stop_start_h)
    return gettext(text) % (dict(reason) | {"time": duration(reason.delay_h), "start": start})
