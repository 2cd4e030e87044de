"""Every tuned constant of the search. They were set by trial on the benchmark cases and on freshly generated ones."""

from dataclasses import dataclass

from scheduling.engine.search.kernel.moves import MoveShares


@dataclass(frozen=True)
class Parameters:
    """*Work* counts how often each job of a window is placed. A *usual cost* is one job's wait for another."""

    # The decoder's own choices
    #: Minutes of idle time that it is worth to spare a unit that reaches every job.
    scarcity_minutes: int = 6000
    #: The same for a full silo over an empty one, in refill times.
    full_silo_refills: float = 3
    #: Where stops compete under a cap, an idle gap gets one only below this share of the budget.
    low_stock_share: float = 0.6
    low_service_share: float = 0.3

    # The first orders
    #: How many pinned jobs each other job must leave room for.
    pins_ahead: int = 12
    #: A due time counts as weight from so many usual lengths before it. Each value gives one order.
    due_look_aheads: tuple[float, ...] = (1, 4, 16)

    #: The work that `dispatch` tries in turn, to keep a pin by other units and stops.
    dispatch_works: tuple[int, ...] = (0, 250, 1000, 4000)

    # A backlog
    #: From so many waiting stopes on, the busiest kind of unit is first planned alone.
    backlog_queue: float = 10
    #: The share of the effort for that. It gets the second share of the rest if the whole plan costs about the same.
    backlog_share: float = 0.05
    exact_backlog_share: float = 0.95
    exact_within: float = 1.001
    #: Its temperatures in usual costs, how far a stope moves in usual lengths, and the share that go anywhere.
    backlog_hot: float = 0.2
    backlog_cold: float = 0.015
    backlog_reach: float = 4.0
    backlog_far_share: float = 0.1
    #: Its moves for each stope and generation, in a search by generations.
    backlog_counted_moves: int = 10_000

    # Effort
    #: The work for each child in the first sweep, in every sweep of a search by generations, and at the least.
    first_work: int = 60
    counted_work: int = 300
    least_work: int = 10
    #: Each sweep takes so many times as long as the last.
    sweep_growth: float = 4
    #: For all the children of one window. A longer search sweeps again instead.
    most_work: int = 200_000
    #: Children in a generation, at the least.
    generation_size: int = 4
    #: A window has this times the root of its work as children, and this times the root of those as its population.
    children_factor: float = 0.8
    population_factor: float = 1.2
    #: How often in a sweep the whole plan is decoded, to see whether it is the best so far.
    checks_per_sweep: int = 20

    # Windows
    #: In jobs: at least this many, and this many times the jobs that the plant has in hand at once.
    least_window: int = 44
    window_per_width: int = 5
    #: No more jobs than this count as in hand at once.
    most_width: int = 40
    #: Each sweep shortens its windows at random, by up to one of so many parts.
    window_parts: int = 5
    #: Where stopes have stages, a window has this many more jobs for each further stage, up to the most stages.
    window_per_stage: int = 16
    most_window_stages: float = 4
    #: A case of up to this many windows is searched whole.
    whole_case_windows: float = 1.25
    #: In how many windows each job lies.
    overlap: int = 3
    #: The plant works off a queue of so many jobs without the window's help.
    short_queue: int = 15
    #: A unit with more than this share of its kind's places is sorely missed during a stop.
    critical_share: float = 0.4
    #: The share of the jobs in hand that such a stop holds up, if the unit is alone of its kind.
    held_up_share: float = 0.6
    #: Every window gets this share of the mean effort. The rest goes where jobs wait longest.
    even_effort: float = 0.1

    # Breeding. A heat multiplies the temperatures.
    #: The share of children that have two parents, once the population is full.
    crossover_share: float = 1
    #: In this share of them a costly job is favoured: for a share of the work, it weighs so many times more.
    favour_share: float = 0.4
    favour_work: float = 0.3
    favour_weight: float = 5
    offspring_heats: tuple[float, ...] = (0.2, 0.35, 0.6)
    mutant_heat: float = 0.7
    #: A case that is searched whole has no other source of variety, so its mutants also forget their parent.
    whole_case_heats: tuple[float, ...] = (0.7, 0.7, 1.5, 6)
    burn_in_share: float = 0.3
    #: With a plan to start from, this share of the mutants are repairs, which disturb little.
    repair_share: float = 0.5
    repair_heat: float = 0.01
    #: The share of the work that lowers the tie-break: in a repair, in a whole case or a revision, and otherwise.
    repair_tidying: float = 0.4
    thorough_tidying: float = 0.1
    tidying: float = 0.03

    # Annealing
    #: For the jobs that are late, this share of the overdue weight counts in the usual weight.
    overdue_heat: float = 0.5
    #: In usual costs.
    hot: float = 0.15
    cold: float = 0.025
    patience: float = 0.4
    patience_decay: float = 0.8
    #: By this share the usual cost grows for each job that queues beyond the window.
    queue_heat: float = 0.03
    #: For a minute of violation and a point of the tie-break, in usual weights.
    violation_price: float = 30
    tie_break_price: float = 1e-6
    #: How far a job moves: at least so many positions, and so many times the jobs in hand.
    least_reach: int = 10
    reach_per_width: int = 2
    skip_neutral: float = 0.9
    tidying_skip_neutral: float = 0.5
    #: Changes of the order take the place of this share of the changes of genes, where stopes have stages.
    staged_reorder: float = 0.6
    moves: MoveShares = MoveShares()  # noqa: RUF009 - it is a tuple
