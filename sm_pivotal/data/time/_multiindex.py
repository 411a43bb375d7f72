"""The times in a MultiIndex, such as one of years and months."""

import numpy as np
import pandas as pd

from ...core._typing import Array
from ._numbers import like_years, names_years
from ._periods import ParsedTimes, read_periods, scatter
from ._time_of_day import level_name, level_numbers

_PREFIXES = {"half": "h", "semester": "h", "quarter": "q", "qtr": "q", "q": "q"}
_PREFIXES |= {"month": "m", "mon": "m", "week": "w", "period": ""}
_FINER = ("day", "hour", "minute")


def is_calendar(levels: list[pd.Index]) -> bool:
    """Whether all levels are named as units of a calendar."""
    return all(level_name(level) in {"year", *_PREFIXES, *_FINER} for level in levels)


def read_levels(levels: list[pd.Index], varying: list[pd.Index]) -> ParsedTimes | None:
    """The times that a level of years gives with those that divide the year."""
    years = next((level for level in levels if names_years(level.name)), varying[0])
    numbers = level_numbers(years)
    if np.isnan(numbers).all() or not (names_years(years.name) or like_years(numbers)):
        return None
    finer = {
        level_name(level): level for level in varying if level_name(level) in _FINER
    }
    rest = [own for own in varying if own is not years and level_name(own) not in finer]
    if finer:
        rest = rest or [level for level in levels if level_name(level) == "month"]
    if len(rest) != 1:
        return None
    part, prefix = rest[0], ""
    if np.isnan(level_numbers(part)).mean() < 0.5:
        # Bare numbers could name firms, unless a groupby on dates has left them.
        if level_name(part) not in _PREFIXES and part.name not in (None, years.name):
            return None
        prefix, part = _PREFIXES.get(level_name(part), ""), _texts(level_numbers(part))
    texts = [f"{y} {prefix}{p}" for y, p in zip(_texts(numbers), part, strict=True)]
    found = read_periods(np.array(texts, dtype=object))
    if found is None or not finer:
        return found
    if found.kind != "months" or "day" not in finer:
        return None
    fields = {"year": numbers, "month": found.index.month}
    fields |= {name: level_numbers(level) for name, level in finer.items()}
    table = pd.DataFrame(fields)
    valid = table.notna().all(axis=1).to_numpy()
    dates = pd.DatetimeIndex(pd.to_datetime(table[valid], errors="coerce"))
    return ParsedTimes(scatter(dates, valid), "dates")


def _texts(numbers: Array) -> list[str]:
    return [f"{number:g}" for number in numbers]
