"""The users' own headings and codes, mapped once and remembered."""

from collections.abc import Collection

from backfillplanner.tabular.layout import TableLayout
from backfillplanner.tabular.questions import Answers
from scheduling.models import Mapping

COLUMN = "column"
CODE_TOPICS: Collection[str] = ("unit", "type", "kind")
LONGEST = 200


def recall(kind: str, topic: str) -> dict[str, str]:
    return dict(Mapping.objects.filter(kind=kind, topic=topic).values_list("theirs", "ours"))


def remember_columns(kind: str, layout: TableLayout) -> None:
    for heading, key in layout.lessons().items():
        if key is None:
            Mapping.objects.filter(kind=kind, topic=COLUMN, theirs=heading).delete()
        else:
            _remember(kind, COLUMN, heading, key)


def remember_codes(kind: str, answers: Answers) -> None:
    """The order of dates, or the unit of a whole file, holds for that file alone and is not remembered."""
    for key, ours in answers.items():
        topic, _colon, theirs = key.partition(":")
        if topic in CODE_TOPICS and 0 < len(theirs) <= LONGEST:
            _remember(kind, topic, theirs, ours)


def _remember(kind: str, topic: str, theirs: str, ours: str) -> None:
    Mapping.objects.update_or_create(kind=kind, topic=topic, theirs=theirs, defaults={"ours": ours})
