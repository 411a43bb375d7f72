"""From the labels of one level to times, by the reader that suits their type."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number, quote
from ._dates import ISO, from_objects, read_dates, read_iso
from ._numbers import as_floats, read_numbers
from ._periods import (
    ParsedTimes,
    normalize_label,
    read_periods,
    read_split_years,
    scatter,
    spread_sample,
)

_DATE_TYPES = (datetime.date, np.datetime64)
_NUMBER_TYPES = (int, float, np.integer, np.floating)


def parse_labels(labels: pd.Index, declared: bool) -> ParsedTimes | None:
    """The times that the labels stand for, or None.

    ``declared`` labels are known to be times.
    """
    if isinstance(labels, (pd.DatetimeIndex, pd.PeriodIndex)):
        return ParsedTimes(labels, "")
    if labels.dtype.kind in "iuf":
        nullable = not isinstance(labels.dtype, np.dtype)
        numbers = as_floats(labels) if nullable else labels.to_numpy()
        return read_numbers(numbers, labels.name, declared)
    return None if labels.dtype.kind in "bm" else _of_objects(labels)


def parse_repeated_labels(level: pd.Index) -> ParsedTimes | None:
    """``parse_labels`` for a level of a MultiIndex, which reads each label once."""
    codes, distinct = pd.factorize(level)
    if not len(distinct):
        return None
    parsed = parse_labels(distinct.rename(level.name), declared=True)
    return None if parsed is None else _on_rows(parsed, codes)


def _of_objects(labels: pd.Index) -> ParsedTimes | None:
    """Read the type of object that most labels have. The others get no time."""
    usual_type = _usual_type(labels)
    if usual_type is None:
        return None
    items = labels.to_numpy(dtype=object)
    if pd.api.types.infer_dtype(items, skipna=False) == "string":
        of_that_type = np.ones(len(items), dtype=bool)
    else:
        of_that_type = np.array([isinstance(item, usual_type) for item in items])
        of_that_type &= pd.notna(items)
        items = items[of_that_type]

    parsed: ParsedTimes | None
    if usual_type is pd.Period:
        same_freq = np.array([item.freq == items[0].freq for item in items])
        parsed = ParsedTimes(scatter(pd.PeriodIndex(items[same_freq]), same_freq), "")
    elif usual_type is str:
        parsed = _of_texts(items, labels.name)
    elif usual_type is _DATE_TYPES:
        parsed = from_objects(items)
    else:
        # Numbers among other labels cannot be row positions.
        parsed = read_numbers(items.astype(float), labels.name, not of_that_type.all())
    if parsed is None:
        return None
    parsed = _on_rows(parsed, np.where(of_that_type, np.cumsum(of_that_type) - 1, -1))
    return parsed if parsed.kind == ISO else _flag_mixed_formats(parsed, labels)


def _usual_type(labels: pd.Index) -> Any:
    """Periods, dates, text or numbers, if most labels are one of these; or None."""
    sample = [
        item
        for item in spread_sample(labels)
        if not pd.api.types.is_scalar(item) or pd.notna(item)
    ]
    for candidate in pd.Period, _DATE_TYPES, str, _NUMBER_TYPES:
        if 2 * sum(isinstance(item, candidate) for item in sample) > len(sample):
            return candidate
    return None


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
    """Read texts as numbers, or else by the first reader of text that they fit."""
    if (numbers := _as_numbers(texts)) is not None:
        return read_numbers(numbers, name, labelled=True)
    for read in read_split_years, read_iso, read_periods, read_dates:
        if parsed := read(texts):
            return parsed
    return None


def _as_numbers(texts: Array) -> Array | None:
    """The numbers that most texts are, with NaN for the others; or None."""
    sample = spread_sample(texts)
    if 2 * sum(map(is_plain_number, sample)) <= len(sample):
        return None
    numbers = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(
        float, copy=True
    )
    numeric = ~np.isnan(numbers)
    # As numbers, January and October would be one: "2020.1" and "2020.10".
    if len(set(numbers[numeric])) != len(set(texts[numeric])):
        return None
    for row in np.flatnonzero(~numeric).tolist():  # these may have a footnote's mark
        text = normalize_label(texts[row])
        numbers[row] = float(text) if is_plain_number(text) else np.nan
    return numbers


def _flag_mixed_formats(parsed: ParsedTimes, labels: pd.Index) -> ParsedTimes:
    """Add a warning if the unread labels are times in another format."""
    if not parsed.index.hasnans:
        return parsed
    strays = labels[parsed.index.isna() & labels.notna()]
    texts = np.array([text for text in strays if isinstance(text, str)], dtype=object)
    other = _of_texts(texts, None) if len(texts) == len(strays) > 0 else None
    if other is None or other.index.hasnans:
        return parsed
    # Times of another frequency, such as a year's total among its quarters, are not
    # another format. They get an error later.
    if getattr(other.index, "freqstr", None) != getattr(parsed.index, "freqstr", None):
        return parsed
    return parsed._replace(
        warning=f"The labels are times in more than one format, such as "
        f"{quote(strays[0])}. Write them all in one."
    )
