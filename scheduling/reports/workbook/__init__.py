"""The schedule as an Excel workbook."""

from scheduling.reports.workbook.schedule import workbook

__all__ = ["workbook"]
