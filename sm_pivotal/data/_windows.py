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
from ..tools._limits import MIN_NOBS
from ..tools._text import label, quote
from ._missing import span_of_all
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
    rows = sample.rows
    if rows.slots is None or rows.holes is None:
        span = slice(start, stop)
        rows = rows.subset(np.arange(start, stop))
    elif trimmed := _trim(rows.holes, start, stop):
        slots = rows.slots[trimmed]
        holes = rows.holes[:, trimmed]
        span = slice(slots[0], slots[-1] + 1)
        rows = rows.subset(np.arange(trimmed.start, trimmed.stop))
        periods_are_absent = slots[-1] - slots[0] >= len(slots)
        if holes.any() or periods_are_absent:
            rows = replace(rows, slots=slots - slots[0], holes=holes)
    else:
        return None
    if len(rows.index) < MIN_NOBS:
        return None
    terms = terms_on(rows, sample.terms.trend)
    enough = terms.nobs >= rows_needed(lag, len(sample.names), terms.rank)
    return Window(span, terms) if enough else None


def _trim(holes: Array, start: int, stop: int) -> slice | None:
    """A stretch without the missing values at its ends; None if too little is left."""
    observed = ~holes[:, start:stop]
    if observed.sum(axis=1).min() < MIN_NOBS:
        return None
    span = span_of_all(holes[:, start:stop])
    trimmed = slice(start + span.start, start + span.stop)
    return trimmed if (~holes[:, trimmed]).sum(axis=1).min() >= MIN_NOBS else None


def windows_on(
    sample: Sample, starts: Array, stops: Array, lag: int
) -> list[Window | None]:
    """``window_on`` for each start and stop, with shared terms where possible."""
    ends = list(zip(starts.tolist(), stops.tolist(), strict=True))
    if not _terms_depend_on_length_alone(sample):
        return [window_on(sample, start, stop, lag) for start, stop in ends]
    first_by_length = {
        length: window_on(sample, 0, length, lag)
        for length in set((stops - starts).tolist())
    }
    windows = []
    for start, stop in ends:
        first = first_by_length[stop - start]
        windows.append(
            None if first is None else Window(slice(start, stop), first.terms)
        )
    return windows


def _terms_depend_on_length_alone(sample: Sample) -> bool:
    """Whether all windows of one length have the same deterministic terms."""
    rows = sample.rows
    if rows.exog is not None or rows.slots is not None or rows.time is not None:
        return False
    # Without a constant, a trend depends on where the window starts.
    if sample.terms.trends and not sample.terms.centres:
        return False
    return rows.period is None or rows.seasons_in_cycle(rows.period)


def stack_windows(
    sample: Sample, windows: Sequence[Window]
) -> tuple[Array, SampleBatch]:
    """Which of some windows of one length are usable, and those as a batch."""
    dim = len(sample.names)
    scale = sample.residuals.scale
    blocks = []
    for terms, group in itertools.groupby(windows, lambda window: window.terms):
        values = np.vstack([sample.values[:, window.span] for window in group])
        names = list(sample.names) * (len(values) // dim)
        residuals, faults = remove_terms(values, terms, names)
        # Each window gets the whole sample's units, which differ by a power of two.
        to_sample_units = residuals.scale / np.resize(scale, len(values))
        block = residuals.values * to_sample_units[:, None]
        block[list(faults)] = np.nan
        blocks.append(block.reshape(-1, dim, block.shape[1]))
    stacked = np.concatenate(blocks)
    usable = np.flatnonzero(~np.isnan(stacked[..., 0]).any(axis=1))
    usable_terms = [windows[position].terms for position in usable.tolist()]
    return usable, SampleBatch(stacked[usable], scale, usable_terms)


def rows_needed(lag: int, dim: int, rank: int) -> int:
    """The fewest observations that a fit with ``lag`` lags and ``rank`` terms takes."""
    return max(MIN_NOBS, 2 * lag, dim * lag + rank + 1)


def _read_span(window: Any) -> Any:
    """A fixed length of time, a calendar's offset, or as an int a number of months."""
    if isinstance(window, BaseOffset) and type(window) is not pd.DateOffset:
        window = window.freqstr if _MONTHS.fullmatch(window.freqstr) else window
    if isinstance(window, str):
        if in_months := _MONTHS.fullmatch(window.strip()):
            months_per_unit = {"M": 1, "Q": 3}.get(in_months[2], 12)
            return int(in_months[1] or 1) * months_per_unit
        if in_days := re.fullmatch(r"(\d+) *([bdw])", window.strip().lower()):
            number = int(in_days[1])
            if in_days[2] == "b":
                return pd.offsets.BDay(number)
            return pd.Timedelta(days=number * (7 if in_days[2] == "w" else 1))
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
        if months.is_unique:  # with at most one row a month, its day does not matter
            return months, months - span
        span = pd.DateOffset(months=span)
    if (local == local.normalize()).all():  # whole days take no note of daylight saving
        return local, local - span
    if isinstance(span, (pd.Timedelta, pd.offsets.Tick)):
        return times, times - span
    # An hour that comes twice counts as the later one.
    summer_time = np.zeros(len(times), bool)
    edges = (local - span).tz_localize(
        times.tz, ambiguous=summer_time, nonexistent="shift_forward"
    )
    return times, edges


def window_ends(rows: Rows, window: Any, least: int, why: str) -> tuple[Array, Array]:
    """The start and the stop of every full window, of so many rows or so long.

    A window needs ``least`` rows, and ``why`` completes the error that says so.
    """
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
        times = edges = rows.index  # a span of zero, which is refused below
    if not (edges < times).all() or str(window).strip().isdigit():
        raise ValueError(
            'window must be a number of rows, or a positive span such as "3650D" or '
            f"pd.DateOffset(years=10); got {quote(window)}."
        )
    # A window is full once the row before the first would no longer be in it.
    before_first = times[0] - (times[1] - times[0])
    full = np.flatnonzero(edges >= before_first)
    if not full.size:
        raise ValueError(
            f"window={quote(window)} is longer than the sample, which runs from "
            f"{label(rows.index[0])} to {label(rows.index[-1])}."
        )
    return times.searchsorted(edges[full], side="right"), full + 1
