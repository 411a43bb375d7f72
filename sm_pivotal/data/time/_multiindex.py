"""The times in a MultiIndex, such as one of years and months."""

import numpy as np
import pandas as pd

from ...core._typing import Array
from ._numbers import like_years, names_years
from ._periods import ParsedTimes, normalize_label, read_periods, scatter

_PREFIXES = {"half": "h", "semester": "h", "quarter": "q", "qtr": "q", "q": "q"}
_PREFIXES |= {"month": "m", "mon": "m", "week": "w", "period": ""}
_FINER = ("day", "hour", "minute")


def is_calendar(levels: list[pd.Index]) -> bool:
    """Whether all levels are named as units of a calendar."""
    return all(_name(level) in {"year", *_PREFIXES, *_FINER} for level in levels)


def read_levels(levels: list[pd.Index], varying: list[pd.Index]) -> ParsedTimes | None:
    """The times that a level of years gives with those that divide the year."""
    years = next((level for level in levels if names_years(level.name)), varying[0])
    numbers = _numbers(years)
    if np.isnan(numbers).all() or not (names_years(years.name) or like_years(numbers)):
        return None
    finer = {_name(level): level for level in varying if _name(level) in _FINER}
    rest = [own for own in varying if own is not years and _name(own) not in finer]
    if finer:
        rest = rest or [level for level in levels if _name(level) == "month"]
    if len(rest) != 1:
        return None
    part, prefix = rest[0], ""
    if np.isnan(_numbers(part)).mean() < 0.5:
        # Bare numbers could name firms, unless a groupby on dates has left them.
        if _name(part) not in _PREFIXES and part.name not in (None, years.name):
            return None
        prefix, part = _PREFIXES.get(_name(part), ""), _texts(_numbers(part))
    texts = [f"{y} {prefix}{p}" for y, p in zip(_texts(numbers), part, strict=True)]
    found = read_periods(np.array(texts, dtype=object))
    if found is None or not finer:
        return found
    if found.kind != "months" or "day" not in finer:
        return None
    fields = {"year": numbers, "month": found.index.month}
    fields |= {name: _numbers(level) for name, level in finer.items()}
    table = pd.DataFrame(fields)
    valid = table.notna().all(axis=1).to_numpy()
    dates = pd.DatetimeIndex(pd.to_datetime(table[valid], errors="coerce"))
    return ParsedTimes(scatter(dates, valid), "dates")


def _name(level: pd.Index) -> str:
    return normalize_label(str(level.name))


def _numbers(level: pd.Index) -> Array:
    items = pd.Series(level.to_numpy(dtype=object))
    return pd.to_numeric(items, errors="coerce").to_numpy(float)


def _texts(numbers: Array) -> list[str]:
    return [f"{number:g}" for number in numbers]
