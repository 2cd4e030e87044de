"""The words for reasons for delay."""

from backfillplanner.words import gettext, gettext_noop
from scheduling.engine.faults import Clock, by_the_hour, number
from scheduling.engine.plan import Cause, Reason

#: Each cause's label, to be passed through gettext when it is shown. Of several that apply, the first counts.
CAUSES: dict[Cause, str] = {
    "earlier": gettext_noop("Before this plan"),
    "cure": gettext_noop("Cure or earliest start"),
    "pin": gettext_noop("Pinned start"),
    "outage": gettext_noop("Outage"),
    "maintenance": gettext_noop("Maintenance"),
    "refill": gettext_noop("Refill"),
    "occupancy": gettext_noop("Unit busy"),
    "choice": gettext_noop("Held back by the plan"),
}

# By cause and by the most exact thing that the reason names.
_SENTENCES = {
    ("earlier", None): gettext_noop("Had already waited %(hours)s h when this plan began."),
    ("cure", None): gettext_noop("Waited %(hours)s h for its earliest start, which a cure or the planner set."),
    ("cure", "by"): gettext_noop("Waited %(hours)s h for %(by)s to be filled and to cure."),
    ("pin", None): gettext_noop("Waited %(hours)s h for its pinned start."),
    ("choice", None): gettext_noop("Waited %(hours)s h by the plan's choice, with units free."),
    ("outage", "stop_start_h"): gettext_noop("Waited %(hours)s h for %(unit)s, out of service from %(start)s."),
    ("outage", "kind"): gettext_noop("Waited %(hours)s h for a %(kind)s, because of outages."),
    ("maintenance", "stop_start_h"): gettext_noop("Waited %(hours)s h for %(unit)s, in maintenance from %(start)s."),
    ("maintenance", "unit"): gettext_noop("Waited %(hours)s h for %(unit)s, which needed maintenance first."),
    ("maintenance", "kind"): gettext_noop("Waited %(hours)s h for a %(kind)s, because of maintenance."),
    ("refill", "stop_start_h"): gettext_noop("Waited %(hours)s h for %(unit)s, being refilled from %(start)s."),
    ("refill", "unit"): gettext_noop("Waited %(hours)s h for %(unit)s, which needed a refill first."),
    ("refill", "kind"): gettext_noop("Waited %(hours)s h for a %(kind)s, because of refills."),
    ("occupancy", "by"): gettext_noop("Waited %(hours)s h for %(unit)s, busy with %(by)s."),
    ("occupancy", "kind"): gettext_noop("Waited %(hours)s h for a %(kind)s, busy with other stopes."),
}


def sentence(reason: Reason, clock: Clock = by_the_hour) -> str:
    """Such as "Waited 6 h for SC-3, busy with 7-1.", with times as `clock` writes them."""
    named = [key for key in ("by", "stop_start_h", "unit", "kind") if getattr(reason, key) is not None]
    known = (_SENTENCES.get((reason.cause, key)) for key in (*named, None))
    text = next(filter(None, known), gettext_noop("Waited %(hours)s h."))
    start = "" if reason.stop_start_h is None else clock(reason.stop_start_h)
    return gettext(text) % (dict(reason) | {"hours": number(reason.delay_h), "start": start})
