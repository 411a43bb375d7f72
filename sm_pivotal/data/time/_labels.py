"""The one reader of row labels: which are times, and in which order rows belong."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import count, is_plain_number, label, quote
from ._dates import ISO, from_objects, read_dates, read_iso
from ._multiindex import is_calendar, read_levels
from ._numbers import read_numbers
from ._order_warnings import (
    as_floats,
    describe_repeat,
    falling_numbers,
    not_rising,
    sorted_as_text,
)
from ._periods import (
    ParsedTimes,
    as_fiscal_years,
    normalize_label,
    read_periods,
    read_split_years,
    scatter,
    spread_sample,
)
from ._time_of_day import add_time_of_day, holds_days, split_off_time_of_day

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
        return replace(self, notes=(*self.notes, note))

    def _fault(self) -> str | None:
        """Why the rows cannot be ordered. It raises for a total among the times."""
        lost = self.index.isna()
        blank = self.blank
        if (lost & ~blank).any():
            stray = self.labels[int(np.argmax(lost & ~blank))]
            raise ValueError(
                f"The labels are {self.kind or 'dates'}, but "
                f"{quote(label(stray))} is not, and its row has a value. If it is a "
                "total or a footer, or begins rows of another frequency, drop those "
                "rows; otherwise correct the label."
            )
        noun = "date" if is_dated(self.index) and not self.kind else "time"
        if lost.any():
            return (
                f"The index has no {noun} in row {int(np.argmax(lost))}, so the rows "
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
    if (parsed := _parse_labels(labels, declared)) is not None:
        return _from_reading(labels, parsed, declared)
    if declared and labels.dtype.kind in "iufm":
        return Times(labels, labels, ordering=True)
    if labels.dtype.kind in "iuf":
        return _as_given(labels, not_rising(labels))
    if text_order := sorted_as_text(labels):
        # A column that is declared to order the rows is refused if it cannot.
        return _as_given(labels, None if declared else text_order)
    return _as_given(labels, falling_numbers(labels))


def _parse_labels(labels: pd.Index, declared: bool) -> ParsedTimes | None:
    """The times that the labels of one level stand for, if they stand for any."""
    if is_dated(labels):
        return ParsedTimes(labels, "")
    if labels.dtype.kind in "iuf":
        nullable = not isinstance(labels.dtype, np.dtype)
        numbers = as_floats(labels) if nullable else labels.to_numpy()
        return read_numbers(numbers, labels.name, declared)
    return None if labels.dtype.kind in "bm" else _of_objects(labels)


def _counts_rows(labels: pd.Index) -> bool:
    return isinstance(labels, pd.RangeIndex) and labels.name is None and labels.step > 0


def _as_given(labels: pd.Index, warning: str | None) -> Times:
    return Times(labels, labels, warning=warning and f"{warning} {_AS_GIVEN}")


def _from_reading(labels: pd.Index, found: ParsedTimes, declared: bool) -> Times:
    if found.warning:
        return _as_given(labels, found.warning)
    index, notes = found.index.rename(labels.name), []
    if (fiscal := as_fiscal_years(index)) is not None:
        index = fiscal
        notes.append(
            "The years were read as fiscal ones, which keeps the rows in order."
        )
    if found.kind:
        row = int(np.argmax(index.notna()))
        given, read = label(labels[row]), label(index[row])
        example = f": {quote(given)} is {read}" * (given.strip() != read)
        notes.append(f"The labels were read as {found.kind}{example}.")
    if found.clock is not None:
        notes.append("Their offsets from UTC differ; seasons follow the local clock.")
    kind = "" if found.kind == ISO else found.kind
    strict = declared or not kind
    return Times(labels, index, True, found.clock, kind, strict, tuple(notes))


def _of_objects(labels: pd.Index) -> ParsedTimes | None:
    """Read the kind of object that most labels are; the others are no times."""
    sample = [
        item
        for item in spread_sample(labels)
        if not pd.api.types.is_scalar(item) or pd.notna(item)
    ]
    kinds = (
        pd.Period,
        (datetime.date, np.datetime64),
        str,
        (int, float, np.integer, np.floating),
    )
    kind = max(kinds, key=lambda own: sum(isinstance(item, own) for item in sample))
    if 2 * sum(isinstance(item, kind) for item in sample) <= len(sample):
        return None
    items = labels.to_numpy(dtype=object)
    if pd.api.types.infer_dtype(items, skipna=False) == "string":
        valid = np.ones(len(items), dtype=bool)
    else:
        valid = np.array([isinstance(item, kind) for item in items]) & pd.notna(items)
        items = items[valid]
    found: ParsedTimes | None
    if kind is pd.Period:
        same = np.array([item.freq == items[0].freq for item in items])
        found = ParsedTimes(scatter(pd.PeriodIndex(items[same]), same), "")
    elif kind is str:
        found = _of_texts(items, labels.name)
    elif kind is kinds[1]:
        found = from_objects(items)
    else:
        found = read_numbers(items.astype(float), labels.name, not valid.all())
    if found is None:
        return None
    found = _on_rows(found, np.where(valid, np.cumsum(valid) - 1, -1))
    return found if found.kind == ISO else _flag_mixed_formats(found, labels)


def _on_rows(parsed: ParsedTimes, rows: Array) -> ParsedTimes:
    """The times at some positions, with none where a position is -1."""

    def take(times: pd.Index) -> pd.Index:
        if rows.min() >= 0:
            return times.take(rows)
        return times.take(rows, allow_fill=True, fill_value=pd.NaT)

    return parsed._replace(
        index=take(parsed.index),
        clock=None if parsed.clock is None else take(parsed.clock),
        rivals=tuple(_on_rows(rival, rows) for rival in parsed.rivals),
    )


def _of_texts(texts: Array, name: object) -> ParsedTimes | None:
    sample = spread_sample(texts)
    if 2 * sum(map(is_plain_number, sample)) > len(sample):
        numbers = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(
            float, copy=True
        )
        # As numbers, "2020.1" and "2020.10" would be one.
        if len(set(numbers[~np.isnan(numbers)])) == len(set(texts[~np.isnan(numbers)])):
            marked = np.flatnonzero(np.isnan(numbers))
            for row in marked.tolist():
                text = normalize_label(texts[row])
                numbers[row] = float(text) if is_plain_number(text) else np.nan
            return read_numbers(numbers, name, True)
    readers = read_split_years, read_iso, read_periods, read_dates
    return next(filter(None, (read(texts) for read in readers)), None)


def _flag_mixed_formats(found: ParsedTimes, labels: pd.Index) -> ParsedTimes:
    """Add a warning if the unread labels are times in another format."""
    if not found.index.hasnans:
        return found
    strays = labels[found.index.isna() & labels.notna()]
    texts = np.array([text for text in strays if isinstance(text, str)], dtype=object)
    other = _of_texts(texts, None) if len(texts) == len(strays) > 0 else None
    if other is None or other.index.hasnans:
        return found
    if getattr(other.index, "freqstr", None) != getattr(found.index, "freqstr", None):
        return found  # such as a year's total among its quarters
    return found._replace(
        warning=f"The labels are times in more than one format, such as "
        f"{quote(strays[0])}. Write them all in one."
    )


def _of_levels(labels: pd.MultiIndex, declared: bool) -> Times:
    """The times of a MultiIndex that holds one series."""
    levels = [labels.get_level_values(i) for i in range(labels.nlevels)]
    varying = [level for level in levels if level.nunique(dropna=False) > 1]
    if len(varying) <= 1:
        times = read_times(varying[0] if varying else levels[-1], declared)
        if times.ordering or not varying:
            return times
    if parsed := _of_date_and_time(labels, levels):
        return _from_reading(labels, parsed, declared)
    if labels.is_unique or len(varying) == 1:
        if found := read_levels(levels, varying):
            return _from_reading(labels, found, declared)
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


def _of_date_and_time(labels: pd.Index, levels: list[pd.Index]) -> ParsedTimes | None:
    """The times that a level of times of day gives with the dates in the others."""
    if (split := split_off_time_of_day(levels)) is None:
        return None
    seconds, others = split
    # A level that never changes, such as a station's name, plays no part.
    varying = [level for level in others if level.nunique() > 1]
    candidates = [] if len(varying) > 1 else varying or others
    readings = [_parse_distinct(level) for level in candidates]
    if len(others) > 2 and varying:  # year, month and day
        readings.append(read_levels(others, varying))
    for dates in filter(None, readings):
        if holds_days(dates.index):
            return add_time_of_day(dates, seconds, labels)
    return None


def _parse_distinct(level: pd.Index) -> ParsedTimes | None:
    """A level repeats its labels, and each is read once."""
    codes, distinct = pd.factorize(level)
    if not len(distinct):
        return None
    parsed = _parse_labels(distinct.rename(level.name), declared=True)
    return None if parsed is None else _on_rows(parsed, codes)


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
