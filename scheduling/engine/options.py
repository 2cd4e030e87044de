"""What a caller asks of a solver, and how it stays in touch with one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from scheduling.engine.plan import Plan, Progress


@dataclass(frozen=True)
class Options:
    solver: str = "ga"
    seconds: float = 10
    #: If given, it replaces `seconds`, and the result depends on the seed alone.
    generations: int | None = None
    seed: int = 1
    #: None is all cores.
    workers: int | None = None
    #: A plan to start from. It may lack stopes, have others, or break rules. While it is valid, the result is no worse.
    start: Plan | None = None
    #: Called a few times a second, on the caller's thread.
    on_progress: Callable[[Progress], None] = lambda progress: None
    #: Set it from any thread to end the search with the best plan so far.
    cancel: Event = field(default_factory=Event)
