"""Every tuned constant of the robust search. A *usual cost* is one job's wait for another."""

from dataclasses import dataclass

from scheduling.engine.risk.robust.moves import Shares


@dataclass(frozen=True)
class Sweep:
    #: Of the annealing's effort.
    share: float
    #: Temperatures, in usual costs.
    hot: float
    cold: float
    #: The runs of a batch.
    runs: int


@dataclass(frozen=True)
class Parameters:
    #: The ordinary search gets the first share of the seconds, and up to the second in a case of so many jobs.
    ordinary_share: float = 0.1
    most_ordinary_share: float = 0.5
    jobs_for_most: int = 1000
    #: This share is kept for the needless stops and the fresh figure.
    closing_share: float = 0.04

    sweeps: tuple[Sweep, ...] = (
        Sweep(0.6, 0.1, 0.015, 64),
        Sweep(0.25, 0.03, 0.005, 128),
        Sweep(0.15, 0.006, 0.001, 256),
    )
    #: The moves on one batch. New luck comes so often that the search cannot fit itself to it.
    spell_moves: int = 500
    #: In a search by generations: the moves for each job and generation, and the windows that are annealed at once.
    counted_moves: int = 50
    counted_threads: int = 2

    #: In jobs: the longest case that is annealed whole, a window, and what is replayed and decoded round it.
    whole_case: int = 100
    window: int = 36
    lead_in: int = 8
    lead_out: int = 16
    look_ahead: int = 150
    reach: int = 10

    #: In usual costs.
    patience: float = 0.4
    stop_price: float = 0.001
    #: For a minute of violation, in usual weights.
    violation_price: float = 30
    shares: Shares = Shares()  # noqa: RUF009 - it is a tuple
