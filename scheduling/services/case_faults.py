"""What became of each part of a case that is taken in, and how a fault in one is told."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.engine.faults import MOST_FAULTS
from scheduling.services.errors import Invalid

Action = Literal["new", "changed", "unchanged", "finished"]


class Loaded(NamedTuple):
    what: Literal["site", "step", "recipe", "level", "working time", "unit", "stope"]
    name: str
    #: `finished`: the stope is finished here, and is never overwritten.
    action: Action


def refuse(faults: Sequence[str]) -> None:
    if faults:
        raise Invalid({"case": faults[:MOST_FAULTS]})


@contextmanager
def naming(place: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"__all__": error.messages}
        raise Invalid({"case": placed(place, by_field)}) from None


def placed(place: str, by_field: Mapping[str, list[str]]) -> list[str]:
    return [
        _("%(place)s: %(fault)s") % {"place": place if field == "__all__" else f"{place}, {field}", "fault": text}
        for field, texts in by_field.items()
        for text in texts
    ]
