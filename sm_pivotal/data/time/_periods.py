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
# The number of each month, by its whole names and by their first 3, 4 or 5 letters.
MONTHS = {
    name[:size]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for size in (3, 4, 5, None)
    if name[:size] != "jui"  # that could be juin or juillet
}
# How many periods a year has, by the word for them.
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

# The letters in which layouts are written: a year in four digits or in two, the number
# of a period, its unit, a month's name, and a separator that may or must be there.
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
    return from_years(np.array([year(text) for text in texts]))


def read_periods(texts: Array) -> ParsedTimes | None:
    """The reading by the one layout that fits most labels, if there is one."""
    sample = [normalize_label(text) for text in spread_sample(texts)]

    def hits(layout: re.Pattern) -> int:
        return sum(layout.fullmatch(text) is not None for text in sample)

    layout = max([*_LAYOUTS, _YEAR], key=hits)
    if 2 * hits(layout) <= len(sample):
        return None
    fields = _fields_of(texts, layout)
    years = fields["year"].astype(float).to_numpy()
    two_digits = np.nanmax(years) < 100
    if two_digits:
        years = full_years(years)
    if layout is _YEAR:
        likely = YEARS[0] - 500 <= np.nanmin(years) <= np.nanmax(years) <= YEARS[1]
        return from_years(years) if likely else None
    if "month" in fields:
        months = fields["month"].map(MONTHS).to_numpy(float)
        if two_digits and _are_days_of_months(years % 100, months):
            return None
        return from_numbers(years, months, 12)

    numbers = fields["number"].map(_number, na_action="ignore").to_numpy(float)
    per_year = 0  # without a unit, the largest number will tell
    if "unit" in fields:
        units = fields["unit"].map(_UNITS)
        per_year = int(units.mode()[0])
        numbers = np.where(units == per_year, numbers, np.nan)
    likely = YEARS[0] <= np.nanmin(years) <= np.nanmax(years) <= YEARS[1]
    if not (per_year or likely):
        return None
    iso_weeks = any("-w" in text for text in sample)
    return from_numbers(years, numbers, per_year, iso_weeks)


def _fields_of(texts: Array, layout: re.Pattern) -> pd.DataFrame:
    """A row of the layout's named groups for each label; missing if it does not fit."""
    codes, distinct = pd.factorize(texts)
    matches = [layout.fullmatch(normalize_label(text)) for text in distinct]
    fields = pd.DataFrame([match.groupdict() if match else {} for match in matches])
    return fields.take(codes)


def _are_days_of_months(numbers: Array, months: Array) -> bool:
    """Whether the two digits beside each month are days, as in Jan 01, Jan 02, ..."""
    from_1_to_31 = np.nan_to_num(numbers - 1) % 100 < 31
    month_stays = months[1:] == months[:-1]
    return bool(from_1_to_31.all() and np.mean(month_stays) > 0.5)


def _number(text: str) -> int:
    """The number of a period, in digits or in Roman numerals."""
    return _ROMAN.get(text) or int(text)


def full_years(years: Array) -> Array:
    """Two-digit years, in the centuries that keep them closest together."""
    seen = np.unique(years[~np.isnan(years)] % 100)
    # On a circle of a hundred years, the sample starts after the widest gap.
    gaps_before = np.diff(seen, prepend=seen[-1] - 100)
    first = seen[gaps_before.argmax()]
    years = (years - first) % 100 + first
    return years + (2000 if np.nanmax(years) < 60 else 1900)


def from_years(years: Array) -> ParsedTimes | None:
    """Annual periods from the numbers of their years."""
    return from_numbers(years, np.ones(len(years)), 1)


