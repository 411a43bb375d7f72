"""Stretches of a sample, each prepared as a fit of its own would prepare it."""

import contextlib
import datetime
import itertools
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset
from pandas.tseries.offsets import BaseOffset

from ..core._batch import SampleBatch
from ..core._typing import Array
from ..tools._checks import check_integer
from ..tools._text import label, quote
from ._align import MIN_NOBS
from ._rows import Rows
from ._sample import Sample, remove_terms
from ._terms import Terms, terms_on
from .time._labels import as_dates, is_dated

# pandas' names for months, quarters and years, such as "6MS" or "2QE-DEC".
_MONTHS = re.compile(r"(\d*) *B?([MQYA])[SE]?(-[A-Z]{3})?")
# The aliases before pandas 2.2 and since, in both directions.
_RENAMED = {"H": "h", "BH": "bh", "CBH": "cbh", "SM": "SME", "CBM": "CBME"}
_RENAMED |= {new: old for old, new in _RENAMED.items()}
_RENAMED |= {"T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


class Window(NamedTuple):
    """The columns of a sample's values that a stretch spans, and its own terms."""

    span: slice
    terms: Terms


def window_on(sample: Sample, start: int, stop: int, lag: int) -> Window | None:
    """The rows from ``start`` up to ``stop``; None if too few for ``lag`` lags."""
    rows, trend = sample.rows, sample.terms.trend
    if rows.slots is None or rows.holes is None:
        span, own = slice(start, stop), rows.subset(np.arange(start, stop))
    else:  # missing values at either end are trimmed
        observed = ~rows.holes[:, start:stop]
        if observed.sum(axis=1).min() < MIN_NOBS:
            return None
        stop -= int(observed[:, ::-1].argmax(axis=1).max())
        start += int(observed.argmax(axis=1).max())
        slots, holes = rows.slots[start:stop], rows.holes[:, start:stop]
        if (~holes).sum(axis=1).min() < MIN_NOBS:
            return None
        span, own = slice(slots[0], slots[-1] + 1), rows.subset(np.arange(start, stop))
        if holes.any() or slots[-1] - slots[0] >= len(slots):
            own = replace(own, slots=slots - slots[0], holes=holes)
    if len(own.index) < MIN_NOBS:
        return None
    terms = terms_on(own, trend)
    enough = terms.nobs >= rows_needed(lag, len(sample.names), terms.rank)
    return Window(span, terms) if enough else None


def windows_on(
    sample: Sample, starts: Array, stops: Array, lag: int
) -> list[Window | None]:
    """``window_on`` for each start and stop, with shared terms where possible."""
    rows = sample.rows
    regular = rows.exog is None and rows.slots is None and rows.time is None
    regular &= sample.terms.centres or not sample.terms.trends  # or the origin matters
    if not (regular and (rows.period is None or rows.seasons_in_cycle(rows.period))):
        return [
            window_on(sample, *ends, lag) for ends in zip(starts, stops, strict=True)
        ]
    by_length = {
        n: window_on(sample, 0, n, lag) for n in set((stops - starts).tolist())
    }
    return [
        (own := by_length[stop - start]) and Window(slice(start, stop), own.terms)
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)
    ]


