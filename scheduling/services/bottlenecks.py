"""Finding the water or binder unit that lets fewer pours run at once than the rest of the plant would."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from equipment.models import Kind, Unit
from equipment.models.plant import is_shared
from scheduling.models import Step
from scheduling.notes import Note


def bottlenecks(steps: Sequence[Step], units: Iterable[Unit]) -> Iterator[Note]:
    """Such a unit feeds every line, so a limit of one stope is mostly a figure that nobody has filled in."""
    places, codes = Counter[int](), {}
    for unit in units:
        places[unit.kind_id] += unit.capacity
        codes[unit.kind_id] = unit.code
    found: dict[Kind, int] = {}
    for kinds in (step.kinds.all() for step in steps if step.pours):
        others = min((places[kind.pk] for kind in kinds if not is_shared(kind.name)), default=0)
        found |= {kind: others for kind in kinds if is_shared(kind.name) and places[kind.pk] == 1 < others}
    return (Note("one_pour_at_a_time", {"unit": codes[kind.pk], "count": others}) for kind, others in found.items())
