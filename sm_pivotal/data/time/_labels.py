"""The one reader of row labels: which are times, and in which order rows belong."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import count, label, quote
from ._dates import ISO
from ._multiindex import is_calendar, read_date_and_time, read_levels
from ._order_warnings import (
    describe_repeat,
    falling_numbers,
    not_rising,
    sorted_as_text,
)
from ._parsing import parse_labels
from ._periods import ParsedTimes, as_fiscal_years
from ._time_of_day import holds_days

_AS_GIVEN = "The rows are taken as they stand."


@dataclass(frozen=True)
class Times:
    """Row labels, and what they say about time.

    Attributes
    ----------
    labels : Index
        As they were given.
    index : Index
        The times that they stand for, missing where a label is none; or the labels.
    ordering : bool
        Whether ``index`` holds times.
    clock : Index or None
        The local times, where ``index`` has had to go to UTC.
    kind : str
        What text or numbers were taken for, unless they are ISO dates.
    strict : bool
        Whether a repeated or missing time is an error, and not only a warning.
    reading, notes : tuple of str
        How the labels were read, and what was done to the rows, for the summary.
    warning : str or None
        Why the rows may not be one series in time order, with the right dates.
    newest_first : bool
        Whether the rows were given in falling order of time, and have been reversed.
    """

    labels: pd.Index
    index: pd.Index
    ordering: bool = False
    clock: pd.Index | None = None
    kind: str = ""
    strict: bool = True
    reading: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warning: str | None = None
    newest_first: bool = False

    def __getitem__(self, rows: slice | Array) -> Times:
        if isinstance(rows, slice) and rows == slice(None):
            return self
        index = self.index[rows]
        labels = index if self.labels is self.index else self.labels[rows]
        clock = None if self.clock is None else self.clock[rows]
        return replace(self, labels=labels, index=index, clock=clock)

    @property
    def blank(self) -> Array:
        """The rows that have no label at all."""
        if isinstance(self.labels, pd.MultiIndex):
            return np.any(np.array(self.labels.codes) < 0, axis=0)
        return np.asarray(self.labels.isna())

    def arrange(self, holes: Array) -> tuple[slice | Array, Times]:
        """The rows to keep, in time order, and their times.

        ``holes`` (columns, N) marks missing values. A row with neither time nor
        value is a blank line or a footer, and is left out.
        """
        if not self.ordering:
            return slice(None), self
        rows: slice | Array = slice(None)
        times = self
        if self.index.hasnans:
            rows = np.flatnonzero(self.index.notna() | ~holes.all(axis=0))
            times = self[rows]
            if ignored := len(self.index) - len(rows):
                times = times._noting(
                    f"Ignored {count(ignored, 'row')} without time and value."
                )
        if times.index.is_monotonic_increasing and times.index.is_unique:
            return rows, times
        if fault := times._fault():
            if self.strict:
                raise ValueError(fault)
            return rows, _as_given(times.labels, fault)
        order = times.index.argsort()
        rows = order if isinstance(rows, slice) else rows[order]
        times = replace(times[order], newest_first=times.index.is_monotonic_decreasing)
        return rows, times._noting("The rows were put in time order.")

    def _noting(self, note: str) -> Times:
        """These times, with one more note for the summary."""
        return replace(self, notes=(*self.notes, note))

    def _fault(self) -> str | None:
        """Why the rows cannot be ordered. It raises for a total among the times."""
        timeless = self.index.isna()
        unreadable = timeless & ~self.blank
        if unreadable.any():
            stray = self.labels[int(np.argmax(unreadable))]
            raise ValueError(
                f"The labels are {self.kind or 'dates'}, but "
                f"{quote(label(stray))} is not, and its row has a value. If it is a "
                "total or a footer, or begins rows of another frequency, drop those "
                "rows; otherwise correct the label."
            )
        noun = "date" if is_dated(self.index) and not self.kind else "time"
        if timeless.any():
            row = int(np.argmax(timeless))
            return (
                f"The index has no {noun} in row {row}, so the rows "
                f"cannot be put in time order. Give that row a {noun}, or drop it."
            )
        if not self.index.is_unique:
            return describe_repeat(self.index, noun)
        return None


def is_dated(index: pd.Index) -> bool:
    """Whether the index holds dates or periods."""
    return isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))


def as_dates(index: pd.Index) -> pd.DatetimeIndex:
    """Dates as they are, and periods by their start."""
    if not isinstance(index, pd.PeriodIndex):
        return index
    # pandas warns of periods of business days, but not of the same days as plain ones.
    return (index.asfreq("D") if index.freqstr == "B" else index).to_timestamp()


def read_times(labels: pd.Index, declared: bool = False) -> Times:
    """What an index says about time. ``declared`` labels are known to be times."""
    if _counts_rows(labels) and not declared:
        return Times(labels, labels)
    if is_dated(labels):
        return Times(labels, labels, ordering=True)
    if isinstance(labels, pd.MultiIndex):
        return _of_levels(labels, declared)
    if not len(labels):
        return Times(labels, labels)
    if (parsed := parse_labels(labels, declared)) is not None:
        return _from_reading(labels, parsed, declared)
    if declared and labels.dtype.kind in "iufm":
        return Times(labels, labels, ordering=True)
    if labels.dtype.kind in "iuf":
        return _as_given(labels, not_rising(labels))
    if text_order := sorted_as_text(labels):
        # Without a warning, fit_many refuses these labels as its time_col.
        return _as_given(labels, None if declared else text_order)
    return _as_given(labels, falling_numbers(labels))


def _counts_rows(labels: pd.Index) -> bool:
    """Whether the index is pandas' default one, or a rising slice of it."""
    return isinstance(labels, pd.RangeIndex) and labels.name is None and labels.step > 0


