"""The state of the plant at any moment, derived from its dated entries; and the ways other apps write to it."""

from equipment.ledger.recording import Use, estimate_running, record_pour, set_state
from equipment.ledger.state import InMaintenance, MemberState, Span, UnitState, downtimes, states

__all__ = [
    "InMaintenance",
    "MemberState",
    "Span",
    "UnitState",
    "Use",
    "downtimes",
    "estimate_running",
    "record_pour",
    "set_state",
    "states",
]
