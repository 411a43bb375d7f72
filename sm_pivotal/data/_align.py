"""Which rows are used, and in which order: exog, time order and missing values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import count, label
from ._differenced_rows import difference, too_few_differences
from ._differences import Differences
from ._missing import (
    MIN_NOBS,
    common_span,
    refuse_missing,
    trimming_note,
    with_gaps,
    without_gaps,
)
from ._rows import Rows, compose
from .containers._table import Table
from .time._calendar import Calendar, numeric_calendar, read_calendar
from .time._labels import Times, as_dates, is_dated, read_times
from .time._newest_first import flag_backward_differences
from .time._numbers import DECIMAL_YEARS


def align(
    table: Table,
    exog: Table | None,
    missing: str,
    seasonal: bool,
    period: int | None,
    differences: Differences,
    by_clock: bool = True,
) -> Rows:
    """The rows to use. Without ``by_clock``, seasons count periods, not weekdays."""
    given = table.times or read_times(table.index)
    regressors = None if exog is None else match_exog(exog, table, given)
    rows, holes = _in_time_order(table, given, exog, regressors, bool(differences))
    if missing == "raise":
        refuse_missing(rows, holes, [*table.names, *(exog.names if exog else [])])
    calendar = calendar_of(rows.times, seasonal or bool(differences.seasonal_order))
    if differences:
        columns = [table.values] if regressors is None else [table.values, regressors]
        rows, holes, calendar = difference(rows, columns, calendar, differences, period)
    if exog is not None and regressors is not None:
        values = rows.values(regressors).T
        rows = replace(rows, exog=pd.DataFrame(values, rows.index, exog.names))
    rows = _on_calendar(rows, calendar, seasonal, period, by_clock)
    nobs = len(rows.index)
    incomplete = holes.any()
    if missing == "pairwise" and (incomplete or calendar.slots is not None):
        dim = len(table.names)
        holes = holes[:dim] | holes[dim:].any(axis=0)  # no value without its regressors
        rows = with_gaps(rows, calendar, holes)
        nobs -= holes.sum(axis=1).max()
    elif incomplete:
        rows = without_gaps(rows, holes)
        nobs = len(rows.index)
    if nobs < MIN_NOBS and differences:
        raise too_few_differences(nobs, len(table.index), rows.differences, calendar)
    if nobs < MIN_NOBS:
        raise ValueError(
            f"At least {MIN_NOBS} observations are needed, and there are "
            f"{nobs}{' without missing values' * bool(nobs < len(table.index))}."
        )
    return rows


def _in_time_order(
    table: Table,
    given: Times,
    exog: Table | None,
    regressors: Array | None,
    are_levels: bool,
) -> tuple[Rows, Array]:
    """The rows in time order and without their incomplete ends, and their holes.

    The holes (columns, rows) mark the missing values of the series and regressors.
    ``are_levels`` says that they are yet to be differenced.
    """
    holes = np.isnan(table.values)
    take, times = given.arrange(holes)
    notes = [*times.reading, *times.notes]
    names = list(table.names)
    if not are_levels:
        times = flag_backward_differences(times, table.values[:, take], names)
    if exog is not None and regressors is not None:
        holes = np.vstack([holes, np.isnan(regressors)])
        names += exog.names
        if not are_levels:
            labels = exog.index if exog.labelled and table.labelled else None
            values = regressors[:, take]
            times = flag_backward_differences(times, values, exog.names, labels)
    holes = holes[:, take]
    if holes.any():
        span = common_span(holes, names)
        if span.stop - span.start < holes.shape[1]:
            notes.append(trimming_note(span, holes.shape[1], len(holes)))
        take = compose(take, span)
        times = times[span]
        holes = holes[:, span]
    return Rows(take, times, notes=tuple(notes)), holes


def calendar_of(times: Times, seasonal: bool) -> Calendar:
    """The calendar of times in order; with its seasons, if those are asked for."""
    index = times.index
    if not times.ordering:
        return Calendar()
    if not is_dated(index):
        return numeric_calendar(index, times.kind == DECIMAL_YEARS)
    if isinstance(index, pd.PeriodIndex) or index.freq is None:
        return read_calendar(index, times.clock)
    # An index with a frequency has no absent periods.
    calendar = read_calendar(index) if seasonal else Calendar()
    cycle = None if calendar.irregular else calendar.cycle
    return Calendar(calendar.period, cycle=cycle)


def _on_calendar(
    rows: Rows, calendar: Calendar, seasonal: bool, period: int | None, by_clock: bool
) -> Rows:
    """The rows with their place in time, their seasons, and any warning of gaps."""
    if not (seasonal or calendar.warning or calendar.note) and calendar.time is None:
        return rows
    period = (period or calendar.period) if seasonal else None
    seasons = calendar.cycle(period) if period and calendar.cycle and by_clock else None
    return replace(
        rows,
        period=period,
        time=calendar.time,
        seasons=seasons,
        gap=calendar.warning,
        notes=(*rows.notes, calendar.note) if calendar.note else rows.notes,
    )


def match_exog(exog: Table, table: Table, times: Times) -> Array:
    """The regressors on the table's rows: by label if both have labels."""
    if exog.labelled and table.labelled and not exog.index.equals(table.index):
        theirs = read_times(exog.index)
        kept = np.flatnonzero(theirs.index.notna()) if theirs.ordering else slice(None)
        theirs = theirs[kept]
        values = exog.values[:, kept]
        if not theirs.index.is_unique:
            repeat = theirs.index[theirs.index.duplicated()][0]
            raise ValueError(
                f"exog repeats the label {label(repeat)}, so it cannot be matched "
                "with endog. Give both the same index."
            )
        rows = max(_matches(times, theirs), key=lambda matched: (matched >= 0).sum())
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
    freqs = [
        index.freq for index in (first, second) if isinstance(index, pd.PeriodIndex)
    ]
    if len(freqs) == 2:
        return as_dates(first), as_dates(second)
    if freqs or (first.tz is None) != (second.tz is None):
        first, second = _on_local_clock(first), _on_local_clock(second)
    if freqs:
        return pd.PeriodIndex(first, freq=freqs[0]), pd.PeriodIndex(
            second, freq=freqs[0]
        )
    return first, second


def _on_local_clock(index: pd.Index) -> pd.Index:
    """Dates without their time zone, or periods as they are."""
    return index if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
