"""The times in a MultiIndex, such as one of years and months."""

import numpy as np
import pandas as pd

from ._numbers import like_years, names_years
from ._parsing import parse_repeated_labels
from ._periods import ParsedTimes, read_periods, scatter
from ._time_of_day import (
    add_time_of_day,
    holds_days,
    level_name,
    level_numbers,
    split_off_time_of_day,
)

# By the name of a level that divides the year, the letter of its unit in "2020 q1".
_PREFIXES = {"half": "h", "semester": "h", "quarter": "q", "qtr": "q", "q": "q"}
_PREFIXES |= {"month": "m", "mon": "m", "week": "w", "period": ""}
# The names of the levels that divide a month.
_FINER = ("day", "hour", "minute")


def is_calendar(levels: list[pd.Index]) -> bool:
    """Whether all levels are named as units of a calendar."""
    return all(level_name(level) in {"year", *_PREFIXES, *_FINER} for level in levels)


def read_date_and_time(labels: pd.Index, levels: list[pd.Index]) -> ParsedTimes | None:
    """The times that a level of times of day gives with the dates in the others."""
    if (split := split_off_time_of_day(levels)) is None:
        return None
    seconds, others = split
    # A level that never changes, such as a station's name, plays no part.
    varying = [level for level in others if level.nunique() > 1]
    candidates = [] if len(varying) > 1 else varying or others
    readings = [parse_repeated_labels(level) for level in candidates]
    if len(others) > 2 and varying:  # the date may be in levels of year, month and day
        readings.append(read_levels(others, varying))
    for dates in filter(None, readings):
        if holds_days(dates.index):
            return add_time_of_day(dates, seconds, labels)
    return None


def read_levels(levels: list[pd.Index], varying: list[pd.Index]) -> ParsedTimes | None:
    """The times that a level of years gives with those that divide the year."""
    named_years = (level for level in levels if names_years(level.name))
    year_level = next(named_years, varying[0])
    years = level_numbers(year_level)
    if np.isnan(years).all() or not (names_years(year_level.name) or like_years(years)):
        return None
    finer = {
        level_name(level): level for level in varying if level_name(level) in _FINER
    }
    parts_of_year = [
        level
        for level in varying
        if level is not year_level and level_name(level) not in finer
    ]
    if finer and not parts_of_year:  # all rows may lie in one month
        parts_of_year = [level for level in levels if level_name(level) == "month"]
    if len(parts_of_year) != 1:
        return None
    periods = _read_periods(year_level, parts_of_year[0])
    if periods is None or not finer:
        return periods
    if periods.kind != "months" or "day" not in finer:
        return None
    fields = {"year": years, "month": periods.index.month}
    fields |= {name: level_numbers(level) for name, level in finer.items()}
    table = pd.DataFrame(fields)
    complete = table.notna().all(axis=1).to_numpy()
    dates = pd.DatetimeIndex(pd.to_datetime(table[complete], errors="coerce"))
    return ParsedTimes(scatter(dates, complete), "dates")


def _read_periods(year_level: pd.Index, part_level: pd.Index) -> ParsedTimes | None:
    """Join each year and its part in a text such as "2020 q1", and read those."""
    parts = list(part_level)
    numbers = level_numbers(part_level)
    if np.isnan(numbers).mean() < 0.5:
        # Bare numbers could name firms. They are parts of a year if the level is named
        # so, or has no name or the years' one, as after a groupby on dates.
        name = level_name(part_level)
        if name not in _PREFIXES and part_level.name not in (None, year_level.name):
            return None
        parts = [f"{_PREFIXES.get(name, '')}{number:g}" for number in numbers]
    years = level_numbers(year_level)
    texts = [f"{year:g} {part}" for year, part in zip(years, parts, strict=True)]
    return read_periods(np.array(texts, dtype=object))
