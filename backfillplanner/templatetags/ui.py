"""How times and amounts are written on pages, and the parts that every page shares."""

from datetime import datetime

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from backfillplanner import words
from backfillplanner.wall_clock import wall_time

register = template.Library()

NOTHING = "–"


@register.filter
def number(value: float | str | None, places: int = 1) -> str:
    """1,422.4, without trailing zeros."""
    if value is None or isinstance(value, str):
        return value or NOTHING
    text = f"{round(value, places) + 0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


@register.filter
def negated(value: float) -> float:
    return -value


@register.filter
def hours(value: float | None, places: int = 2) -> str:
    """As an hour meter counts them, such as 17.5 h."""
    return NOTHING if value is None else _("%(number)s h") % {"number": number(value, places)}


@register.filter
def duration(value: float | None) -> str:
    """As a planner counts hours, such as 17 h 30 min."""
    return NOTHING if value is None else words.duration(value)


@register.filter
def tonnes(value: float | None, places: int = 1) -> str:
    return NOTHING if value is None else _("%(number)s t") % {"number": number(value, places)}


@register.filter
def percent(share: float | None, places: int = 1) -> str:
    return NOTHING if share is None else f"{number(100 * share, places)}%"


@register.filter
def when(moment: datetime | None) -> str:
    """2027-03-04 08:00, in the site's zone."""
    return wall_time(timezone.localtime(moment)) if moment else NOTHING


@register.simple_tag
def nav_link(request: HttpRequest, page: str, label: str) -> str:
    """A link of the main menu, marked while the reader is in its section."""
    address = reverse(page)
    inside = request.path == address or (address != "/" and request.path.startswith(address))
    return format_html('<a href="{}" aria-current="{}">{}</a>', address, "page" if inside else "false", label)
