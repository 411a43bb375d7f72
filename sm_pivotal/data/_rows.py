"""The rows of a sample, and where they stand in time."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ._differences import Differencer, Differences
from .time._labels import Times, read_times
from .time._numbers import like_years


@dataclass(frozen=True)
class Rows:
    """The rows of a sample.

    Attributes
    ----------
    take : slice or ndarray
        Selects them in time order, from the table or from its differences.
    times : Times
        Their labels and times.
    exog : DataFrame or None
        The regressors on them.
    period : int or None
        The number of seasons, if seasons are wanted and it is known.
    time : ndarray or None
        What a trend counts, if not the rows: dropped and absent ones count too.
    seasons : ndarray or None
        Each row's season, if ``time`` does not give it.
    slots : ndarray or None
        Where there are gaps to keep, each row's place among all periods.
    holes : ndarray or None
        With ``slots``, each series' missing values on these rows.
    gap : str or None
        The warning on absent periods, or irregular times.
    notes : tuple of str
        What was done to the rows, for the summary.
    origin : int
        For a stretch of a sample, the periods before it, which a trend counts too.
    differences : Differences
        Those that the sample's values are, of the series as it was given.
    differencer : Differencer or None
        What takes those differences, unless the table holds them already.
    joined : bool
        Whether incomplete rows were dropped, and the rows around them joined.
    """

    take: slice | Array
    times: Times
    exog: pd.DataFrame | None = None
    period: int | None = None
    time: Array | None = None
    seasons: Array | None = None
    slots: Array | None = None
    holes: Array | None = None
    gap: str | None = None
    notes: tuple[str, ...] = ()
    origin: int = 0
    differences: Differences = field(default_factory=Differences)
    differencer: Differencer | None = None
    joined: bool = False

    @classmethod
    def numbered(cls, nobs: int) -> Rows:
        """Consecutive rows without labels."""
        return cls(slice(None), read_times(pd.RangeIndex(nobs)))

    @property
    def index(self) -> pd.Index:
        """Their times, or their labels."""
        return self.times.index

    @property
    def positions(self) -> Array:
        """Each row's number of periods since the first."""
        return (
            np.arange(len(self.index))
            if self.time is None
            else self.time - self.time[0]
        )

    def season_codes(self, period: int) -> Array:
        """A number for each row's season."""
        if self.seasons is None:
            return self.positions % period
        return pd.factorize(self.seasons)[0]

    def seasons_in_cycle(self, period: int) -> bool:
        """Whether the seasons repeat every ``period`` rows, with none skipped."""
        turns = np.arange(len(self.index)) % period
        return self.time is None and np.array_equal(self.season_codes(period), turns)

    @property
    def has_times(self) -> bool:
        """Whether the labels are times, and do not merely count or name the rows."""
        index = self.index
        if self.times.ordering:
            return True
        if index.dtype.kind not in "iuf" or not index.is_monotonic_increasing:
            return False
        return like_years(np.array([index[0], index[-1]], float))

    def times_at(self, shares: Array) -> pd.Index | None:
        """The times at which given shares of the sample end; None without times."""
        if not self.has_times:
            return None
        slots = np.arange(len(self.index)) if self.slots is None else self.slots
        ends = np.searchsorted(slots, np.rint(shares * (slots[-1] + 1)))
        return self.index[ends.clip(1) - 1]

    def label_at(self, slot: int) -> Any:
        """The label of a column of the sample's values."""
        return self.index[
            slot if self.slots is None else np.searchsorted(self.slots, slot)
        ]

    def subset(self, kept: Array) -> Rows:
        """Some of the rows, which keep their place in time."""
        time = self.positions[kept]
        return replace(
            self,
            origin=self.origin + time[0],
            take=compose(self.take, kept),
            times=self.times[kept],
            exog=None if self.exog is None else self.exog.iloc[kept],
            time=time,
            seasons=None if self.seasons is None else self.seasons[kept],
            slots=None,
            holes=None,
        )

    def values(self, table: Array) -> Array:
        """The sample's values (d, N) from the table's, with NaN in every gap."""
        values = self.differencer(table) if self.differencer else table
        values = values[:, self.take]
        return self.spread(
            values if self.holes is None else np.where(self.holes, np.nan, values)
        )

    def spread(self, values: Array) -> Array:
        """Values (k, rows) in their slots, with NaN where a period is absent."""
        if self.slots is None:
            return np.ascontiguousarray(values)
        spread = np.full((len(values), self.slots[-1] + 1), np.nan)
        spread[:, self.slots] = values
        return spread


def compose(first: slice | Array, second: slice | Array) -> slice | Array:
    """Select ``second`` from what ``first`` selects; a slice makes no copy."""
    if not isinstance(first, slice):
        return first[second]
    if isinstance(second, slice):
        return second  # only the whole range comes before a slice
    return second + (first.start or 0)
