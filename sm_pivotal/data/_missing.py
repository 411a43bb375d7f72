"""Missing values: trimmed at the ends, and refused, dropped or kept inside."""

from dataclasses import replace

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._typing import Array
from ..tools._limits import MIN_NOBS
from ..tools._text import count, label, quote
from ._rows import Rows
from .time._calendar import Calendar
from .time._labels import as_dates, is_dated


class _MissingValuesError(MissingDataError, ValueError):
    """statsmodels' error for missing values, which is a ValueError as well."""


def refuse_missing(rows: Rows, holes: Array, names: list) -> None:
    """Raise for a missing value inside the sample, if there is one."""
    if not holes.any():
        return
    incomplete = np.asarray(holes.any(axis=0))
    first = int(np.argmax(incomplete))
    column = int(np.argmax(holes[:, first]))
    lead = "Pass"
    if _like_holidays(rows.index, incomplete):
        lead = (
            "They look like holidays, on which there was nothing to observe. If "
            "so, drop those rows with .dropna(), and lags will count trading days. "
            "If not, pass"
        )
    raise _MissingValuesError(
        f"Column {quote(names[column])} has "
        f"{count(int(holes[column].sum()), 'missing value')} inside the sample, the "
        f'first at {label(rows.index[first])}. {lead} missing="pairwise" to use the '
        "pairs that are present. You can also fill the gaps (for instance with "
        ".interpolate()), use a stretch without any, or close them with "
        'missing="drop", which mixes up the lags.'
    )


def without_gaps(rows: Rows, holes: Array) -> Rows:
    """The complete rows alone, with a note on the others."""
    incomplete = holes.any(axis=0)
    first = rows.index[int(np.argmax(incomplete))]
    why = "without a difference" if rows.differences else "with missing values"
    note = (
        f"Dropped {count(int(incomplete.sum()), 'row')} {why}, the first at "
        f"{label(first)}; lags reach across the gaps."
    )
    complete = rows.subset(np.flatnonzero(~incomplete))
    return replace(complete, notes=(*rows.notes, note), joined=True)


def _like_holidays(index: pd.Index, missing: Array) -> bool:
    """Whether the rows are working days, of which few are missing, and briefly."""
    if not is_dated(index) or (index.day_of_week > 4).any() or missing.mean() > 0.08:
        return False
    days = as_dates(index)
    runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    daily = (days[1:] - days[:-1]).median() == pd.Timedelta(days=1)
    return bool(daily and np.diff(runs).max() <= 5)


def with_gaps(rows: Rows, calendar: Calendar, holes: Array) -> Rows:
    """The rows in their places in time, with the ``holes`` (d, rows) of each series."""
    slots = np.arange(len(rows.index)) if calendar.slots is None else calendar.slots
    span = int(slots[-1]) + 1
    gaps = span - int((~holes.any(axis=0)).sum())
    state = "have no difference" if rows.differences else "are missing or absent"
    note = (
        f"{gaps:,} of {span:,} periods {state}. Each lag uses the pairs that are "
        'present (missing="pairwise"), which assumes that being missing has nothing to '
        "do with the values."
    )
    return replace(
        rows,
        time=calendar.slots if rows.time is None else rows.time,
        slots=slots,
        holes=holes,
        gap=calendar.warning if calendar.slots is None else None,
        notes=(*rows.notes, note),
    )


def common_span(holes: Array, names: list) -> slice:
    """``span_of_all``, or an error if no row is complete."""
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
    return span_of_all(holes)


def span_of_all(holes: Array) -> slice:
    """The rows from where the last column starts to where the first one ends."""
    start = int(holes.argmin(axis=1).max())
    return slice(start, holes.shape[1] - int(holes[:, ::-1].argmin(axis=1).max()))


def trimming_note(span: slice, length: int, columns: int) -> str:
    """What the summary says of the rows outside a span."""
    ends = [(span.start, "start"), (length - span.stop, "end")]
    parts = [f"{count(size, 'row')} at the {end}" for size, end in ends if size]
    goal = " to the common span" if columns > 1 else ""
    return f"Trimmed{goal}: {' and '.join(parts)} had missing values."
