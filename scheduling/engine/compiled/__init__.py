"""A case compiled into plain tables. Everything in the engine reads these, except the rule check.

Times are whole minutes. Jobs and units refer to each other by their place in the case.
"""

from scheduling.engine.compiled.building import CompiledCase, compile_case
from scheduling.engine.compiled.jobs import Draw, Hold, Job, JobStep, Link
from scheduling.engine.compiled.units import Budget, Feed, Resource, Span

__all__ = [
    "Budget",
    "CompiledCase",
    "Draw",
    "Feed",
    "Hold",
    "Job",
    "JobStep",
    "Link",
    "Resource",
    "Span",
    "compile_case",
]
