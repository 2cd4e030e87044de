"""gettext for the code that runs without Django.

Inside the site these functions follow the reader's language. On their own they follow BACKFILL_LANGUAGE.
"""

import gettext as catalogues
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

LOCALE_DIR = Path(__file__).parent / "locale"


def default_language() -> str:
    return "zh-hans" if os.environ.get("BACKFILL_LANGUAGE", "").lower().startswith("zh") else "en"


_reader_language: Callable[[], str | None] = default_language


def follow(reader_language: Callable[[], str | None]) -> None:
    """Take the language from this function from now on."""
    global _reader_language
    _reader_language = reader_language


def language() -> str:
    return _reader_language() or default_language()


@cache
def _catalogue(code: str) -> catalogues.NullTranslations:
    if not code.startswith("zh"):
        return catalogues.NullTranslations()
    return catalogues.translation("django", LOCALE_DIR, ["zh_Hans"], fallback=True)


def gettext(message: str) -> str:
    return _catalogue(language()).gettext(message)


def ngettext(singular: str, plural: str, number: int) -> str:
    return _catalogue(language()).ngettext(singular, plural, number)


def pgettext(context: str, message: str) -> str:
    return _catalogue(language()).pgettext(context, message)


def in_each_language(message: str) -> tuple[str, ...]:
    return message, _catalogue("zh").gettext(message)


def gettext_noop(message: str) -> str:
    """Mark a message that is translated later, when it is shown."""
    return message


def duration(hours: float) -> str:
    """Such as 17 h 29 min, 8 h or 45 min."""
    total = round(hours * 60)
    whole, rest = divmod(abs(total), 60)
    parts = {"hours": f"{whole:,}", "minutes": rest}
    if not rest:
        text = gettext("%(hours)s h")
    else:
        text = gettext("%(hours)s h %(minutes)s min") if whole else gettext("%(minutes)s min")
    return ("-" if total < 0 else "") + text % parts