def from_numbers(
    years: Array, numbers: Array, per_year: int = 0, iso: bool = False
) -> ParsedTimes | None:
    """Periods from their years and their numbers within them, which start at 1.

    With ``per_year=0`` the largest number tells how many a year has. ``iso`` says that
    weeks are written as ISO 8601 writes them.
    """
    per_year = per_year or _guess_per_year(numbers)
    if not per_year:
        return None
    lowest, highest = (0, 53) if per_year == 52 else (1, per_year)
    valid = (lowest <= numbers) & (numbers <= highest) & (years >= 1) & (years < 9999)
    if not valid.any():
        return None
    year = years[valid].astype(int)
    number = numbers[valid].astype(int)
    if per_year == 52:
        periods = _weeks(year, number, iso)
    else:
        since_1970 = (year - 1970) * per_year + number - 1
        if per_year == 2:  # pandas has no halves, and counts them in quarters
            periods = _periods(2 * since_1970, "2Q")
        else:
            periods = _periods(since_1970, {1: "Y", 4: "Q", 12: "M"}[per_year])
    return ParsedTimes(scatter(periods, valid), _NOUNS[per_year])


def _guess_per_year(numbers: Array) -> int:
    """How many periods a year has, by their largest number; 0 if none fits."""
    largest = np.nanmax(numbers)
    if largest > 53 or 13 < largest < 50 or np.nanmin(numbers) < 1:
        return 0
    if largest <= 4:
        return 2 if largest <= 2 else 4
    return 12 if largest <= 13 else 52  # some files list a year's total as month 13


def scatter(times: pd.Index, valid: Array) -> pd.Index:
    """Times on the rows that are valid, and NaT on the others."""
    if valid.all():
        return times
    rows = np.where(valid, np.cumsum(valid) - 1, -1)
    return times.take(rows, allow_fill=True, fill_value=pd.NaT)


def _periods(ordinals: Array, freq: str) -> pd.Index:
    """Periods from their numbers since the start of 1970."""
    dtype = pd.PeriodDtype(freq)
    return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=dtype))


def _weeks(year: Array, week: Array, iso: bool) -> pd.Index:
    """Read weeks as ISO's, as Stata's 52 a year, or as those of %W or %U.

    The ISO reading stands unless another has fewer gaps. Failing all, the weeks count
    as they come.
    """
    years = np.arange(year.min(), year.max() + 1)
    # The 28th of December always lies in the last ISO week of its year.
    lengths = np.array([datetime.date(y, 12, 28).isocalendar().week for y in years])
    has_week_53 = np.isin(years, year[week == 53])
    has_week_0 = np.isin(years, year[week == 0])
    not_iso = has_week_0.any() or (has_week_53 & (lengths == 52)).any()
    new_years_days = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    days_in = 7 * (week - 1)

    # Stata's weeks start on the first of January, and skip the 53rd that ISO has.
    if not (not_iso or iso or has_week_53.any()) and (lengths[:-1] == 53).any():
        return pd.DatetimeIndex(new_years_days + days_in.astype("timedelta64[D]"))

    if not_iso:
        lengths = 52 + has_week_53 + np.append(has_week_0[1:], 0)
    first_week = pd.Period(year=int(years[0]), month=1, day=4, freq="W").ordinal
    weeks_before_year = (np.cumsum(lengths) - lengths)[year - years[0]]
    readings = [first_week + weeks_before_year + week - 1]

    # Week 1 of %W starts on the first Monday, and that of %U on the first Sunday. The
    # rows may stand for any day of the week that keeps each within its year.
    monday, sunday = 0, 6
    for week_start, day_of_week in itertools.product((monday, sunday), range(7)):
        # Day 0 was a Thursday, which is weekday 3.
        until_week_1 = (week_start - 3 - new_years_days.astype(int)) % 7
        days_after = (until_week_1 + days_in + day_of_week).astype("timedelta64[D]")
        days = new_years_days + days_after
        if (days.astype("datetime64[Y]") == new_years_days).all():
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
        """The steps against the usual direction, be that forwards or backwards."""
        steps = np.diff(ordinals)
        return int(min((steps <= 0).sum(), (steps >= 0).sum()))

    disorder_as_given = disorder(ticks)
    if not disorder_as_given:
        return None
    place_in_year = ticks % per_year
    readings = [
        ticks - per_year * (place_in_year >= turn) for turn in range(1, per_year)
    ]
    best = min(readings, key=disorder)
    # A long table can list its periods in a few runs, so some disorder may remain.
    if disorder(best) > disorder_as_given // 4:
        return None
    return scatter(_periods(best, index.freqstr), known).rename(index.name)
