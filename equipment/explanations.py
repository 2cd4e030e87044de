"""Parameters and entries, put into words."""

from django.utils.translation import gettext as _

from equipment.models import (
    Entry,
    Failure,
    Maintenance,
    MeterReading,
    Outage,
    PlainService,
    Refill,
    SiloReading,
    Usage,
    Wear,
)
from equipment.wording import number, site_time


def meaning(wear: Wear | PlainService | None, members: int = 1) -> list[str]:
    """What a set of reliability parameters does to plans."""
    if wear is None:
        return [_("Without hours between services, or β and η, plans make no maintenance for it.")]
    if isinstance(wear, PlainService):
        text = _("A service of %(hours)s h is due at %(due)s h of work. β, η and the threshold are not used.")
        return [text % {"hours": number(wear.maintenance_h, 2), "due": number(wear.due_age_h)}]
    figures = {
        "due": number(wear.due_age_h),
        "threshold": number(100 * wear.threshold, 2),
        "age": number(wear.age_after_h),
        "hours": number(wear.maintenance_h, 2),
        "interval": number(wear.interval_h(members)),
        "members": members,
        "together": number(wear.hours_left([0] * members)),
    }
    texts = [_("Maintenance is due at %(due)s h of service, when reliability falls to %(threshold)s%%.")]
    if members > 1:
        texts = [
            _("A member on its own is due at %(due)s h of service, when reliability falls to %(threshold)s%%."),
            _("%(members)s members of equal age, in parallel, are due at %(together)s h."),
        ]
    texts.append(_("It takes %(hours)s h and leaves an age of %(age)s h, so it comes every %(interval)s h of service."))
    if wear.beta <= 1:
        texts.append(_("β is not above 1: maintenance by age will not make failures rarer."))
    return [text % figures for text in texts]


def particulars(entry: Entry) -> list[str]:
    """What an entry says, apart from its unit, its note and the time by which it is listed."""
    return [part for part in _particulars(entry) if part]


def _particulars(entry: Entry) -> list[str]:
    def hours(text: str, value: float | None) -> str:
        return "" if value is None else text % {"hours": number(value, 2)}

    def span(start_and_end: Usage | Refill | Maintenance) -> str:
        return _("from %(time)s") % {"time": site_time(start_and_end.start)}

    match entry:
        case MeterReading():
            return [
                hours(_("meter at %(hours)s h"), entry.meter_h),
                hours(_("age set to %(hours)s h"), entry.age_h),
                _("new meter") if entry.new_meter else "",
            ]
        case SiloReading():
            return [_("%(tonnes)s t in stock") % {"tonnes": number(entry.stock_t)}]
        case Usage():
            drawn = _("%(tonnes)s t drawn") % {"tonnes": number(entry.tonnes)} if entry.tonnes else ""
            return [span(entry), hours(_("ran %(hours)s h"), entry.hours), drawn]
        case Failure():
            down = hours(_("down for %(hours)s h"), entry.downtime_h)
            return [entry.mode, down, entry.get_repair_display(), entry.reference]
        case Maintenance():
            return [span(entry), entry.get_purpose_display(), entry.get_effect_display(), entry.reference]
        case Refill():
            return [span(entry)]
        case Outage():
            return [_("until %(time)s") % {"time": site_time(entry.end)} if entry.end else _("until further notice")]
    raise TypeError(entry)
