"""Keeps the log readable."""

from logging import ERROR, Filter, LogRecord


class RefusalsInOneLine(Filter):
    """A request that was refused is no fault of the program, so it needs no traceback."""

    def filter(self, record: LogRecord) -> bool:
        if record.levelno < ERROR:
            record.exc_info = None
        return True
