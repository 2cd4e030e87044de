"""Chart colours that colour-blind readers can tell apart, from the sets of Okabe and Ito, and of Paul Tol.

A colour means one thing in all charts, so no step has the colour of a stop.
"""

from typing import NamedTuple

from scheduling.engine.case import StopType

INK, MUTED, RULE, GRID, STRIPE, PAPER = "#1b2733", "#55626f", "#b4bec8", "#e4e8ec", "#f5f7f9", "#ffffff"
ACCENT, NAVY, NOW, STAMP = "#0072b2", "#17405e", "#c43c00", "#b3261e"


class Paint(NamedTuple):
    """How a bar looks."""

    fill: str
    #: The colour of a label or of hatching on it.
    ink: str = INK
    outline: str | None = None
    hatched: bool = False
    #: Where it lies in its row, as shares of the row's height.
    top: float = 0.14
    height: float = 0.72
    opacity: float = 1


WAITING = Paint("#8793a0", top=0.43, height=0.14)
ACTUAL = Paint(INK, top=0.78, height=0.18)
#: From a stope's planned end to its bad-case end, where a stroke across closes it.
WHISKER, WHISKER_END = Paint(STAMP, top=0.47, height=0.06), Paint(STAMP, top=0.27, height=0.46)
NOW_LINE = Paint(NOW, top=0.45, height=0.1)
CURE = Paint("#e3f1d4", outline="#7d9f5c", top=0.27, height=0.46)
#: It lies on a bar, whose colour shows above and below it.
PAUSE = Paint(PAPER, ink=MUTED, hatched=True, top=0.22, height=0.56)
#: Where the breaks of two calendars meet, the shade is darker.
BREAK = Paint("#6b6250", top=0, height=1, opacity=0.13)
HOLD = Paint("#d3d9ee", outline=NAVY)
OUTAGE = Paint("#fbe3df", ink=STAMP, hatched=True, top=0, height=1)
STOCK = Paint("#44aa99", outline="#1d6b5e", opacity=0.35)
RESERVE = Paint("#aa4499", top=0.45, height=0.1)
STOPS: dict[StopType, Paint] = {"refill": Paint("#e69f00"), "maintenance": Paint("#882255", ink=PAPER)}
BOOKED_STOPS = {"refill": Paint("#fbe9c2", outline="#a06e00"), "maintenance": Paint("#f0d9e4", outline="#882255")}

_DISTINCT = ("#56b4e9", "#332288", "#f0e442", "#009e73", "#cc79a7", "#0072b2", "#999933", "#663300")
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
