"""The columns that a reader expects, and how headers are matched to them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

UNIT_WORDS = {
    "h": ("h", "hr", "hrs", "hour", "hours", "小时", "时"),
    "t": ("t", "tonne", "tonnes", "吨"),
}


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Without case, spacing, punctuation and width: “Top fill (t)” and “TOP_FILL（t）” are the same."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True)
class Column:
    """A `code` is kept as typed and guarded against Excel; a `whole` is an int; a `share` may be written 80%.

    A cell of `numbers` may hold a list.
    """

    key: str
    label: str  # the header that is written, and the best match
    kind: Literal["code", "text", "number", "numbers", "whole", "share", "date", "yes-no"] = "text"
    names: tuple[str, ...] = ()  # other headers that mean the same, in any language, the surest first
    required: bool = False  # the file must have the column, and each row a value in it
    unit: str = ""  # a key of UNIT_WORDS; other units are converted to it
    note: str = ""  # what to put in it
    dash: float | None = None  # what a cell with only a dash stands for; None is as if it were empty
    adds_up: bool = False  # like tonnes, so that a number merged over several rows may be their sum

    @property
    def is_prose(self) -> bool:
        return self.kind == "text" and not self.required

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each folded header that means this column; the lower, the surer."""
        spellings = [
            fold(name) + unit
            for name in (self.label, *self.names)
            for unit in ("", *UNIT_WORDS.get(self.unit, ()))
            if fold(name)
        ]
        return {spelling: rank for rank, spelling in reversed(list(enumerate(spellings)))}
