"""What the type of a row in a work-order log can mean, and the words for effects and states."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.columns import fold
from equipment.models import Effect, Entry, Failure, Maintenance, Outage, Refill, Stop
from scheduling.imports.importer import Text
from scheduling.names import in_every_language

PREVENTIVE, CORRECTIVE = Maintenance.Purpose.PREVENTIVE, Maintenance.Purpose.CORRECTIVE


class RecordType(NamedTuple):
    model: type[Entry]
    word: Text  # as exports write it
    meaning: Text  # as a choice between types reads
    also: tuple[str, ...] = ()
    purpose: str | None = None
    effect: str | None = None


# A bare "corrective" or "preventive" is asked about: in real logs they cover breakdowns and oil changes alike.
TYPES = {
    "failure": RecordType(
        Failure, _("failure"), _("A failure; the repair leaves the age as it is"), ("breakdown", "故障")
    ),
    "replacement": RecordType(
        Failure,
        _("failure with replacement"),
        _("A failure; it is as good as new afterwards"),
        effect=Effect.COMPLETE,
    ),
    "maintenance": RecordType(
        Maintenance,
        _("preventive maintenance"),
        _("Preventive maintenance; the age goes back to the set age"),
        ("maintenance", "预防性维护", "预防性检修", "计划检修"),
        PREVENTIVE,
    ),
    "overhaul": RecordType(
        Maintenance, _("overhaul"), _("An overhaul; the age goes back to 0"), ("大修",), PREVENTIVE, Effect.COMPLETE
    ),
    "routine": RecordType(
        Maintenance,
        _("routine work"),
        _("Routine work, such as an oil change; the age stays as it is"),
        ("日常保养",),
        PREVENTIVE,
        Effect.MINIMAL,
    ),
    "corrective-maintenance": RecordType(
        Maintenance,
        _("corrective maintenance"),
        _("Corrective maintenance without a failure; the age goes back to the set age"),
        purpose=CORRECTIVE,
    ),
    "refill": RecordType(Refill, _("refill"), _("A refill of the silo"), ("补砂",)),
    "outage": RecordType(Outage, _("outage"), _("An outage"), ("停用",)),
}
EFFECTS = {Effect.COMPLETE: _("complete"), Effect.PARTIAL: _("partial"), Effect.MINIMAL: _("minimal")}
STATES = {Stop.Status.BOOKED: _("booked"), Stop.Status.DONE: _("done")}


def vocabulary(words: Iterable[tuple[str, Text]]) -> dict[str, str]:
    """For each way to write a value, in any language and folded, the value."""
    return {fold(written): str(value) for value, word in words for written in in_every_language(word)}


def type_words() -> dict[str, str]:
    return vocabulary((key, word) for key, each in TYPES.items() for word in (*each.also, each.word))


def type_of(entry: Entry) -> RecordType:
    purpose = getattr(entry, "purpose", None)
    return next(each for each in TYPES.values() if isinstance(entry, each.model) and each.purpose == purpose)
