"""The days of a pattern as people write them: Mon–Fri, or 1–4, 9–12."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.dates import WEEKDAYS, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.columns import fold
from equipment.models.working_time import LONGEST_CYCLE_DAYS, WEEK


def written_days(days: Sequence[int], weekly: bool) -> str:
    runs = ([day for _place, day in run] for _gap, run in groupby(enumerate(days), lambda each: each[1] - each[0]))
    ends = (dict.fromkeys([run[0], run[-1]]) for run in runs)
    return ", ".join("–".join(str(WEEKDAYS_ABBR[day - 1] if weekly else day) for day in each) for each in ends)


def read_days(text: str) -> list[int]:
    """Monday is 1, in either language. Raises `ValidationError`."""
    names, text = dict(_weekdays()), text.replace("周", "星期")
    days: set[int] = set()
    for part in filter(None, re.split(r"[\s,;，；、]+", re.sub(r"\s*(?:[-–—~～至到]|\bto\b)\s*", "-", text))):
        ends = [int(end) if re.fullmatch("[0-9]{1,4}", end) else names.get(fold(end), 0) for end in part.split("-")]
        first, last = ends[0], ends[-1]
        if last < first and not part[0].isdigit():
            last += WEEK  # Sat–Mon
        if not all(ends) or len(ends) > 2 or not first <= last <= LONGEST_CYCLE_DAYS:
            message = _("“%(text)s” is no day. Write the days like Mon-Fri, or like 1-4, 9-12.")
            raise ValidationError(message % {"text": brief(part)})
        days.update(day if part[0].isdigit() else (day - 1) % WEEK + 1 for day in range(first, last + 1))
    return sorted(days)


def _weekdays() -> Iterator[tuple[str, int]]:
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            names = [
                (fold(str(name).replace("周", "星期")), day + 1)
                for each in (WEEKDAYS, WEEKDAYS_ABBR)
                for day, name in each.items()
            ]
        yield from names
