"""Numbers and times as they read inside a sentence."""

from datetime import datetime

from django.utils import timezone

from backfillplanner.wall_clock import wall_time


def number(value: float, places: int = 1) -> str:
    """457.7, 1,424 or 0.8: no more decimals than it needs."""
    text = f"{round(value, places) + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def site_time(moment: datetime) -> str:
    return wall_time(timezone.localtime(moment))
