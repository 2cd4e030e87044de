"""One unit's bookings while a baseline builds its plan."""

from bisect import bisect_left, bisect_right, insort
from copy import copy
from heapq import heappop, heappush
from math import inf

from scheduling.engine.budgets import Budget
from scheduling.engine.timeline import Timeline


class Places:
    """Bookings of something that has room for a few at once."""

    __slots__ = ("ends", "room", "starts")

    def __init__(self, room: int, starts: list[int] | None = None, ends: list[int] | None = None) -> None:
        self.room, self.starts, self.ends = room, starts or [], ends or []

    def copy(self) -> "Places":
        return Places(self.room, self.starts[:], self.ends[:])

    def book(self, start: int, end: int) -> None:
        insort(self.starts, start)
        insort(self.ends, end)

    def first_free(self, at: int, length: int, room: int) -> int:
        """The first minute from `at` on that begins `length` minutes with fewer than `room` bookings at any time."""
        starts, ends = self.starts, self.ends
        # The bookings are `room` deep from each start to the end that comes `room` - 1 places earlier in the order.
        for n in range(bisect_right(ends, at), len(starts) - room + 1):
            full_from = starts[n + room - 1]
            if full_from >= at + length:
                break
            if full_from < ends[n] or room == 1:
                at = max(at, ends[n])
        return at


class Account:
    """A budget over time: what is left of it in each stint from one stop to the next."""

    __slots__ = ("budget", "left", "stops", "uses")

    def __init__(self, budget: Budget, stops: list[int], left: list[float], uses: list[tuple[int, float]]) -> None:
        self.budget, self.stops, self.left, self.uses = budget, stops, left, uses

    def copy(self) -> "Account":
        return Account(self.budget, self.stops[:], self.left[:], self.uses[:])

    def left_at(self, at: int) -> float:
        return self.left[bisect_right(self.stops, at)]

    def take(self, at: int, amount: float) -> None:
        self.left[bisect_right(self.stops, at)] -= amount
        insort(self.uses, (at, amount))

    def promised(self, at: int) -> float:
        """What is already booked to be used from `at` until the next stop."""
        first, beyond = bisect_left(self.uses, (at,)), bisect_left(self.uses, (self.next_stop(at),))
        return sum(amount for _, amount in self.uses[first:beyond])

    def last_stop(self, at: int) -> int:
        stint = bisect_right(self.stops, at)
        return self.stops[stint - 1] if stint else 0

    def next_stop(self, at: int) -> float:
        stint = bisect_right(self.stops, at)
        return self.stops[stint] if stint < len(self.stops) else inf

    def next_change(self, at: int) -> float:
        """The first minute after `at` at which less is promised, or more is left."""
        later = bisect_left(self.uses, (at,))
        return min(self.next_stop(at), self.uses[later][0] + 1 if later < len(self.uses) else inf)

    def restore(self, at: int) -> None:
        stint, promised = bisect_right(self.stops, at), self.promised(at)
        self.left[stint] += promised
        self.stops.insert(stint, at)
        self.left.insert(stint + 1, self.budget.restored - promised)


class Diary:
    def __init__(self, given: Timeline, budgets: list[Budget]) -> None:
        self.unit = given.unit
        self.holds = Places(given.unit.capacity)
        self.pauses = Places(1)
        self.accounts = [Account(budget, [], [budget.opening], []) for budget in budgets]
        #: Each place serves its stopes in turn. This is when the first is free of them all.
        self.turn = 0
        self.taken_until: list[int] = []
        for pause in given.outages + given.stops:
            self.pauses.book(pause.start, pause.end)
            for account in self.accounts:
                if pause.what == account.budget.stop:
                    account.restore(pause.start)

    def copy(self) -> "Diary":
        twin = copy(self)
        twin.holds, twin.pauses = self.holds.copy(), self.pauses.copy()
        twin.taken_until = self.taken_until[:]
        twin.accounts = [account.copy() for account in self.accounts]
        return twin

    def first_free(self, at: int, length: int, whole: bool = False) -> int:
        """The first minute from `at` on at which it has a place, or all its places, for `length` minutes."""
        while True:
            free = self.holds.first_free(at, length, 1 if whole else self.holds.room)
            at = self.pauses.first_free(free, length, 1) if self.pauses.ends else free
            if at == free:
                return at

    def unfit(self, at: int, length: int, tonnes: float) -> list[Account]:
        """The accounts that have too little for such a hold."""
        return [account for account in self.accounts if account.left_at(at) < account.budget.use(length, tonnes)]

    def take_turn(self, until: int) -> None:
        heappush(self.taken_until, until)
        if len(self.taken_until) == self.holds.room:
            self.turn = heappop(self.taken_until)

    def serve(self, at: int, length: int, tonnes: float) -> None:
        self.holds.book(at, at + length)
        for account in self.accounts:
            account.take(at, account.budget.use(length, tonnes))
