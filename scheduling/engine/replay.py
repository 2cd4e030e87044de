"""A plan played through as it stands: who is where when. Figures, reasons and reports all read this."""

from functools import cached_property
from typing import NamedTuple

from scheduling.engine.case import Case, minutes
from scheduling.engine.compiled import Job, compile_case
from scheduling.engine.plan import Plan
from scheduling.engine.timeline import Timeline, timelines


class PlacedJob(NamedTuple):
    job: Job
    #: When each of its steps begins, and last, when it ends.
    times: list[int]
    #: The id of its unit of each kind.
    units: dict[str, str]
    ready: int

    @property
    def start(self) -> int:
        return self.times[0]

    @property
    def end(self) -> int:
        return self.times[-1]

    @property
    def delay(self) -> int:
        return self.job.delay(self.ready, self.end)

    @property
    def overdue(self) -> int:
        return self.job.overdue(self.end)

    def stretches(self, step: int) -> list[tuple[int, int]]:
        """When `job.steps[step]` is worked on. Between two stretches it pauses."""
        return list(self.job.steps[step].pauses_in.stretches(self.times[step], self.times[step + 1]))


class Replay:
    """Of a plan that holds every stope of the case. It need not be valid."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.compiled = case, plan, compile_case(case)
        planned = {entry.id: entry for entry in plan.stopes}
        courses = [job.course(minutes(planned[job.id].start_h)) for job in self.compiled.jobs]
        self.ends = [times[-1] for times in courses]
        #: In the order of the case.
        self.jobs = [
            PlacedJob(job, times, planned[job.id].units, job.ready(self.ends))
            for job, times in zip(self.compiled.jobs, courses, strict=True)
        ]
        self.makespan = max([0, *self.ends])

    @cached_property
    def timelines(self) -> dict[str, Timeline]:
        return timelines(self.case, self.plan)

    def cost(self, placed: PlacedJob) -> float:
        """Its part of the objective, in weighted minutes."""
        return self.compiled.cost(placed.job, placed.ready, placed.end)
