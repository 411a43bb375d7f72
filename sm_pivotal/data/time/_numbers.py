"""Times that are written as numbers, and how they are told from row positions."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core._typing import Array
from ._periods import YEARS, ParsedTimes, from_numbers, normalize_label, scatter

DECIMAL_YEARS = "decimal years"
_YEAR_NAME = re.compile(r"year|jahr|annee|jaar|(\b|_)(yr|fy|anno|ano|yyyy)(\b|_)")
_TIME_NAME = re.compile(r"dat[eu]|time|period|day|week|month|quarter|^(t|ds|obs)$")
_DATE_NAME = re.compile(r"dat[eu]|time|^(day|week|month|quarter|period|ds)$")
_ROW_NAME = re.compile(
    r"|index|level_\d|unnamed.*|row.*|(.*[_ ])?(id|no|nr|number)|[in#]"
)
_COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
# For each way to count time: its range, its value in 1970, its unit and its name.
_SERIALS = (
    (25_569, 73_051, 25_569, 86_400.0, "spreadsheet dates"),
    (3e8, 4e9, 0, 1.0, "Unix times"),
    (3e11, 4e12, 0, 1e-3, "Unix times"),
)


def names_years(name: Hashable) -> bool:
    """Whether an index's name says that it holds years."""
    return bool(_YEAR_NAME.search(_words(name)))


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
    if like_years(values) or (names_years(name) and np.nanmax(np.abs(values)) < 9999):
        if np.nanmin(values) < 1:
            return ParsedTimes(pd.Index(values), "years")
        if not whole:
            return _fractions(values)
        named = labelled or not _ROW_NAME.fullmatch(_words(name))
        dense = 2 * len(np.unique(values[known])) > np.ptp(values[known])
        if names_times(name) or (named and dense):
            return from_numbers(values, np.ones(len(values)), 1)
        return None
    found = _compact(values, known, names_times(name)) if whole else None
    found = found or (_two_frequencies(values, known) if whole else None)
    return found or (_serials(values) if _DATE_NAME.search(_words(name)) else None)


def _words(name: Hashable) -> str:
    return normalize_label(name) if isinstance(name, str) else ""


def _fractions(values: Array) -> ParsedTimes | None:
    """Read 2020.25 as R writes it, 2020.2 as gretl does, or 2020.04 for April."""
    years = np.floor(values)
    parts = (values - years)[~np.isnan(values)]
    for digits, most in (10, 4), (100, 12):
        numbers = np.rint(parts * digits)
        exact = np.abs(parts * digits - numbers).max() < 0.02
        if exact and numbers.min() >= 1 and numbers.max() <= most:
            per_year = 12 if digits == 100 else 0
            return from_numbers(years, np.rint((values - years) * digits), per_year)
    distinct = pd.Index(values).nunique()
    for per_year in 1, 2, 4, 12:
        for middle in 0.0, 0.5:  # some date a period by its middle
            exact_ticks = values * per_year - middle
            ticks = np.rint(exact_ticks)
            near = np.nanmax(np.abs(exact_ticks - ticks)) <= 0.0075 * per_year
            if near and pd.Index(ticks).nunique() == distinct:
                return from_numbers(ticks // per_year, ticks % per_year + 1, per_year)
    return ParsedTimes(pd.Index(values), DECIMAL_YEARS)


def _compact(values: Array, known: Array, named: bool) -> ParsedTimes | None:
    """Read 20201, 202001 or 20200131, unless the numbers could be row positions."""
    digits = len(str(int(np.nanmax(values))))
    years, rest = np.divmod(values, 10.0 ** (digits - 4))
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
    """Read those as long as the first, such as 202001, if the others are times too.

    The others, such as 2020, are left without a time, so that an error names them.
    """
    digits = np.floor(np.log10(np.where(known, values, 1).clip(1))) + 1
    first = known & (digits == digits[known][0])
    groups = [np.where(own, values, np.nan) for own in (first, known & ~first)]
    if (first == known).all() or len(np.unique(digits[known])) > 2:
        return None
    found = [
        from_numbers(own, np.ones(len(own)), 1)
        if like_years(own)
        else _compact(own, ~np.isnan(own), True)
        for own in groups
    ]
    return found[0] if found[1] else None


def _serials(values: Array) -> ParsedTimes | None:
    """Read spreadsheet dates, or Unix times in seconds or milliseconds."""
    for low, high, origin, seconds, kind in _SERIALS:
        if low <= np.nanmin(values) and np.nanmax(values) <= high:
            grain = 1000 if seconds > 1 else 1  # a spreadsheet's fractions are rounded
            ticks = np.rint((values - origin) * seconds * 1000 / grain) * grain
            return ParsedTimes(pd.to_datetime(ticks, unit="ms"), kind)
    return None
