"""Matching the rows of two tables by their times or labels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import count, label
from .containers._table import Table
from .time._labels import Times, is_dated, read_times


def match_exog(exog: Table, table: Table, times: Times) -> Array:
    """The regressors on the table's rows: by label if both have labels."""
    if exog.labelled and table.labelled and not exog.index.equals(table.index):
        theirs = read_times(exog.index)
        kept = np.flatnonzero(theirs.index.notna()) if theirs.ordering else slice(None)
        theirs, values = theirs[kept], exog.values[:, kept]
        if not theirs.index.is_unique:
            repeat = theirs.index[theirs.index.duplicated()][0]
            raise ValueError(
                f"exog repeats the label {label(repeat)}, so it cannot be matched "
                "with endog. Give both the same index."
            )
        rows = max(_matches(times, theirs), key=lambda found: (found >= 0).sum())
        # A gap at either end is trimmed; no overlap at all is a different index.
        if (rows < 0).all():
            raise ValueError(
                "The indexes of endog and exog share no label. Give both the same "
                "index, or pass exog as an array to match them row by row."
            )
        return np.where(rows < 0, np.nan, values[:, rows])
    if len(exog.index) != len(table.index):
        raise ValueError(
            f"exog has {count(len(exog.index), 'row')} and endog has "
            f"{len(table.index):,}. Give them the same rows."
        )
    return exog.values


def _matches(ours: Times, theirs: Times) -> Iterator[Array]:
    """Ways to find their row for each of ours: by time, by label, and by period."""
    yield np.full(len(ours.index), -1)
    pairs = [(ours.index, theirs.index), (ours.labels, theirs.labels)]
    first, second = comparable(ours.index, theirs.index)
    if isinstance(first, pd.PeriodIndex) and first.dropna().is_unique:
        pairs.append((first, second))
    for first, second in pairs:
        if second.is_unique and first.nlevels == second.nlevels:
            rows = second.get_indexer(first)
            yield rows
            if (rows >= 0).all():
                return


def comparable(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Two indexes of times in one kind: dates become the other's periods."""
    if not (is_dated(first) and is_dated(second)) or first.dtype == second.dtype:
        return first, second
    freqs = [own.freq for own in (first, second) if isinstance(own, pd.PeriodIndex)]
    if len(freqs) == 2:
        return first.to_timestamp(), second.to_timestamp()
    if freqs or (first.tz is None) != (second.tz is None):
        first, second = (
            own if isinstance(own, pd.PeriodIndex) else own.tz_localize(None)
            for own in (first, second)
        )
    if freqs:
        first, second = (pd.PeriodIndex(own, freq=freqs[0]) for own in (first, second))
    return first, second
