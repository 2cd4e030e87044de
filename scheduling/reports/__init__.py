"""Gantt charts and documents, drawn from a case and a plan alone."""
