"""Names in cells: finding what one stands for, and several in one cell."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Generic, TypeVar

from django.conf import settings
from django.utils import translation
from django.utils.functional import Promise

from backfillplanner.tabular.codes import match_key

T = TypeVar("T")

SEPARATORS = ";,；，、"
ITEM = re.compile(rf'\s*(?:"((?:[^"]|"")*)"\s*(?=[{SEPARATORS}]|$)|([^{SEPARATORS}]+))')
WHOLE_WITH_POINT = re.compile(r"^([0-9]+)[.,]0+$")


def in_every_language(text: Promise | str) -> tuple[str, ...]:
    """A file that one user exports in Chinese, another imports in English."""
    found = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found.append(str(text))
    return tuple(found)


class Names(Generic[T]):
    """Finds things by their stored names, though a file has other spacing, other dashes or full-width characters.

    Unless it is strict, also in another case, and as 3.0 for 3, which is how some programs write a column of numbers.
    """

    def __init__(self, things: Mapping[str, T], strict: bool = False) -> None:
        self.things, self.strict = dict(things), strict
        self.alike: dict[str, list[T]] = {}
        for name, thing in things.items():
            self.alike.setdefault(self._loose(name), []).append(thing)

    def _loose(self, name: str) -> str:
        code = match_key(name)
        return code if self.strict else WHOLE_WITH_POINT.sub(r"\1", code.casefold())

    def get(self, name: str) -> T | None:
        if name in self.things:
            return self.things[name]
        alike = self.alike.get(self._loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def add(self, name: str, thing: T) -> None:
        self.things[name] = thing
        self.alike.setdefault(self._loose(name), []).append(thing)


def spellings(names: Iterable[str], strict: bool = False) -> Names[str]:
    return Names({name: name for name in names}, strict)


def joined(names: Iterable[str]) -> str | None:
    quoted = ('"{}"'.format(name.replace('"', '""')) if set(name) & {*SEPARATORS, '"'} else name for name in names)
    return "; ".join(quoted) or None


def parted(text: str | None, known: Names | Collection[str] = ()) -> list[str]:
    """The names in a cell. One that holds a separator is in quotation marks, unless it is known and stands alone."""
    if not text or text in known:
        return [text] if text else []
    names = (quoted.replace('""', '"') or bare.strip() for quoted, bare in ITEM.findall(text))
    return [name for name in names if name]
