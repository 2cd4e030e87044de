"""How a service says no. Nothing has been saved when one of these is raised."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from backfillplanner.errors import InputError

if TYPE_CHECKING:
    from scheduling.notes import Note


class Refusal(InputError):
    """Its text is a whole message, in the reader's language."""


class Invalid(Refusal):
    """Values at fault, by field."""

    def __init__(self, errors: Mapping[str, str | Sequence[str]]) -> None:
        self.errors = {field: [texts] if isinstance(texts, str) else list(texts) for field, texts in errors.items()}
        super().__init__(" ".join(text for texts in self.errors.values() for text in texts))


class WrongState(Refusal):
    """The request is well formed, but things are not in a state that allows it."""


class StaleEdit(WrongState):
    """Somebody else changed it since it was read."""


class Conflict(WrongState):
    """It would break rules. `headline` says what was refused, and `notes` name the rules."""

    def __init__(self, headline: str, notes: Iterable["Note"]) -> None:
        self.headline = headline
        self.notes = list(notes)
        super().__init__(" ".join([headline, *(note.text for note in self.notes[:10])]))


class UnrecordedWork(Conflict):
    """Published work lies in the past, and nobody has said whether it was done."""
