"""Names in cells: finding what one stands for, and several in one cell."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Generic, TypeVar

from django.conf import settings
from django.utils import translation
from django.utils.functional import Promise

from backfillplanner.tabular.codes import as_code

T = TypeVar("T")

SEPARATORS = ";,；，、"
ITEM = re.compile(rf'\s*(?:"((?:[^"]|"")*)"\s*(?=[{SEPARATORS}]|$)|([^{SEPARATORS}]+))')


def in_every_language(text: Promise | str) -> tuple[str, ...]:
    """A file that one user exports in Chinese, another imports in English."""
    found = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found.append(str(text))
    return tuple(found)


class Names(Generic[T]):
    """Finds things by their stored names, though a file loses odd spacing and people vary the case."""

    def __init__(self, things: Mapping[str, T], any_case: bool = True) -> None:
        self.things, self.any_case = dict(things), any_case
        self.alike: dict[str, list[T]] = {}
        for name, thing in things.items():
            self.alike.setdefault(self._loose(name), []).append(thing)

    def _loose(self, name: str) -> str:
        return as_code(name).casefold() if self.any_case else as_code(name)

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


def spellings(names: Iterable[str], any_case: bool = True) -> Names[str]:
    return Names({name: name for name in names}, any_case)


def joined(names: Iterable[str]) -> str | None:
    quoted = ('"{}"'.format(name.replace('"', '""')) if set(name) & {*SEPARATORS, '"'} else name for name in names)
    return "; ".join(quoted) or None


def parted(text: str | None, known: Names | Collection[str] = ()) -> list[str]:
    """The names in a cell. One that holds a separator is in quotation marks, unless it is known and stands alone."""
    if not text or text in known:
        return [text] if text else []
    names = (quoted.replace('""', '"') or bare.strip() for quoted, bare in ITEM.findall(text))
    return [name for name in names if name]
