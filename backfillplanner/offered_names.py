"""The names of the steps and kinds that the program itself offers. Unlike a site's own, they exist in each language."""

from functools import cache

from backfillplanner.words import gettext, gettext_noop, in_each_language

NAMES = (
    gettext_noop("crew"),
    gettext_noop("water"),
    gettext_noop("mixer"),
    gettext_noop("binder"),
    gettext_noop("tailings"),
    gettext_noop("pipeline"),
    gettext_noop("Preparation"),
    gettext_noop("Water induction"),
    gettext_noop("Bottom fill"),
    gettext_noop("Top fill"),
    gettext_noop("Pipeline cleaning"),
    gettext_noop("Barricade"),
    gettext_noop("Barricade and drains"),
    gettext_noop("Line check"),
    gettext_noop("Plug pour"),
    gettext_noop("Main pour"),
    gettext_noop("Fill pour"),
    gettext_noop("Flush"),
)


def shown_name(stored: str) -> str:
    """An offered name in the reader's language, whichever it was stored in. Any other name stays as it is."""
    offered = _by_spelling().get(stored)
    return gettext(offered) if offered else stored


@cache
def _by_spelling() -> dict[str, str]:
    return {spelling: name for name in NAMES for spelling in in_each_language(name)}
