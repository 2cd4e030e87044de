"""Which of a version's pins and earliest starts come from a freeze, a later start or a hand move."""

from scheduling.clock import written
from scheduling.models import Schedule
from scheduling.reports.causes import Limit, VersionLimits


def limits_of(schedule: Schedule) -> VersionLimits:
    """Read from the notes that are stored with it."""
    kept_out_until: dict[str, Limit] = {}
    pinned: dict[str, Limit] = {}
    for note in [*schedule.warnings, *schedule.edits]:
        if note.code == "later_start":
            kept_out_until[note.params["start"]] = "later_start"
        elif note.code == "frozen":
            kept_out_until[note.params["end"]] = "freeze"
        elif note.code == "moved_by_hand":
            pinned[note.params["stope"]] = "hand"
        pinned |= dict.fromkeys(note.params.get("kept", ()), "published")
    earliest = {
        stope.id: limit
        for stope in schedule.case.stopes
        if stope.not_before_h and (limit := kept_out_until.get(written(schedule.at(stope.not_before_h), schedule.zone)))
    }
    return VersionLimits(earliest, pinned)
