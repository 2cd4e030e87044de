"""What stands at the head and the foot of each page of a document."""

from typing import NamedTuple, Self

from scheduling.reports.clock import Clock
from scheduling.reports.heading import Heading
from scheduling.reports.timetable import Timetable


class Letterhead(NamedTuple):
    site: str
    name: str
    #: Which one it is: a version with its state, or a period.
    edition: str
    stamp: str
    clock: Clock

    @classmethod
    def of(cls, timetable: Timetable, heading: Heading) -> Self:
        case, edition = timetable.case, " · ".join(filter(None, [heading.version_label, heading.state]))
        return cls(case.site or "", heading.name_for(case), edition, heading.stamp, timetable.clock)
