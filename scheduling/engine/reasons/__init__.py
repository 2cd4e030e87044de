"""Why each stope waits: its delay split by cause, and the words for that."""

from scheduling.engine.reasons.long_waits import GAP_WARNING, gap_warnings
from scheduling.engine.reasons.split import by_cause, by_kind, by_stope, reasons
from scheduling.engine.reasons.wording import CAUSES, sentence

__all__ = ["CAUSES", "GAP_WARNING", "by_cause", "by_kind", "by_stope", "gap_warnings", "reasons", "sentence"]
