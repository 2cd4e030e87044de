"""What the site knows of a schedule beyond its case and plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from backfillplanner.words import gettext as _
from scheduling.engine.case import Case


@dataclass(frozen=True)
class Heading:
    name: str = ""
    version: int | None = None
    #: draft, approved, rejected, published or superseded; empty for a plan from a file.
    status: str = ""
    what_if: bool = False
    author: str = ""
    created_at: datetime | None = None
    approved_by: str = ""
    approved_at: datetime | None = None
    rejected_by: str = ""
    rejected_at: datetime | None = None
    rejection_reason: str = ""
    published_by: str = ""
    published_at: datetime | None = None
    #: What a what-if supposes, as sentences.
    notes: tuple[str, ...] = ()
    #: By the id of a stope, the breakdown or interruption that has befallen it, as a sentence.
    breakdowns: Mapping[str, str] = field(default_factory=dict, hash=False)

    def name_for(self, case: Case) -> str:
        """A plan from a file goes by the name of its case."""
        return case.name if self.version is None and not self.name else self.name

    @property
    def state(self) -> str:
        return {
            "draft": _("Draft"),
            "approved": _("Approved"),
            "rejected": _("Rejected"),
            "published": _("Published"),
            "superseded": _("Superseded"),
        }.get(self.status, _("Not approved"))

    @property
    def stamp(self) -> str:
        """The warning on each page of a schedule that nobody should work to; empty for one that is approved."""
        if self.what_if:
            return _("WHAT-IF: NOT FOR USE")
        return {
            "approved": "",
            "published": "",
            "draft": _("DRAFT: NOT APPROVED"),
            "rejected": _("REJECTED: NOT APPROVED"),
            "superseded": _("SUPERSEDED: NOT FOR USE"),
        }.get(self.status, _("NOT APPROVED"))

    @property
    def version_label(self) -> str:
        return "" if self.version is None else _("Version %(number)s") % {"number": self.version}
