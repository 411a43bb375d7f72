"""Whether ordered dates follow a regular calendar, and which periods are absent."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..report._text import count, label


@dataclass(frozen=True)
class Calendar:
    """What the dates say about spacing.

    Attributes
    ----------
    period : int or None
        The number of seasons, where the spacing implies one.
    positions : ndarray or None
        Each row's number of periods since the first, if some periods are absent.
    warning : str or None
        Names the first absent period.
    """

    period: int | None = None
    positions: Array | None = None
    warning: str | None = None


def read_calendar(index: pd.Index) -> Calendar:
    """The calendar of increasing dates. Irregular dates and trading days have none."""
    if len(index) < 3:
        return Calendar()
    if isinstance(index, pd.PeriodIndex):
        return _of_periods(index)
    if not isinstance(index, pd.DatetimeIndex):
        return Calendar()
    wall_clock = index.tz_localize(None).to_numpy()
    days = wall_clock.astype("datetime64[D]").astype(np.int64)
    spacing = np.diff(days)
    if spacing.min() < 1:
        return _of_times(index, days)
    if spacing.min() >= 25 and np.ptp(spacing) > 0:
        months = wall_clock.astype("datetime64[M]").astype(np.int64)
        if step := _step(months):
            if index.is_month_end.all():
                offset = pd.offsets.MonthEnd(step)
            else:
                offset = pd.DateOffset(months=step)
            return _calendar(index, months, step, _seasons(12, step), offset)
    step = _step(days)
    if step == 1 and _skips_weekends(days):
        dates = days.astype("datetime64[D]")
        no_holidays = np.busday_count(dates[0], dates[-1]) == len(dates) - 1
        return Calendar(5 if no_holidays and np.is_busday(dates).all() else None)
    period = {1: 7, 7: 52}.get(step)
    return _calendar(index, days, step, period, pd.DateOffset(days=step))


def _of_periods(index: pd.PeriodIndex) -> Calendar:
    unit = index.freq.rule_code[0]
    if unit == "B":
        return Calendar(5)
    cycle = {"A": 1, "Y": 1, "Q": 4, "M": 12, "W": 52}.get(unit)
    if cycle is None:
        return read_calendar(index.to_timestamp())
    step = _step(index.asi8)
    period = _seasons(cycle, step) if step else None
    return _calendar(index, index.asi8, step, period, step // index.freq.n)


def _of_times(index: pd.DatetimeIndex, days: Array) -> Calendar:
    """Spacing below a day. Markets and shops that close are not short of periods."""
    step = _step(index.asi8)
    duration = pd.Timedelta(step, unit=index.unit)
    period = 24 if duration == pd.Timedelta(hours=1) else None
    found = _calendar(index, index.asi8, step, period, duration)
    if found.warning:
        hours = min(24, pd.Timedelta(days=1) // duration)
        closes = days[-1] - days[0] > 1 and index.hour.nunique() < hours
        if closes or _skips_weekends(np.unique(days)):
            return Calendar()
    return found


def _step(ticks: Array) -> int:
    """The spacing that most rows have and all respect, or 0."""
    spacing = np.diff(ticks)
    step = int(spacing.min())
    longer = spacing[spacing != step]
    regular = step > 0 and 2 * len(longer) <= len(spacing) and not (longer % step).any()
    return step if regular else 0


def _seasons(cycle: int, step: int) -> int | None:
    return cycle // step if cycle % step == 0 else None


def _skips_weekends(days: Array) -> bool:
    weeks = (days[-1] - days[0]) / 7
    saturdays_and_sundays = np.bincount(days % 7, minlength=7)[2:4]  # 0 is a Thursday
    return bool(weeks >= 1 and saturdays_and_sundays.min() < weeks / 4)


def _calendar(
    index: pd.Index, ticks: Array, step: int, period: int | None, offset: Any
) -> Calendar:
    if not step:
        return Calendar()
    absent = int(ticks[-1] - ticks[0]) // step + 1 - len(ticks)
    if not absent:
        return Calendar(period)
    first = index[int(np.argmax(np.diff(ticks) > step))] + offset
    return Calendar(
        period,
        (ticks - ticks[0]) // step,
        f"The calendar lacks {count(absent, 'period')}, the first at {label(first)}; "
        "the rows on either side are treated as neighbours. To fill the gaps, "
        "reindex (asfreq) and interpolate.",
    )
