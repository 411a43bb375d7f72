"""Ordinary and seasonal differences, by the calendar and never across a gap."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from .time._calendar import Calendar
from .time._labels import Times, as_dates, is_dated

# Differences that vary by less than this share of the level are rounding noise.
_ROUNDING = 2e-13
_NO_ROW = -1


class Differences(NamedTuple):
    """The orders d and D of an ARIMA's differences, and the period s of the latter."""

    order: int = 0
    seasonal_order: int = 0
    period: int | None = None

    def __bool__(self) -> bool:
        return bool(self.order or self.seasonal_order)

    def __str__(self) -> str:
        """Such as 'd=1, D=1, s=12'."""
        orders = [f"d={self.order}"] if self.order else []
        if self.seasonal_order:
            orders.append(f"D={self.seasonal_order}, s={self.period}")
        return ", ".join(orders)

    @property
    def lags(self) -> tuple[int, ...]:
        """The lag s of each factor 1 - L ** s, with the seasonal ones first."""
        return (self.period or 0,) * self.seasonal_order + (1,) * self.order

    def name_for(self, name: Hashable) -> str:
        """What statsmodels' SARIMAX calls these differences of a series: 'D.DS12.y'."""
        prefix = ""
        for order, season in (self.order, ""), (self.seasonal_order, f"S{self.period}"):
            if order:
                prefix += f"D{order if order > 1 else ''}{season}."
        return f"{prefix}{name}"


@dataclass(frozen=True)
class Differencer:
    """Takes the differences of any series on the rows of one table.

    Attributes
    ----------
    take : slice or ndarray
        Selects the table's rows, in time order.
    steps : tuple
        For each factor 1 - L ** s, where the row to subtract is. That is so many rows
        back, or else at the position that an array gives; -1 stands for an absent row.
    """

    take: slice | Array
    steps: tuple[int | Array, ...]

    @classmethod
    def on(
        cls,
        take: slice | Array,
        times: Times,
        calendar: Calendar,
        differences: Differences,
    ) -> "Differencer":
        """The differencer for rows in time order, with these times."""
        seasonal = (differences.period or 0,) * differences.seasonal_order
        steps = [_cycle_before(times, calendar, period) for period in seasonal]
        steps += [_periods_before(calendar, 1)] * differences.order
        return cls(take, tuple(steps))

    def rows_per_cycle(self, calendar: Calendar) -> int:
        """How many periods a seasonal difference usually spans.

        That is its period, unless the calendar is closed at times: a week of trading
        days spans 5 periods, also if it is asked for as 7 days.
        """
        step = self.steps[0]
        if isinstance(step, int):
            return step
        slots = np.arange(len(step)) if calendar.slots is None else calendar.slots
        return int(pd.Series(slots - slots[step])[step != _NO_ROW].mode()[0])

    @np.errstate(over="ignore", invalid="ignore")
    def __call__(self, table: Array) -> Array:
        """The differences (k, rows) of a table's series; NaN where there is none."""
        values = table[:, self.take]
        level = np.fmax(np.fmax.reduce(values, 1), -np.fmin.reduce(values, 1))
        for step in self.steps:
            changes = np.full(values.shape, np.nan)
            if isinstance(step, int):
                np.subtract(values[:, step:], values[:, :-step], out=changes[:, step:])
            else:
                rows = np.flatnonzero(step != _NO_ROW)
                changes[:, rows] = values[:, rows] - values[:, step[rows]]
            # An overflow stays finite, and the check of the variance then names it.
            values = changes.clip(-1e308, 1e308, out=changes)
        return _without_rounding(values, level)


def _without_rounding(differences: Array, level: Array) -> Array:
    """Make constant the differences that vary only by the rounding of their levels.

    Otherwise a line, or a fixed seasonal pattern, would leave noise to be analysed.
    """
    least, most = np.fmin.reduce(differences, 1), np.fmax.reduce(differences, 1)
    noise = _ROUNDING * level
    for row in np.flatnonzero(most - least <= noise):
        constant = most[row] if abs(most[row]) > noise[row] else 0.0
        differences[row, ~np.isnan(differences[row])] = constant
    return differences


def _periods_before(calendar: Calendar, periods: int) -> int | Array:
    """Where the row is that lies so many periods before each."""
    if calendar.slots is None:
        return periods
    return _positions_of(calendar.slots - periods, calendar.slots)


def _cycle_before(times: Times, calendar: Calendar, period: int) -> int | Array:
    """Where the row is that has the same season, one cycle before each.

    Where seasons follow the clock, as weekdays do across holidays, so does this.
    """
    seasons = calendar.cycle(period) if calendar.cycle else None
    if seasons is None or calendar.irregular or not is_dated(times.index):
        return _periods_before(calendar, period)
    local = as_dates(times.index if times.clock is None else times.clock)
    local = local.tz_localize(None)
    if not local.normalize().has_duplicates:  # days count, whatever their hour
        local = local.normalize()
    ticks = pd.Series(local.asi8)
    same_season = ticks.groupby(seasons).shift(fill_value=0).to_numpy()
    spans = (local.asi8 - same_season)[pd.Series(seasons).duplicated().to_numpy()]
    if not spans.size:
        return period
    cycle = pd.Series(spans).mode()[0]
    return _positions_of(local.asi8 - cycle, local.asi8)


def _positions_of(wanted: Array, ticks: Array) -> Array:
    """The last row at each of the ``wanted`` ticks, or -1 where there is none."""
    # The local clock runs through one hour twice when daylight saving ends.
    order = np.argsort(ticks, kind="stable")
    rows = order[np.searchsorted(ticks[order], wanted, side="right") - 1]
    return np.where(ticks[rows] == wanted, rows, _NO_ROW)
