"""Times of day that stand in a level or a column of their own, beside the dates."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number
from ._dates import choose_reading
from ._periods import ParsedTimes, normalize_label, spread_sample

_HOUR = 3600  # seconds
_DAY = 24 * _HOUR
_CLOCK = re.compile(
    r"(?:0 days |t)?(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.m](?P<second>\d\d(?:[.,]\d+)?)s?)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|hrs|uhr)?"
    r"(?:\s*(?:z|utc|gmt|\+\d\d:?\d\d))?"
    r"(?:\s*(?:-|\u2013|to)\s*\d{1,2}[:.h]\d\d(?::\d\d)?(?:\s*[ap]m)?)?"  # 09:00-09:15
)
_HOUR_NAME = re.compile(r"(\b|_)(hours?|hrs?|he|hh|stunde|heure|hora|ora|uur)(\b|_)")
_CLOCK_NAME = re.compile(r"time|zeit|tijd|clock|hhmm")
_SECONDS_PER_UNIT = {"minute": 60, "min": 60, "second": 1, "sec": 1}


def split_off_time_of_day(
    levels: Sequence[pd.Index],
) -> tuple[Array, list[pd.Index]] | None:
    """Each row's seconds since midnight, and the other levels; or None.

    One level must hold times of day or hours. Levels named for minutes and seconds
    add to it.
    """
    readings = [_read_seconds(level) for level in levels]
    clocks = [seconds for seconds in readings if seconds is not None]
    if len(clocks) != 1:
        return None
    seconds = clocks[0]
    others = []
    for level, reading in zip(levels, readings, strict=True):
        if unit := _SECONDS_PER_UNIT.get(level_name(level).removesuffix("s")):
            seconds = seconds + unit * level_numbers(level)
        elif reading is None:
            others.append(level)
    return seconds, others


def add_time_of_day(
    dates: ParsedTimes, seconds: Array, labels: pd.Index
) -> ParsedTimes:
    """The times that lie so many seconds into each date.

    Where day and month could be either way round, the whole times decide, as they do
    when date and time are written in one label.
    """
    elapsed = pd.to_timedelta(np.rint(seconds * 1e6), unit="us")
    readings = [
        ParsedTimes(_on_local_clock(reading, elapsed), reading.kind)
        for reading in dates.rivals or [dates]
    ]
    if dates.rivals:
        return choose_reading(readings, labels)
    return readings[0]._replace(warning=dates.warning)


def holds_days(index: pd.Index) -> bool:
    """Whether an index holds whole days, to which a time of day can be added."""
    if isinstance(index, pd.PeriodIndex):
        return index.freqstr in ("D", "B")
    if not isinstance(index, pd.DatetimeIndex):
        return False
    local = index.dropna().tz_localize(None)
    return bool((local == local.normalize()).all())


def level_name(level: pd.Index) -> str:
    """A level's name, in lower case and without accents."""
    return normalize_label(str(level.name))


def level_numbers(level: pd.Index) -> Array:
    """A level's labels as floats, with NaN for those that are no numbers."""
    items = pd.Series(level.to_numpy(dtype=object))
    return pd.to_numeric(items, errors="coerce").to_numpy(float)


def _on_local_clock(dates: ParsedTimes, elapsed: pd.Index) -> pd.Index:
    """Dates plus times of day, in the dates' time zone if all such times exist."""
    days = dates.index
    if isinstance(days, pd.PeriodIndex):
        days = days.asfreq("D").to_timestamp()
    local = days.tz_localize(None) + elapsed
    if days.tz is None:
        return local
    # The hour that comes twice in autumn is summer time when it first appears.
    zoned = local.tz_localize(days.tz, ambiguous=~local.duplicated(), nonexistent="NaT")
    return zoned if zoned.isna().sum() == local.isna().sum() else local


def _read_seconds(level: pd.Index) -> Array | None:
    """The seconds since midnight, or None unless most labels are times of day."""
    codes, distinct = pd.factorize(level)
    items = distinct.to_numpy(dtype=object)
    sample = spread_sample(items)
    if not sample:
        return None
    if 2 * sum(map(_is_number, sample)) > len(sample):
        seconds = _seconds_of_numbers(level_numbers(distinct), level_name(level))
    elif all(isinstance(item, datetime.datetime) for item in sample):
        seconds = _seconds_on_one_day(items)
    elif np.isnan([_seconds_of(item) for item in sample]).mean() < 0.5:
        seconds = np.array([_seconds_of(item) for item in items])
    else:
        return None
    if seconds is None or np.nanmin(seconds) < 0 or np.nanmax(seconds) > _DAY:
        return None
    return np.append(seconds, np.nan)[codes]  # a missing label has the code -1


def _is_number(item: object) -> bool:
    """Whether a label is a number, or a number as text."""
    if isinstance(item, str):
        return is_plain_number(item)
    return isinstance(item, (int, float, np.integer, np.floating))


def _seconds_of_numbers(numbers: Array, name: str) -> Array | None:
    """Read hours, 930 or 93000 for 09:30, 9.30, or a spreadsheet's share of a day.

    Numbers could also name firms or sensors, so the level's name must speak of time.
    """
    named_hour = bool(_HOUR_NAME.search(name))
    if not (named_hour or _CLOCK_NAME.search(name)) or np.isinf(numbers).any():
        return None
    known = numbers[~np.isnan(numbers)]
    largest = known.max()
    if (known % 1 == 0).all():
        if largest <= 24:
            return numbers * _HOUR
        if largest < 100:  # such as the 48 half hours of a day, or the 25th hour
            return None
        return _seconds_of_digits(numbers * 100 if largest <= 2400 else numbers)
    if largest <= 1 and not named_hour:
        return np.rint(numbers * _DAY)
    # The decimals are minutes, as in 9.30, unless some pass 59 or all are halves.
    hundredths = np.rint(known % 1 * 100)
    if hundredths.max() >= 60 or np.isin(hundredths, (0, 50)).all():
        return np.rint(numbers * _HOUR)
    return _seconds_of_digits(np.rint(numbers * 100) * 100)


def _seconds_of_digits(numbers: Array) -> Array | None:
    """Read numbers whose digits are HHMMSS; None if minutes or seconds pass 59."""
    hours, rest = np.divmod(numbers, 10_000)
    minutes, seconds = np.divmod(rest, 100)
    if max(np.nanmax(minutes), np.nanmax(seconds)) >= 60:
        return None
    return hours * _HOUR + minutes * 60 + seconds


def _seconds_on_one_day(items: Array) -> Array | None:
    """Read times that share a dummy date, as ``pd.to_datetime`` gives "18:00" one."""
    if len(items) < 2 or not all(isinstance(item, datetime.datetime) for item in items):
        return None
    if any(item.date() != items[0].date() for item in items):
        return None
    return np.array([_seconds_of(item.time()) for item in items])


def _seconds_of(item: object) -> float:
    """The seconds since midnight of a time, a duration or a text; otherwise NaN."""
    if isinstance(item, datetime.time):
        seconds = item.second + item.microsecond / 1e6
        return item.hour * _HOUR + item.minute * 60 + seconds
    if isinstance(item, (datetime.timedelta, np.timedelta64)):
        return pd.Timedelta(item).total_seconds()
    if not isinstance(item, str):
        return np.nan
    clock = _CLOCK.fullmatch(" ".join(item.lower().split()))
    if clock is None or clock[0].removeprefix("t").isdigit():
        return np.nan
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = hour * _HOUR + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= _DAY else np.nan