def stack_windows(
    sample: Sample, windows: Sequence[Window]
) -> tuple[Array, SampleBatch]:
    """Which of some windows of one length are usable, and those as a batch."""
    dim, scale, found = len(sample.names), sample.residuals.scale, []
    for terms, group in itertools.groupby(windows, lambda window: window.terms):
        values = np.vstack([sample.values[:, window.span] for window in group])
        names = list(sample.names) * (len(values) // dim)
        residuals, faults = remove_terms(values, terms, names)
        # Each window gets the whole sample's units, which differ by a power of two.
        x = (
            residuals.values
            * (residuals.scale / np.resize(scale, len(values)))[:, None]
        )
        x[list(faults)] = np.nan
        found.append(x.reshape(-1, dim, x.shape[1]))
    x = np.concatenate(found)
    usable = np.flatnonzero(~np.isnan(x[..., 0]).any(axis=1))
    return usable, SampleBatch(
        x[usable], scale, [windows[i].terms for i in usable.tolist()]
    )


def rows_needed(lag: int, dim: int, rank: int) -> int:
    """The fewest observations that a fit with ``lag`` lags and ``rank`` terms takes."""
    return max(MIN_NOBS, 2 * lag, dim * lag + rank + 1)


def _read_span(window: Any) -> Any:
    """A fixed length of time, a calendar's offset, or as an int a number of months."""
    if isinstance(window, BaseOffset) and type(window) is not pd.DateOffset:
        window = window.freqstr if _MONTHS.fullmatch(window.freqstr) else window
    if isinstance(window, str):
        if found := _MONTHS.fullmatch(window.strip()):
            return int(found[1] or 1) * {"M": 1, "Q": 3}.get(found[2], 12)
        if found := re.fullmatch(r"(\d+) *([bdw])", window.strip().lower()):
            number, days = int(found[1]), 7 if found[2] == "w" else 1
            if found[2] == "b":
                return pd.offsets.BDay(number)
            return pd.Timedelta(days=number * days)
        return _read_alias(window.strip())
    if not isinstance(window, BaseOffset):
        return pd.Timedelta(window)
    if type(window) is pd.DateOffset and set(window.kwds) <= {"months", "years"}:
        months = window.kwds.get("months", 0) + 12 * window.kwds.get("years", 0)
        return window.n * months or window
    return window


def _read_alias(alias: str) -> Any:
    """A duration such as "36h", or any of pandas' offsets, such as "26W-SUN"."""
    # pandas 2.2 renamed many aliases, and each version refuses the other's names.
    renamed = re.sub("[A-Za-z]+", lambda unit: _RENAMED.get(unit[0], unit[0]), alias)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that an alias is deprecated
        for read, spelling in itertools.product(
            (pd.Timedelta, to_offset), (alias, renamed, alias.upper())
        ):
            with contextlib.suppress(ValueError):
                span = read(spelling)
                return _read_span(span) if isinstance(span, BaseOffset) else span
    raise ValueError(f"{alias!r} is no span of time.")


def _edges(index: pd.Index, span: Any) -> tuple[pd.Index, pd.Index]:
    """Each row's time, and the time that lies one span before it."""
    times = as_dates(index)
    local = times.tz_localize(None)
    if isinstance(span, int):
        months = pd.Index(12 * local.year + local.month)
        if months.is_unique:  # the day of the month makes no difference then
            return months, months - span
        span = pd.DateOffset(months=span)
    if (local == local.normalize()).all():  # nor does daylight saving, to whole days
        return local, local - span
    if isinstance(span, (pd.Timedelta, pd.offsets.Tick)):
        return times, times - span
    # An hour that comes twice counts as the later one.
    repeated = np.zeros(len(times), bool)
    edges = (local - span).tz_localize(
        times.tz, ambiguous=repeated, nonexistent="shift_forward"
    )
    return times, edges


def window_ends(rows: Rows, window: Any, least: int, why: str) -> tuple[Array, Array]:
    """The start and the stop of every full window, of so many rows or so long."""
    size = len(rows.index)
    if not isinstance(window, (str, datetime.timedelta, np.timedelta64, BaseOffset)):
        if least > size:
            raise ValueError(f"A window needs {least} rows{why}, and there are {size}.")
        length = check_integer(window, "window", least, size, why)
        return np.arange(size - length + 1), np.arange(length, size + 1)
    if not is_dated(rows.index):
        raise ValueError(
            f"window={quote(window)} is a span of time, and the index holds no dates. "
            "Pass a number of rows."
        )
    try:
        with warnings.catch_warnings():  # some offsets are subtracted row by row
            warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
            times, edges = _edges(rows.index, _read_span(window))
    except (ValueError, OverflowError):
        times = edges = rows.index
    if not (edges < times).all() or str(window).strip().isdigit():
        raise ValueError(
            'window must be a number of rows, or a positive span such as "3650D" or '
            f"pd.DateOffset(years=10); got {quote(window)}."
        )
    # A window is full once the row before the first would no longer be in it.
    full = np.flatnonzero(edges >= times[0] - (times[1] - times[0]))
    if not full.size:
        raise ValueError(
            f"window={quote(window)} is longer than the sample, which runs from "
            f"{label(rows.index[0])} to {label(rows.index[-1])}."
        )
    return times.searchsorted(edges[full], side="right"), full + 1
