"""The kernel's tables of breaks."""

import numpy as np

from scheduling.engine.calendars import Calendar
from scheduling.engine.compiled import CompiledCase
from scheduling.engine.search.kernel import arrays
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Calendars


class CalendarTable:
    def __init__(self, compiled: CompiledCase, horizon: int) -> None:
        in_use = compiled.calendars_in_use
        listed = [np.array(list(calendar.breaks(0, horizon)), np.int64).reshape(-1, 2) for calendar in in_use]
        shift = (horizon // (1 + 2 * max(map(len, listed), default=0))).bit_length()
        bucket_starts = np.arange((horizon >> shift) + 1) << shift
        breaks, buckets, rows = [np.zeros(0, arrays.BREAK)], [np.zeros(0, np.int32)], 0
        for times in listed:
            # A break long past and one that never comes end every scan, backwards and forwards.
            starts, ends = np.vstack([(-ENDLESS, -ENDLESS), times, (ENDLESS, 2 * ENDLESS)]).T
            worked = starts - np.append(0, np.cumsum(ends - starts)[:-1])
            breaks.append(np.rec.fromarrays([starts, ends, worked], arrays.BREAK))
            buckets.append((rows + np.searchsorted(ends, bucket_starts, "right")).astype(np.int32))
            rows += len(starts)
        self.arrays = Calendars(
            np.concatenate(breaks).view(arrays.BREAK, np.ndarray), np.concatenate(buckets), shift, horizon
        )
        self._first_bucket = {calendar: n * len(bucket_starts) for n, calendar in enumerate(in_use)}

    def __getitem__(self, calendar: Calendar) -> int:
        return self._first_bucket.get(calendar, NONE)
