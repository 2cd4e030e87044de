"""What a caller asks of a solver, and how it stays in touch with one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.engine import limits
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
    #: Minimise the expected objective in place of the planned one. For the `ga` solver only.
    robust: bool = False
    #: For the `paper` solver only.
    population: int = 50
    crossover_rate: float = 0.2
    mutation_rate: float = 0.2

    def __post_init__(self) -> None:
        ranges = {
            "seconds": (0, limits.SEARCH_SECONDS),
            "generations": (0, limits.GENERATIONS),
            "seed": (0, limits.SEED),
            "workers": (1, limits.WORKERS),
            "population": (2, limits.POPULATION),
            "crossover_rate": (0, 1),
            "mutation_rate": (0, 1),
        }
        for option, (least, most) in ranges.items():
            if (value := getattr(self, option)) is not None:
                require_within(option, value, least, most)
        if self.robust and self.solver != "ga":
            raise InputError(
                _("Only the solver ga can look for a safer plan, not %(solver)s.") % {"solver": self.solver}
            )


def require_within(option: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(
            _("%(option)s must be from %(least)s to %(most)s, not %(value)s.")
            % {"option": option, "least": least, "most": most, "value": str(value).removesuffix(".0")}
        )
