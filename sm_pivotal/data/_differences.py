"""Ordinary and seasonal differences, by the calendar and never across a gap."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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
        cls, take: slice | Array, slots: Array | None, differences: Differences
    ) -> "Differencer":
        """The differencer for rows in time order, with their places in time."""
        if slots is None:
            return cls(take, differences.lags)
        return cls(
            take, tuple(_rows_at(slots - lag, slots) for lag in differences.lags)
        )

    def rows_behind(self, row: int) -> list[int]:
        """The rows, in time order, that the difference at one of them is made from."""
        rows = [row]
        for step in reversed(self.steps):
            rows += [r - step if isinstance(step, int) else int(step[r]) for r in rows]
        return rows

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


class SeasonalGrid(NamedTuple):
    """Places in time on which every season recurs after the same number of periods.

    Attributes
    ----------
    slots : ndarray or None
        Each row's place; None if the rows follow each other.
    period : int
        The places in a cycle. A week of trading days has 5, also if 7 was asked for.
    repeated : ndarray or None
        Marks the rows of an hour that comes twice, when daylight saving ends. They
        share their places with the first such hour.
    """

    slots: Array | None
    period: int
    repeated: Array | None = None


def seasonal_grid(times: Times, calendar: Calendar, period: int) -> SeasonalGrid:
    """The places of rows in time order, for a seasonal difference.

    Where seasons follow the clock, a season that is skipped keeps its place, as a
    holiday does in its week. Otherwise lag ``period`` would not be one cycle.
    """
    seasons = calendar.cycle(period) if calendar.cycle else None
    if seasons is None or calendar.irregular or not is_dated(times.index):
        return SeasonalGrid(calendar.slots, period)
    clock = as_dates(times.index if times.clock is None else times.clock)
    ticks = clock.tz_localize(None).asi8
    fresh = np.append(True, ticks[1:] > np.maximum.accumulate(ticks)[:-1])
    distinct, ranks = np.unique(seasons[fresh], return_inverse=True)
    period = len(distinct)
    steps = (np.diff(ranks) - 1) % period + 1
    if calendar.slots is not None:  # a long gap also spans whole cycles
        skipped = (np.diff(calendar.slots[fresh]) - steps) // period
        steps += period * skipped.clip(0)
    slots = np.append(0, steps.cumsum())
    if fresh.all():
        return SeasonalGrid(slots if steps.max() > 1 else None, period)
    return SeasonalGrid(slots[np.searchsorted(ticks[fresh], ticks)], period, ~fresh)


def cycle_before(times: Times, calendar: Calendar, period: int) -> int | Array:
    """Where the row one cycle before each is: so many rows back, or by position."""
    slots, period, _ = seasonal_grid(times, calendar, period)
    return period if slots is None else _rows_at(slots - period, slots)


def _rows_at(wanted: Array, slots: Array) -> Array:
    """The last row at each of the ``wanted`` places, or -1 where there is none."""
    order = np.argsort(slots, kind="stable")
    rows = order[np.searchsorted(slots[order], wanted, side="right") - 1]
    return np.where(slots[rows] == wanted, rows, _NO_ROW)
