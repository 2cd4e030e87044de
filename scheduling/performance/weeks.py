"""The figures of each week, as pandas tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scheduling.performance.losses import CAUSES, losses
from scheduling.performance.period import ON_TIME_HOURS, Period
from scheduling.performance.plans import HOUR, PlanEntry, Stretch, plan_entries
from scheduling.performance.work import Work, work_of


class Weeks(NamedTuple):
    """Each table has a row for each week, and last one for the whole period. NaN is a figure that is not known."""

    figures: pd.DataFrame
    #: A column for each cause that occurs.
    hours_lost: pd.DataFrame
    #: Tonnes whose recipe gives no binder share.
    without_share_t: float


def weeks_of(period: Period) -> Weeks:
    edges = np.array([edge.timestamp() for edge in period.edges])
    work, entries, now = work_of(period), plan_entries(period), period.now.timestamp()
    pours = [(own, pour) for own in work.values() for pour in own.pours]
    placed = _by_week([pour for _own, pour in pours], edges)
    share = pd.Series([own.binder_share for own, _pour in pours], dtype=float)
    price = pd.Series([own.binder_price for own, _pour in pours], dtype=float)
    lost = list(losses(work, entries, now))
    by_cause = _by_week([stretch for _cause, stretch in lost], edges).groupby(np.array([cause for cause, _ in lost]))
    hours_lost = _with_total(by_cause.sum()).T.round(4)

    figures = pd.DataFrame(
        {
            "planned_t": _with_total(_by_week([pour for entry in entries for pour in entry.pours()], edges)).sum(),
            "placed_t": _with_total(placed).sum(),
            **_starts(entries, work, edges, now),
            **_void(work.values(), edges),
            **_binder(_with_total(placed), share, price),
            "hours_lost": hours_lost.sum(axis=1),
        }
    )
    figures["placed_share"] = figures["placed_t"] / figures["planned_t"].replace(0, np.nan)
    figures["on_time_share"] = figures["starts_on_time"] / figures["starts_due"].replace(0, np.nan)
    causes = [cause for cause in CAUSES if cause in hours_lost and hours_lost[cause].any()]
    return Weeks(figures.round(4), hours_lost[causes], float(placed[share.isna()].sum().sum()))


def _done_by(stretches: Sequence[Stretch], times: np.ndarray) -> pd.DataFrame:
    """A row for each stretch: how much of its amount lies before each of the times."""
    start, end, amount = np.array(stretches, dtype=float).reshape(-1, 3).T[:, :, None]
    return pd.DataFrame(amount * np.clip((times - start) / np.maximum(end - start, 1e-3), 0, 1))


def _by_week(stretches: Sequence[Stretch], edges: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(np.diff(_done_by(stretches, edges)))


def _with_total(by_week: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([by_week, by_week.sum(axis=1)], axis=1, ignore_index=True)


def _starts(entries: Iterable[PlanEntry], work: Mapping[int, Work], edges: np.ndarray, now: float) -> dict[str, Any]:
    due, on_time = [], []
    for entry in entries:
        # A fill that the period does not know of was withdrawn, or finished before it.
        if not (own := work.get(entry.fill)) or not entry.is_to_start or entry.due >= entry.force.end:
            continue
        latest = entry.due + ON_TIME_HOURS * HOUR
        if entry.force.start <= own.started <= latest:
            on_time.append(Stretch(entry.due, entry.due, 1))
        elif latest < min(own.started, now):
            due.append(Stretch(entry.due, entry.due, 1))
    counts = {"starts_due": due + on_time, "starts_on_time": on_time}
    return {name: _with_total(_by_week(starts, edges)).sum() for name, starts in counts.items()}


def _void(work: Iterable[Work], edges: np.ndarray) -> dict[str, pd.Series]:
    """At the end of each week. That of the whole period is the last week's."""
    work, ends = list(work), np.append(edges[1:], edges[-1])
    opened, finished, tonnes = np.array([(w.opened, w.finished, w.tonnes) for w in work]).reshape(-1, 3).T[:, :, None]
    is_open = pd.DataFrame((opened < ends) & (finished > ends))
    owners = np.array([index for index, own in enumerate(work) for _pour in own.pours], dtype=int)
    placed = _done_by([pour for own in work for pour in own.pours], ends).groupby(owners).sum()
    left = (tonnes - placed.reindex(is_open.index, fill_value=0)).clip(lower=0)
    lifts = np.array([own.fill.lift_label for own in work])
    return {"void_stopes": is_open.groupby(lifts).any().sum(), "void_t": (left * is_open).sum()}


def _binder(placed: pd.DataFrame, share: pd.Series, price: pd.Series) -> dict[str, pd.Series]:
    """Unknown if no pour of the week has a share. The cost is unknown unless all of the binder has a price."""
    binder = placed.mul(share, axis=0)
    is_known = (placed[share.notna()].sum() > 0) | (placed.sum() == 0)
    is_priced = binder[price.isna()].sum() == 0
    return {
        "binder_t": binder.sum().where(is_known),
        "binder_cost": binder.mul(price, axis=0).sum().where(is_known & is_priced),
    }
