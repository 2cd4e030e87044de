"""Backfill Planner: schedules the backfilling of an underground mine."""

__version__ = "1.1.0"
