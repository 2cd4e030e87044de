"""Chart colours that colour-blind readers can tell apart, from the sets of Okabe and Ito, and of Paul Tol."""

from typing import NamedTuple

from scheduling.engine.case import StopType

INK, MUTED, RULE, GRID, STRIPE, PAPER = "#1b2733", "#55626f", "#b4bec8", "#e4e8ec", "#f5f7f9", "#ffffff"
ACCENT, NAVY, NOW, STAMP = "#0072b2", "#17405e", "#c43c00", "#b3261e"


class Paint(NamedTuple):
    """How a bar looks."""

    fill: str
    #: The colour of a label on it.
    ink: str = INK
    outline: str | None = None
    hatched: bool = False
    #: Where it lies in its row, as shares of the row's height.
    top: float = 0.14
    height: float = 0.72


WAITING = Paint("#8793a0", top=0.43, height=0.14)
ACTUAL = Paint(INK, top=0.78, height=0.18)
NOW_LINE = Paint(NOW, top=0.45, height=0.1)
HOLD = Paint("#bfe0f5", outline=ACCENT)
OUTAGE = Paint("#dfe3e7", hatched=True, top=0, height=1)
STOPS: dict[StopType, Paint] = {"refill": Paint("#e69f00"), "maintenance": Paint("#882255", ink=PAPER)}
BOOKED_STOPS = {"refill": Paint("#fbe9c2", outline="#a06e00"), "maintenance": Paint("#f0d9e4", outline="#882255")}

_DISTINCT = ("#56b4e9", "#332288", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#882255")
_RAMP = ((253, 231, 37), (53, 183, 121), (49, 104, 142), (68, 1, 84))


def step_paints(count: int) -> list[Paint]:
    """A colour for each step. More steps than there are safe hues run from light to dark instead."""
    if count <= len(_DISTINCT):
        return [Paint(colour) for colour in _DISTINCT[:count]]
    return [Paint(_on_ramp(step / (count - 1))) for step in range(count)]


def _on_ramp(share: float) -> str:
    place = share * (len(_RAMP) - 1)
    low = min(int(place), len(_RAMP) - 2)
    mixed = (round(a + (b - a) * (place - low)) for a, b in zip(_RAMP[low], _RAMP[low + 1], strict=True))
    return "#" + bytes(mixed).hex()
