"""Causes of delay in words. A case states a freeze or a hand move as a pin or an earliest start, like any other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from backfillplanner.offered_names import shown_name
from backfillplanner.words import duration, gettext, gettext_noop
from scheduling.engine.faults import Clock
from scheduling.engine.plan import Reason
from scheduling.engine.reasons import CAUSES, by_cause, sentence

#: `freeze` and `later_start` keep a stope out of the first hours. `published` and `hand` fix its start.
Limit = Literal["freeze", "later_start", "published", "hand"]

_LABELS: dict[Limit, str] = {
    "freeze": gettext_noop("Frozen hours"),
    "later_start": gettext_noop("Later start of the plan"),
    "published": gettext_noop("Kept as published"),
    "hand": gettext_noop("Moved by hand"),
}
_SENTENCES: dict[Limit, str] = {
    "freeze": gettext_noop("Waited %(time)s for the frozen hours to end."),
    "later_start": gettext_noop("Waited %(time)s because this plan was asked to start later."),
    "published": gettext_noop("Waited %(time)s for its published start, which is frozen."),
    "hand": gettext_noop("Waited %(time)s because it was moved by hand."),
}


class VersionLimits(NamedTuple):
    """By stope, the earliest starts and the pinned starts that belong to one version and not to the stope itself."""

    earliest: Mapping[str, Limit] = {}
    pinned: Mapping[str, Limit] = {}

    def sentence(self, reason: Reason, clock: Clock) -> str:
        if limit := self._behind(reason):
            return gettext(_SENTENCES[limit]) % {"time": duration(reason.delay_h)}
        return sentence(reason.model_copy(update={"kind": reason.kind and shown_name(reason.kind)}), clock)

    def delay_by_cause(self, reasons: Iterable[Reason]) -> dict[str, float]:
        """Hours of delay under the label of each cause that occurs."""
        grouped = defaultdict(list)
        for reason in reasons:
            grouped[self._behind(reason)].append(reason)
        hours = {CAUSES[cause]: total for cause, total in by_cause(grouped[None]).items()}
        hours |= {label: sum(reason.delay_h for reason in grouped[limit]) for limit, label in _LABELS.items()}
        return {gettext(label): round(total, 4) for label, total in hours.items() if total}

    def pin_label(self, stope: str) -> str:
        """Why a stope whose start is fixed has that start."""
        return gettext(_LABELS[self.pinned[stope]]) if stope in self.pinned else gettext("Pinned")

    def _behind(self, reason: Reason) -> Limit | None:
        if reason.cause == "cure" and reason.by is None:
            return self.earliest.get(reason.stope)
        return self.pinned.get(reason.stope) if reason.cause == "pin" else None
