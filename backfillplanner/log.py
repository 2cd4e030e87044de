"""Keeps the log readable."""

import time
from logging import ERROR, Filter, Formatter, LogRecord


class LinesInUtc(Formatter):
    """Django sets the process's zone to UTC, but on Windows it cannot."""

    default_msec_format = "%s,%03dZ"

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s[%(process)d] %(message)s")
        self.converter = time.gmtime


class RefusalsInOneLine(Filter):
    """A request that was refused is no fault of the program, so it needs no traceback."""

    def filter(self, record: LogRecord) -> bool:
        if record.levelno < ERROR:
            record.exc_info = None
        return True
