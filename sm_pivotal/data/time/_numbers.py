"""Times that are written as numbers, and how they are told from row positions."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core._typing import Array
from ._periods import (
    YEARS,
    ParsedTimes,
    from_numbers,
    from_years,
    normalize_label,
    scatter,
)

DECIMAL_YEARS = "decimal years"
_YEAR_NAME = re.compile(r"year|jahr|annee|jaar|(\b|_)(yr|fy|anno|ano|yyyy)(\b|_)")
_TIME_NAME = re.compile(r"dat[eu]|time|period|day|week|month|quarter|^(t|ds|obs)$")
_DATE_NAME = re.compile(r"dat[eu]|time|^(day|week|month|quarter|period|ds)$")
# The names of an index that only numbers the rows.
_ROW_NAME = re.compile(
    r"|index|level_\d|unnamed.*|row.*|(.*[_ ])?(id|no|nr|number)|[in#]"
)
# The formats of dates that are written without separators, by their number of digits.
_COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


class _Serial(NamedTuple):
    """A way to count time, and the range of the numbers that are taken for it."""

    kind: str
    lowest: float
    highest: float
    at_1970: float
    seconds_per_unit: float


_SERIALS = (
    _Serial("spreadsheet dates", 25_569, 73_051, 25_569, 86_400.0),
    _Serial("Unix times", 3e8, 4e9, 0, 1.0),
    _Serial("Unix times", 3e11, 4e12, 0, 1e-3),
)


def as_floats(labels: pd.Index) -> Array:
    """Numeric labels of any dtype as floats, with NaN for the missing ones."""
    return labels.to_numpy(float, na_value=np.nan)


def names_years(name: Hashable) -> bool:
    """Whether an index's name says that it holds years."""
    return bool(_YEAR_NAME.search(_words(name)))


def is_year_word(name: Hashable) -> bool:
    """Whether a name is no more than a word for years, which "last_year" is not."""
    return bool(_YEAR_NAME.fullmatch(re.sub(r"^fiscal[_ ]?", "", _words(name))))


def names_times(name: Hashable) -> bool:
    """Whether an index's name says that it holds times."""
    return names_years(name) or bool(_TIME_NAME.search(_words(name)))


def like_years(values: Array) -> bool:
    """Whether all numbers could be years."""
    return bool(YEARS[0] <= np.nanmin(values) and np.nanmax(values) <= YEARS[1])


def read_numbers(values: Array, name: Hashable, labelled: bool) -> ParsedTimes | None:
    """The times that numbers stand for, or None; NaN marks a row without one.

    ``labelled`` says that they cannot be what slicing leaves of row positions.
    """
    middle = values[len(values) // 2]
    if middle < 1000 and not names_years(name):  # a quick exit for row positions
        return None
    values = values.astype(float)
    known = ~np.isnan(values)
    if not known.any() or np.isinf(values).any():
        return None
    whole = (values[known] == np.floor(values[known])).all()
    named_years = names_years(name) and np.nanmax(np.abs(values)) < 9999
    if like_years(values) or named_years:
        if np.nanmin(values) < 1:  # pandas has no periods before the year 1
            return ParsedTimes(pd.Index(values), "years")
        if not whole:
            return _fractions(values)
        no_positions = labelled or not _ROW_NAME.fullmatch(_words(name))
        dense = 2 * len(np.unique(values[known])) > np.ptp(values[known])
        if names_times(name) or (no_positions and dense):
            return from_years(values)
        return None
    if whole and (compact := _compact(values, known, names_times(name))):
        return compact
    if whole and (mixed := _two_frequencies(values, known)):
        return mixed
    return _serials(values) if _DATE_NAME.search(_words(name)) else None


def _words(name: Hashable) -> str:
    """An index's name in lower case, or "" if it is no text."""
    return normalize_label(name) if isinstance(name, str) else ""


def _fractions(values: Array) -> ParsedTimes | None:
    """Read 2020.25 as R writes it, 2020.2 as gretl does, or 2020.04 for April."""
    years = np.floor(values)
    fractions = (values - years)[~np.isnan(values)]
    # The decimals may be the number of a quarter or half, or in two digits of a month.
    for scale, largest in (10, 4), (100, 12):
        numbers = np.rint(fractions * scale)
        exact = np.abs(fractions * scale - numbers).max() < 0.02
        if exact and numbers.min() >= 1 and numbers.max() <= largest:
            per_year = 12 if scale == 100 else 0
            return from_numbers(years, np.rint((values - years) * scale), per_year)
    # Otherwise they are a share of the year, which may be rounded to two decimals.
    distinct = pd.Index(values).nunique()
    for per_year in 1, 2, 4, 12:
        for place_in_period in 0.0, 0.5:  # some files date a period by its middle
            exact_ticks = values * per_year - place_in_period
            ticks = np.rint(exact_ticks)
            near = np.nanmax(np.abs(exact_ticks - ticks)) <= 0.0075 * per_year
            if near and pd.Index(ticks).nunique() == distinct:
                return from_numbers(ticks // per_year, ticks % per_year + 1, per_year)
    return ParsedTimes(pd.Index(values), DECIMAL_YEARS)


def _compact(values: Array, known: Array, named: bool) -> ParsedTimes | None:
    """Read 20201, 202001 or 20200131, unless the numbers could be row positions.

    ``named`` says that the index is named for times.
    """
    digits = len(str(int(np.nanmax(values))))
    years, rest = np.divmod(values, 10.0 ** (digits - 4))
    # Such times jump at the turn of a year or month, and row positions do not.
    if not like_years(years) or not (named or np.ptp(values[known]) >= len(values)):
        return None
    if digits in _COMPACT:
        texts = values[known].astype(np.int64).astype(str)
        dates = pd.to_datetime(texts, format=_COMPACT[digits], errors="coerce")
        return None if dates.hasnans else ParsedTimes(scatter(dates, known), "dates")
    if (digits == 5 and np.nanmax(rest) <= 4) or digits == 6:
        months = digits == 6 and np.nanmin(rest) >= 1 and 4 < np.nanmax(rest) <= 12
        return from_numbers(years, rest, 12 if months else 0)
    return None


def _two_frequencies(values: Array, known: Array) -> ParsedTimes | None:
    """Read the numbers that have as many digits as the first, if the others are times.

    Among months such as 202001, the years such as 2020 are left without a time, so that
    an error names them.
    """
    digits = np.floor(np.log10(np.where(known, values, 1).clip(1))) + 1
    like_first = known & (digits == digits[known][0])
    if (like_first == known).all() or len(np.unique(digits[known])) > 2:
        return None

    def read(rows: Array) -> ParsedTimes | None:
        numbers = np.where(rows, values, np.nan)
        if like_years(numbers):
            return from_years(numbers)
        return _compact(numbers, rows, named=True)

    return read(like_first) if read(known & ~like_first) else None


def _serials(values: Array) -> ParsedTimes | None:
    """Read spreadsheet dates, or Unix times in seconds or milliseconds."""
    for serial in _SERIALS:
        if serial.lowest <= np.nanmin(values) and np.nanmax(values) <= serial.highest:
            milliseconds = (values - serial.at_1970) * serial.seconds_per_unit * 1000
            # A spreadsheet's share of a day is inexact, and is rounded to the second.
            grain = 1000 if serial.seconds_per_unit > 1 else 1
            rounded = np.rint(milliseconds / grain) * grain
            return ParsedTimes(pd.to_datetime(rounded, unit="ms"), serial.kind)
    return None
