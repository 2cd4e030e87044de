"""What both baselines start from: the pinned stopes in their places, and the others in order of readiness."""

from math import inf

from scheduling.engine.baselines.board import Board, no_place
from scheduling.engine.baselines.diary import Diary
from scheduling.engine.candidates import Candidates, Need
from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.cure import allowed_start, awaited_by_pins, in_cure_order, soonest_starts


def pinned_board(case: Case) -> Board:
    """A board with the stopes that have a pinned start. The stops that they need are made ahead: they cannot wait."""
    board = Board(Candidates(case))
    pinned = [(stope, stope.pinned_start) for stope in case.stopes if stope.pinned_start is not None]
    holds = [(stope, start + need.first, need) for stope, start in pinned for need in board.needs[stope.id]]
    # Those with no choice go first, so that no other takes their unit.
    holds.sort(key=lambda hold: (not hold[2].fact, len(hold[2].able) > 1, hold[1]))
    chosen = {(stope.id, need.kind): _hold(board, stope, at, need) for stope, at, need in holds}
    for stope, start in pinned:
        board.ends[stope.id] = start + stope.length
        board.units[stope.id] = [chosen[stope.id, need.kind] for need in board.needs[stope.id]]
    return board


def _hold(board: Board, stope: Stope, at: int, need: Need) -> str:
    if not need.length:
        return need.able[0].id
    diaries = [board.diaries[unit.id] for unit in need.able]
    # A unit that needs no stop if there is one, and of those one that few other levels rely on.
    diaries.sort(
        key=lambda diary: (len(diary.unfit(at, need.length, need.tonnes)), len(diary.unit.levels or ()) or inf)
    )
    for diary in diaries:
        if need.fact or (diary.first_free(at, need.length) == at and _make_fit(board, diary, at, need)):
            diary.serve(at, need.length, need.tonnes)
            return diary.unit.id
    raise no_place(stope)


def _make_fit(board: Board, diary: Diary, at: int, need: Need) -> bool:
    for account in diary.unfit(at, need.length, need.tonnes):
        last_use = max([0, *(start for start in (*diary.holds.starts, *account.stops) if start < at)])
        slot = board.stop_slot(diary, account, last_use, need)
        if slot is None or slot + account.budget.stop_minutes > at:
            return False
        board.stop(diary, account, slot)
    return not diary.unfit(at, need.length, need.tonnes)


def queue(case: Case) -> list[Stope]:
    """The stopes without a pinned start, in order of readiness, but each after those that it waits for.

    One that a pinned stope waits for goes ahead of the rest.
    """
    starts, awaited = soonest_starts(case), awaited_by_pins(case)
    depth: dict[str, int] = {}
    for stope in in_cure_order(case):
        # Only a stope of no length can be ready at the same minute as one that waits for it.
        tied = [depth[link.stope] + 1 for link in stope.cure_links if starts[link.stope] == starts[stope.id]]
        depth[stope.id] = max(tied, default=0)
    free = [stope for stope in case.stopes if stope.pinned_start is None]
    return sorted(free, key=lambda s: (s.id not in awaited, starts[s.id], depth[s.id], minutes(s.ready_h or 0)))


def require_cured_pins(board: Board) -> None:
    """Raises `NoPlanFound` if a stope was placed too late for a pinned one that waits for it."""
    for stope in board.case.stopes:
        if stope.after and not stope.under_way and board.start(stope) < allowed_start(stope, board.ends):
            raise no_place(stope)