def _as_given(labels: pd.Index, warning: str | None) -> Times:
    """Labels that do not order the rows, with any warning about their order."""
    return Times(labels, labels, warning=warning and f"{warning} {_AS_GIVEN}")


def _from_reading(labels: pd.Index, parsed: ParsedTimes, declared: bool) -> Times:
    """The times that labels were parsed as, with the summary's notes on the reading."""
    if parsed.warning:
        return _as_given(labels, parsed.warning)
    index = parsed.index.rename(labels.name)
    notes = []
    if (fiscal := as_fiscal_years(index)) is not None:
        index = fiscal
        notes.append(
            "The years were read as fiscal ones, which keeps the rows in order."
        )
    if parsed.kind:
        row = int(np.argmax(index.notna()))
        given = label(labels[row])
        read = label(index[row])
        example = f": {quote(given)} is {read}" if given.strip() != read else ""
        notes.append(f"The labels were read as {parsed.kind}{example}.")
    if parsed.clock is not None:
        notes.append("Their offsets from UTC differ; seasons follow the local clock.")
    kind = "" if parsed.kind == ISO else parsed.kind
    return Times(
        labels,
        index,
        ordering=True,
        clock=parsed.clock,
        kind=kind,
        strict=declared or not kind,
        reading=tuple(notes),
    )


def _of_levels(labels: pd.MultiIndex, declared: bool) -> Times:
    """The times of a MultiIndex that holds one series."""
    levels = [labels.get_level_values(i) for i in range(labels.nlevels)]
    varying = [level for level in levels if level.nunique(dropna=False) > 1]
    if len(varying) <= 1:
        times = read_times(varying[0] if varying else levels[-1], declared)
        if times.ordering or not varying:
            return times
    if parsed := read_date_and_time(labels, levels):
        return _from_reading(labels, parsed, declared)
    if labels.is_unique or len(varying) == 1:
        if parsed := read_levels(levels, varying):
            return _from_reading(labels, parsed, declared)
        if len(varying) == 1:
            return times
        if declared:
            return _in_level_order(labels, levels)
        if is_calendar(varying):
            return _as_given(labels, falling_numbers(labels))
    raise ValueError(
        f"The MultiIndex with levels {list(labels.names)} holds several series, or "
        "repeats a time. Use fit_many(data.reset_index(), id_col=..., time_col=..., "
        "value_col=...), or select one with .xs(). If it is one series, give it a "
        "single time index."
    )


def _in_level_order(labels: pd.MultiIndex, levels: list[pd.Index]) -> Times:
    """Levels that are known to be times, ranked by dates, then from left to right."""
    readings = [read_times(level, declared=True) for level in levels]
    if not all(times.ordering and not times.index.hasnans for times in readings):
        return Times(labels, labels)
    keys = sorted(
        (times.index for times in readings), key=lambda index: not holds_days(index)
    )
    ranks = pd.MultiIndex.from_arrays(keys).factorize(sort=True)[0]
    return Times(labels, pd.Index(ranks), ordering=True)
