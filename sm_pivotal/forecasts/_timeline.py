"""The actual values on their calendar, and the naive forecasts made from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data._align import calendar_of
from ..data._differences import cycle_before
from ..data.containers._table import Table
from ..data.time._calendar import Calendar
from ..data.time._labels import Times, read_times
from ..tools._text import label
from ._tables import groupby_advice, is_time_name

_FALLING = (
    "The labels of actual are falling numbers, and its rows were taken in the order in "
    "which they stand. If the newest comes first, the naive forecast is then made from "
    "the future: use .sort_index(). If not, use .reset_index(drop=True)."
)


@dataclass(frozen=True)
class Timeline:
    """The actual values in time order, with one row for each time.

    A *step* counts the periods of the calendar since the first row. Absent periods
    count, and closed ones such as weekends do not.
    """

    times: Times
    values: Array

    @classmethod
    def of(cls, actual: Table, numbers_are_times: bool, among_dates: bool) -> Timeline:
        """From a series in any order, which may repeat a time with the same value.

        Numbered rows are sorted with ``numbers_are_times``, or if the index says that
        they are. ``among_dates`` says that the forecasts are dated, so that numbers
        such as 1990 cannot be row positions.
        """
        labels, values = _without_repeats(actual.index, actual.values[0])
        times = read_times(labels, declared=among_dates)
        numbered = not times.ordering and labels.dtype.kind in "iufm"
        index_says_so = labels.dtype.kind == "m" or is_time_name(labels.name)
        if numbered and (
            numbers_are_times or index_says_so or labels.is_monotonic_increasing
        ):
            times = Times(labels, labels, ordering=True)
        elif numbered and labels.is_monotonic_decreasing and not times.warning:
            times = replace(times, warning=_FALLING)
        rows, times = times.arrange(np.isnan(values)[None])
        return cls(times, values[rows])

    @cached_property
    def calendar(self) -> Calendar:
        """Where the rows stand in time."""
        return calendar_of(self.times, seasonal=False)

    @cached_property
    def seasons(self) -> Calendar:
        """The same with its seasons, which can take longer to find."""
        return calendar_of(self.times, seasonal=True)

    @cached_property
    def steps(self) -> Array:
        """Each row's step. Irregular times have no periods, so their rows count."""
        if self.calendar.slots is None or self.calendar.irregular:
            return np.arange(len(self.values))
        return self.calendar.slots

    def relabelled(self, index: pd.Index) -> Timeline:
        """The same rows, with their times in another kind."""
        if index is self.times.index:
            return self
        return replace(self, times=replace(self.times, index=index, clock=None))

    def rows_of(self, times: pd.Index) -> Array:
        """The row of each time, or -1."""
        index = self.times.index
        if index.nlevels != times.nlevels or _kind(index) != _kind(times):
            return np.full(len(times), -1)
        return (
            np.arange(len(index)) if times.equals(index) else index.get_indexer(times)
        )

    def has_value(self, rows: Array) -> Array:
        """Whether there is an actual value in each row, of which -1 has none."""
        return np.append(~np.isnan(self.values), False)[rows]

    def including(self, times: pd.Index) -> Timeline:
        """The timeline with a row, and no value, for each time that it lacks."""
        index = self.times.index
        absent = times[self.rows_of(times) < 0].dropna().unique()
        if not (len(absent) and self.times.ordering and _kind(index) == _kind(times)):
            return self
        whole = index.append(absent).sort_values()
        values = np.full(len(whole), np.nan)
        values[whole.get_indexer(index)] = self.values
        return Timeline(
            replace(self.times, labels=whole, index=whole, clock=None), values
        )

    def rows_at(self, steps: Array) -> Array:
        """The row at each step, or -1."""
        last = len(self.steps) - 1
        if self.steps[-1] == last:  # no period is absent
            return np.where((steps < 0) | (steps > last), -1, steps)
        rows = np.searchsorted(self.steps, steps).clip(max=last)
        return np.where(self.steps[rows] == steps, rows, -1)

    def values_in(self, rows: Array) -> Array:
        """The actual value in each row, and NaN for -1."""
        values = self.values[rows]
        values[rows < 0] = np.nan
        return values

    def origin_rows(self, rows: Array, horizons: Array) -> Array:
        """The rows whose values are the naive forecasts of some rows, or -1."""
        return self.rows_at(self.steps[rows] - horizons)

    def season_rows(self, rows: Array, horizons: Array, period: int) -> Array:
        """The last row of the same season that was known at each origin, or -1.

        Beyond one season, it lies two or more seasons before the row that is forecast.
        """
        calendar = self.seasons
        season_before: int | Array = period
        if calendar.cycle and not calendar.irregular:
            season_before = cycle_before(self.times, calendar, period)
        if isinstance(season_before, int):
            seasons_back = -(-horizons // season_before)
            return self.rows_at(self.steps[rows] - seasons_back * season_before)
        # The seasons follow the clock, so that cycles differ in their number of steps.
        origins = self.steps[rows] - horizons
        sources = rows.copy()
        while (unknown := (sources >= 0) & (self.steps[sources] > origins)).any():
            sources[unknown] = season_before[sources[unknown]]
        return sources


def _kind(index: pd.Index) -> str:
    """Indexes of different kinds share no time, whatever pandas would convert."""
    if isinstance(index, pd.PeriodIndex):
        return "periods"
    return "f" if index.dtype.kind in "iuf" else index.dtype.kind


def _without_repeats(labels: pd.Index, values: Array) -> tuple[pd.Index, Array]:
    """One row for each label. A table of several origins repeats its actual values."""
    if labels.is_unique:
        return labels, values
    codes = labels.factorize(use_na_sentinel=False)[0]
    first_rows = np.unique(codes, return_index=True)[1]
    first_values = values[first_rows][codes]
    differs = (values != first_values) & ~(np.isnan(values) & np.isnan(first_values))
    if differs.any():
        row = int(np.argmax(differs))
        raise ValueError(
            f"actual has different values at {label(labels[row])}: "
            f"{first_values[row]:g} and {values[row]:g}. Keep one value for each time. "
            f"The table may hold several series. {groupby_advice()}"
        )
    return labels[first_rows], values[first_rows]
