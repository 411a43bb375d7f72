"""Years, halves, quarters, months and weeks, as people write them in text."""

import datetime
import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core._typing import Array

YEARS = 1500, 2200  # what a bare number must lie between to be taken for a year

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:size]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for size in (3, 4, 5, None)
    if name[:size] != "jui"  # juin or juillet
}
_UNITS = {
    word: per_year
    for per_year, words in {
        2: "h s half hy hj sem semester semestre",
        4: "q qu qtr quarter quartal t trim trimestre k kv",
        12: "m mm mo month monat",
        52: "w wk week woche",
        0: "kw p period",  # quarters or weeks, as the largest number shows
    }.items()
    for word in words.split()
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_NOUNS = {1: "years", 2: "half-years", 4: "quarters", 12: "months", 52: "weeks"}

_PARTS = {
    "Y": r"(?:fy\s*|x)?(?P<year>\d{4})",
    "y": r"(?P<year>\d{2})",
    "n": r"(?P<number>\d{1,2}|iv|i{1,3})(?:st|nd|rd|th|er|e)?",
    "u": f"(?P<unit>{'|'.join(_UNITS)})",
    "b": f"(?P<month>{'|'.join(MONTHS)})(?:-[a-z]{{3}})?",  # Jan-Mar is read as January
    " ": r"[\s\-_/:.,']*",
    "-": r"[\s\-_/:.,'年]+",
}
_LAYOUTS = [
    re.compile("".join(_PARTS[part] for part in layout) + "月?")
    for layout in (
        *("Y u n", "u n Y", "n u Y", "Y n u", "Y b", "b Y", "Y-n", "n-Y"),
        *("u n-y", "n u y", "y u n", "b y"),
    )
]
_YEAR = re.compile(r"(?:fy|cy|yr|y|x)?\s*(?P<year>\d{4})(?:\s*\[yr\d{4}\]|jj00|年)?")
_SPLIT_YEAR = re.compile(r"(?:fy)?\s*(?P<year>\d{4})\s*[-/\u2013]\s*(?:\d\d)?(\d\d)")
# What marks a figure as provisional, revised or footnoted.
_FOOTNOTE = re.compile(r"\s*(\*+|[(\[]\w{1,2}[)\]]|(?<=\d)\s*[pre]|\s\d\)|[¹²³†])$")


class ParsedTimes(NamedTuple):
    """Labels as times, with NaT where one does not fit, and what they were taken for.

    ``clock`` holds the local times, where ``index`` has had to go to UTC. ``warning``
    says why the labels cannot be trusted. ``rivals`` holds all readings that fit, if
    day and month could be either way round.
    """

    index: pd.Index
    kind: str
    clock: pd.Index | None = None
    warning: str | None = None
    rivals: tuple[Any, ...] = ()


def normalize_label(text: str) -> str:
    """A label in lower case, without accents, footnote marks and outer spaces."""
    text = _FOOTNOTE.sub("", text.strip().lower())
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.lstrip("\ufeff"))
    return "".join(char for char in letters if not unicodedata.combining(char))


def spread_sample(items: Sequence | Array, most: int = 40) -> list:
    """At most ``most`` of the items, spread over the whole sequence."""
    places = np.arange(most) * 0.618034 % 1  # the golden ratio avoids any periodicity
    rows = range(len(items)) if len(items) <= most else np.sort(places * len(items))
    return [items[int(row)] for row in rows]


def read_split_years(texts: Array) -> ParsedTimes | None:
    """Fiscal years such as 2019/20, some of which look like months."""

    def year(text: str) -> float:
        match = _SPLIT_YEAR.fullmatch(normalize_label(text))
        follows = match and (int(match[1]) + 1) % 100 == int(match[2])
        return int(match[1]) if match and follows else np.nan

    if np.isnan([year(text) for text in spread_sample(texts)]).mean() >= 0.5:
        return None
    return from_numbers(
        np.array([year(text) for text in texts]), np.ones(len(texts)), 1
    )


def read_periods(texts: Array) -> ParsedTimes | None:
    """The reading by the one layout that fits most labels, if there is one."""
    sample = [normalize_label(text) for text in spread_sample(texts)]
    layout = max(
        [*_LAYOUTS, _YEAR], key=lambda own: sum(map(bool, map(own.fullmatch, sample)))
    )
    if 2 * sum(map(bool, map(layout.fullmatch, sample))) <= len(sample):
        return None
    codes, distinct = pd.factorize(texts)
    matches = [layout.fullmatch(normalize_label(text)) for text in distinct]
    fields = pd.DataFrame([match.groupdict() if match else {} for match in matches])
    fields = fields.take(codes)
    years = fields["year"].astype(float).to_numpy()
    short = np.nanmax(years) < 100
    if short:
        years = full_years(years)
    if layout is _YEAR:
        likely = YEARS[0] - 500 <= np.nanmin(years) <= np.nanmax(years) <= YEARS[1]
        return from_numbers(years, np.ones(len(years)), 1) if likely else None
    if "month" in fields:
        numbers = fields["month"].map(MONTHS).to_numpy(float)
        could_be_days = short and (np.nan_to_num(years % 100 - 1) % 100 < 31).all()
        if could_be_days and np.mean(numbers[1:] == numbers[:-1]) > 0.5:
            return None  # Jan 01, Jan 02, ...
        return from_numbers(years, numbers, 12)
    numbers = fields["number"].map(_number, na_action="ignore").to_numpy(float)
    units = fields["unit"].map(_UNITS) if "unit" in fields else pd.Series([0])
    per_year = int(units.mode()[0])
    if "unit" in fields:
        numbers = np.where(units == per_year, numbers, np.nan)
    if (
        not per_year
        and not YEARS[0] <= np.nanmin(years) <= np.nanmax(years) <= YEARS[1]
    ):
        return None
    iso = sum("-w" in text for text in sample) > 0
    return from_numbers(years, numbers, per_year, iso)


