"""Which rows are used, and in which order: exog, time order and missing values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._typing import Array
from ..report._text import count, label, quote
from ._calendar import Calendar, read_calendar
from ._coerce import Table
from ._index import REORDERED_NOTE, ordered_rows, parse_index

MIN_NOBS = 10


@dataclass(frozen=True)
class Rows:
    """The rows of a sample.

    Attributes
    ----------
    take : slice or ndarray
        Selects them from the table, in time order.
    index : Index
        Their labels.
    exog : DataFrame or None
        The regressors on them.
    calendar : Calendar
        Its positions count the rows that were dropped, as well as absent periods.
    notes : tuple of str
        What was done to the rows, for the summary.
    """

    take: slice | Array
    index: pd.Index
    exog: pd.DataFrame | None
    calendar: Calendar
    notes: tuple[str, ...]


def align(table: Table, exog: Table | None, missing: str, seasonal: bool) -> Rows:
    """The rows on which every series and regressor is observed."""
    holes, names = np.isnan(table.values), list(table.names)
    index = parse_index(table.index)
    take, reordered = ordered_rows(index, holes)
    notes = [REORDERED_NOTE] if reordered else []
    regressors = None if exog is None else _match(exog, table, index)
    if exog is not None and regressors is not None:
        holes, names = np.vstack([holes, np.isnan(regressors)]), [*names, *exog.names]

    holes, inside = holes[:, take], None
    if holes.any():
        span = _common_span(holes, names)
        if span.stop - span.start < holes.shape[1]:
            notes.append(_trimming_note(span, holes.shape[1], len(holes)))
        take, holes = _compose(take, span), holes[:, span]
        inside = holes.any(axis=0) if holes.any() else None
    index = index[take]
    gapless = isinstance(index, pd.DatetimeIndex) and index.freq is not None
    calendar = Calendar() if gapless and not seasonal else read_calendar(index)
    if gapless:
        calendar = Calendar(calendar.period)
    if inside is not None:
        first = int(np.argmax(inside))
        place = label(index[first])
        if missing == "raise":
            column = int(np.argmax(holes[:, first]))
            raise MissingDataError(
                f"Column {quote(names[column])} has "
                f"{count(int(holes[column].sum()), 'missing value')} inside the "
                f"sample, the first at {place}. Fill the gaps (for instance with "
                '.interpolate()), use a stretch without any, or pass missing="drop" '
                "to close them."
            )
        kept = np.flatnonzero(~inside)
        notes.append(
            f"Dropped {count(int(inside.sum()), 'row')} with missing values, the "
            f"first at {place}; lags reach across the gaps."
        )
        positions = kept if calendar.positions is None else calendar.positions[kept]
        calendar = Calendar(calendar.period, positions, calendar.warning)
        take, index = _compose(take, kept), index[kept]
    if len(index) < MIN_NOBS:
        raise ValueError(
            f"At least {MIN_NOBS} observations are needed, and there are "
            f"{len(index)}{' without missing values' if notes else ''}."
        )
    frame = None
    if exog is not None and regressors is not None:
        frame = pd.DataFrame(regressors[:, take].T, index=index, columns=exog.names)
    return Rows(take, index, frame, calendar, tuple(notes))


def _compose(first: slice | Array, second: slice | Array) -> slice | Array:
    """Select ``second`` from what ``first`` selects; a slice makes no copy."""
    if not isinstance(first, slice):
        return first[second]
    if isinstance(second, slice):
        return second  # only the whole range comes before a slice
    return second + (first.start or 0)


def _match(exog: Table, table: Table, index: pd.Index) -> Array:
    """The regressors on the table's rows: by label if both have labels."""
    if exog.labelled and table.labelled and not exog.index.equals(table.index):
        labels = parse_index(exog.index)
        if not labels.is_unique:
            raise ValueError(
                f"exog repeats the label {label(labels[labels.duplicated()][0])}, so "
                "it cannot be matched with endog. Give both the same index."
            )
        rows = labels.get_indexer(index)
        # A gap at either end is trimmed; no overlap at all is a different index.
        if (rows < 0).all():
            raise ValueError(
                "The indexes of endog and exog share no label. Give both the same "
                "index, or pass exog as an array to match them row by row."
            )
        return np.where(rows < 0, np.nan, exog.values[:, rows])
    if len(exog.index) != len(index):
        raise ValueError(
            f"exog has {count(len(exog.index), 'row')} and endog has {len(index):,}. "
            "Give them the same rows."
        )
    return exog.values


def _common_span(holes: Array, names: list) -> slice:
    empty = holes.all(axis=1)
    if empty.any():
        raise ValueError(
            f"Column {quote(names[int(np.argmax(empty))])} has no observations: "
            f"every value is missing, and at least {MIN_NOBS} are needed."
        )
    complete = np.flatnonzero(~holes.any(axis=0))
    if not complete.size:
        raise ValueError(
            "The columns have no observations in common: every row has a missing "
            "value. Use columns that cover the same dates."
        )
    start = int(holes.argmin(axis=1).max())
    return slice(start, holes.shape[1] - int(holes[:, ::-1].argmin(axis=1).max()))


def _trimming_note(span: slice, length: int, columns: int) -> str:
    ends = [(span.start, "start"), (length - span.stop, "end")]
    parts = [f"{count(size, 'row')} at the {end}" for size, end in ends if size]
    goal = " to the common span" if columns > 1 else ""
    return f"Trimmed{goal}: {' and '.join(parts)} had missing values."