def _number(text: str) -> int:
    return _ROMAN.get(text) or int(text)


def full_years(years: Array) -> Array:
    """Two-digit years, in the centuries that keep them closest together."""
    seen = np.unique(years[~np.isnan(years)] % 100)
    first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
    years = (years - first) % 100 + first
    return years + (2000 if np.nanmax(years) < 60 else 1900)


def from_numbers(
    years: Array, numbers: Array, per_year: int = 0, iso: bool = False
) -> ParsedTimes | None:
    """Periods from their years and their numbers within them, which start at 1.

    With ``per_year=0`` the largest number tells how many a year has.
    """
    if not per_year:
        most = np.nanmax(numbers)
        if most > 53 or 13 < most < 50 or np.nanmin(numbers) < 1:
            return None
        per_year = 2 if most <= 2 else 4 if most <= 4 else 12 if most <= 13 else 52
    low, high = (0, 53) if per_year == 52 else (1, per_year)
    valid = (low <= numbers) & (numbers <= high) & (years >= 1) & (years < 9999)
    if not valid.any():
        return None
    year, number = years[valid].astype(int), numbers[valid].astype(int)
    if per_year == 52:
        found = _weeks(year, number, iso)
    else:
        freq, ticks = {1: ("Y", 1), 2: ("2Q", 2), 4: ("Q", 1), 12: ("M", 1)}[per_year]
        found = _periods(((year - 1970) * per_year + number - 1) * ticks, freq)
    return ParsedTimes(scatter(found, valid), _NOUNS[per_year])


def scatter(times: pd.Index, valid: Array) -> pd.Index:
    """Times on the rows that are valid, and NaT on the others."""
    if valid.all():
        return times
    rows = np.where(valid, np.cumsum(valid) - 1, -1)
    return times.take(rows, allow_fill=True, fill_value=pd.NaT)


def _periods(ordinals: Array, freq: str) -> pd.Index:
    dtype = pd.PeriodDtype(freq)
    return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=dtype))


def _weeks(year: Array, week: Array, iso: bool) -> pd.Index:
    """Read weeks as ISO's, as Stata's 52 a year, or as those of %W or %U.

    The ISO reading stands unless another has fewer gaps. Failing all, the weeks count
    as they come.
    """
    span = np.arange(year.min(), year.max() + 1)
    at = year - span[0]
    lengths = np.array([datetime.date(y, 12, 28).isocalendar().week for y in span])
    long, early = (np.isin(span, year[week == edge]) for edge in (53, 0))
    not_iso = early.any() or (long & (lengths == 52)).any()
    firsts = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    if not (not_iso or iso or long.any()) and (lengths[:-1] == 53).any():
        return pd.DatetimeIndex(firsts + (7 * (week - 1)).astype("timedelta64[D]"))
    if not_iso:
        lengths = 52 + long + np.append(early[1:], 0)
    first = pd.Period(year=int(span[0]), month=1, day=4, freq="W").ordinal
    readings = [first + (np.cumsum(lengths) - lengths)[at] + week - 1]
    for start, weekday in itertools.product((0, 6), range(7)):  # day 0 was a Thursday
        opening = (start - 3 - firsts.astype(int)) % 7  # days until week 1 begins
        days = firsts + (opening + 7 * (week - 1) + weekday).astype("timedelta64[D]")
        if (days.astype("datetime64[Y]") == firsts).all():
            readings.append(pd.DatetimeIndex(days).to_period("W").asi8)
    return _periods(min(readings, key=np.ptp), "W")


def as_fiscal_years(index: pd.Index) -> pd.Index | None:
    """Months or quarters whose year turns in mid-year, on the calendar; or None.

    They are recognized by being out of order as they stand, and in order if the periods
    from some month on belong to the year before.
    """
    if not isinstance(index, pd.PeriodIndex) or index.freqstr[0] not in "MQ":
        return None
    per_year = 12 if index.freqstr[0] == "M" else 4
    known = np.asarray(index.notna())
    ticks = index.asi8[known]

    def disorder(ordinals: Array) -> int:
        steps = np.diff(ordinals)
        return int(min((steps <= 0).sum(), (steps >= 0).sum()))

    if not (before := disorder(ticks)):
        return None
    turns = [ticks - per_year * (ticks % per_year >= k) for k in range(1, per_year)]
    best = min(turns, key=disorder)
    # A long table can list its periods in a few runs, so some disorder may remain.
    if disorder(best) > before // 4:
        return None
    return scatter(_periods(best, index.freqstr), known).rename(index.name)
