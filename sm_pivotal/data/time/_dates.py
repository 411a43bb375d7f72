"""Days and times of day in text. One format is settled for all, and pandas parses."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import label, quote
from ._calendar import read_calendar
from ._periods import (
    MONTH_NAMES,
    MONTHS,
    ParsedTimes,
    full_years,
    normalize_label,
    spread_sample,
)

ISO = "ISO dates"
_ISO_DATE = re.compile(
    r"\d{4}-(0[1-9]|1[0-2])"
    r"(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d+)?)?)? ?(?P<zone>Z|[+-]\d\d(:?\d\d)?)?)?)?"
)
_ZONE = re.compile(r"(?:(?<=\d)Z|(?<=:\d\d)(?:\.\d+)? ?([+-])(\d\d):?(\d\d)?)$", re.I)
_TIME = re.compile(
    r"(?P<lead>[\s,T:]+)\d{1,2}:\d\d(?P<seconds>:\d\d(?P<part>\.\d+)?)?"
    r"(?P<noon>\s*[AP]M)?(?P<zone>\s*(?:Z|[+-]\d\d:?\d\d))?$",
    re.IGNORECASE,
)
_FIELD = re.compile(rf"\d+|(?<![a-z])(?:{'|'.join(MONTHS)})(?![a-z])")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
# The second half of a week as pandas writes it: 2020-01-06/2020-01-12.
_SPAN = re.compile(r"(?<=^\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$")
_ABBREVIATIONS = [names[:3] for names in MONTH_NAMES]
# The orders that a date's fields may have, in the codes of strftime. A key has a letter
# for each field: 4 for four digits, 2 for at most two, and b for a month's name.
_ORDERS = {
    "422": ["Ymd"],
    "224": ["dmY", "mdY"],
    "222": ["dmy", "mdy", "ymd"],
    "2b4": ["dbY"],
    "2b2": ["dby"],
    "b24": ["bdY"],
    "b22": ["bdy"],
    "4b2": ["Ybd"],
}


def read_iso(texts: Array) -> ParsedTimes | None:
    """ISO 8601 dates, which may differ in precision and in their offset from UTC."""
    matches = [_ISO_DATE.fullmatch(text.strip()) for text in spread_sample(texts)]
    fitting = [match for match in matches if match]
    if 2 * len(fitting) <= len(matches):
        return None
    if any(match["zone"] for match in fitting):
        return _zoned(_iso_or_blank(texts), "ISO8601", ISO)
    # One fixed format is fastest, and usually fits every label.
    layout = next(iter(_layouts(fitting[0][0])), "%Y-%m")
    dates = _parse(texts, layout.replace("t", "T"))
    unread = np.flatnonzero(dates.isna())
    other_precisions = _iso_or_blank(texts[unread])
    if any(other_precisions):
        texts = texts.copy()
        texts[unread] = other_precisions
        return _zoned(texts, "ISO8601", ISO)
    return ParsedTimes(dates, ISO)


def _iso_or_blank(texts: Array) -> Array:
    """The texts without their outer spaces, and "" for each that is no ISO date."""
    stripped = (text.strip() for text in texts)
    kept = [text if _ISO_DATE.fullmatch(text) else "" for text in stripped]
    return np.array(kept, dtype=object)


def read_dates(texts: Array) -> ParsedTimes | None:
    """Dates in any other order of day, month and year, with or without a time."""
    sample = np.array(spread_sample(texts), dtype=object)
    plain = _all_plain(sample)
    layouts = Counter(tuple(_layouts(text)) for text in plain).most_common(1)[0][0]
    hits = {
        layout: _parse(plain, layout, utc="%z" in layout).notna().sum()
        for layout in layouts
    }
    most_hits = max(hits.values(), default=0)
    if 2 * most_hits <= len(sample):
        return None
    readings = [
        _read(texts, sample, layout) for layout in layouts if hits[layout] == most_hits
    ]
    if len(readings) == 1:
        return readings[0]
    # The sample fits several orders of day and month, and all labels may fit fewer.
    most_read = max(reading.index.notna().sum() for reading in readings)
    rivals = [
        reading for reading in readings if reading.index.notna().sum() == most_read
    ]
    return choose_reading(rivals, texts)._replace(rivals=tuple(rivals))


def from_objects(items: Array) -> ParsedTimes:
    """Dates that are objects already, in one time zone or in several."""
    zones = {getattr(item, "tzinfo", None) for item in items}
    dates = pd.to_datetime(items, utc=len(zones) > 1, errors="coerce")
    if len(zones) == 1:
        return ParsedTimes(dates, "")
    local = [pd.Timestamp(item).tz_localize(None) for item in items]
    return ParsedTimes(dates, "", pd.DatetimeIndex(local))


def _plain(text: str) -> str:
    """A date without its weekday and ordinal endings, and with English months."""
    text = " ".join(normalize_label(text).split())
    text = _WEEKDAY.sub("", _SPAN.sub("", text))
    text = re.sub(r"^(\d{4})m(\d\d)d(\d\d)$", r"\1-\2-\3", text)  # 2020M01D31
    if ":" in text:  # a time may end in the name of its zone, such as EST
        text = re.sub(r"(?<=\d|m) (utc|[a-z]{2,3}t)$", "", text)
    # Drop the "st" of "1st", the "de" of "1 de enero", and the point of "Jan.".
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde |(?<=[a-z]{3})\.", "", text)
    return _FIELD.sub(_in_english, text)


def _in_english(field: re.Match) -> str:
    """A month's name as its English abbreviation, and any other field as it is."""
    month = MONTHS.get(field[0])
    return _ABBREVIATIONS[month - 1] if month else field[0]


def _all_plain(texts: Array) -> Array:
    """``_plain`` of each text."""
    return np.array([_plain(text) for text in texts], dtype=object)


def _layouts(text: str) -> list[str]:
    """The formats that a plain date may have."""
    time_layout = ""
    if time := _TIME.search(text):
        text = text[: time.start()]
        time_layout = _time_layout(time)
    if re.fullmatch(r"(19|20)\d{6}", text):
        return ["%Y%m%d" + time_layout]
    kinds = "".join(
        "b" if field in MONTHS else str(max(len(field), 2))
        for field in _FIELD.findall(text)
    )
    # The template keeps the separators, and has a place for each field's code.
    template = _FIELD.sub("%{}", text.replace("%", "%%"))
    separators = template.replace("%{}", "")
    if re.search(r"[a-z{}]", separators):
        return []
    return [template.format(*order) + time_layout for order in _ORDERS.get(kinds, [])]


def _time_layout(time: re.Match) -> str:
    """The format of the time of day that ``_TIME`` matched."""
    layout = time["lead"] + ("%I:%M" if time["noon"] else "%H:%M")
    if time["seconds"]:
        layout += ":%S"
    if time["part"]:
        layout += ".%f"
    for ending, code in (time["noon"], "%p"), (time["zone"], "%z"):
        if ending:
            layout += " " + code if ending[0].isspace() else code
    return layout


def _parse(texts: Array, layout: str, utc: bool = False) -> pd.Index:
    """The dates in one format, with NaT for the texts that do not fit it."""
    return pd.to_datetime(texts, format=layout, errors="coerce", utc=utc)


def _read(texts: Array, sample: Array, layout: str) -> ParsedTimes:
    """Read all labels in a format that was found for their plain form.

    They are parsed as they stand where that works, which is far faster than to make
    each plain.
    """
    kind = f"dates ({_describe(layout)})"
    if "%z" in layout:
        return _zoned(_all_plain(texts), layout, kind)
    dates = pd.Series(_parse(texts, _spelling_of(sample, layout)))
    # Spreadsheets write no time of day at midnight.
    date_alone = re.sub(r"[\s,t:]+%[HI].*", "", layout)
    for fallback in dict.fromkeys([layout, date_alone]):
        if (unread := np.flatnonzero(dates.isna())).size:
            retried = pd.Series(_parse(_all_plain(texts[unread]), fallback), unread)
            dates = pd.concat([dates.dropna(), retried]).sort_index()
    if "%y" in layout:  # pandas turns the century at 1969, which may split the sample
        years = dates.dt.year.to_numpy(float)
        shifts = full_years(years) - years
        for shift in -100, 100:
            dates[shifts == shift] += pd.DateOffset(years=shift)
    return ParsedTimes(pd.DatetimeIndex(dates), kind)


def _spelling_of(sample: Array, layout: str) -> str:
    """The format with any weekday, whole month and zone that most labels have."""
    spellings = dict.fromkeys(
        weekday + layout.replace("%b", month) + zone
        for weekday in ("", "%a, ", "%a ", "%A, ", "%A ")
        for month in ("%b", "%B")
        for zone in ("", " UTC")
    )
    return max(spellings, key=lambda spelling: _parse(sample, spelling).notna().sum())


def _describe(layout: str) -> str:
    """The order of a format's fields in words: 'day, month, year'."""
    names = {"d": "day", "m": "month", "b": "month", "y": "year", "Y": "year"}
    return ", ".join(names[code] for code in re.findall(r"%([dmbyY])", layout))


def _zoned(texts: Array, layout: str, kind: str) -> ParsedTimes:
    """Times with offsets. If those differ, UTC orders them, and the clock is kept."""
    endings = np.array([text[-10:] for text in texts], dtype=object)
    codes, distinct_endings = pd.factorize(endings)
    offsets = np.array([_offset(ending) for ending in distinct_endings])[codes]
    dates = _parse(texts, layout, utc=True)
    clock = dates.tz_localize(None) + offsets.astype("timedelta64[m]")
    if len(np.unique(offsets[dates.notna()])) > 1:
        return ParsedTimes(dates, kind, clock)
    first = texts[int(np.argmax(dates.notna()))]
    zone = pd.to_datetime([first], format=layout, errors="coerce").tz
    return ParsedTimes(clock if zone is None else dates.tz_convert(zone), kind)


def _offset(ending: str) -> int:
    """The minutes ahead of UTC that the end of a label states, or 0."""
    zone = _ZONE.search(ending)
    if not (zone and zone[1]):
        return 0
    sign, hours, minutes = zone.groups()
    size = 60 * int(hours) + int(minutes or 0)
    return size if sign == "+" else -size


class _Candidate(NamedTuple):
    """A reading of ambiguous dates, with each row's slot on the calendar it gives."""

    reading: ParsedTimes
    slots: Array
    regular: bool
    has_nights: bool

    @classmethod
    def of(cls, reading: ParsedTimes) -> "_Candidate":
        """Find the calendar of a reading."""
        ranks, dates = pd.factorize(reading.index.dropna(), sort=True)
        calendar = read_calendar(dates)
        slots = np.arange(len(dates)) if calendar.slots is None else calendar.slots
        regular = not calendar.irregular and slots[-1] < 2 * len(slots)
        return cls(reading, slots[ranks], regular, calendar.note is not None)

    @property
    def complete(self) -> bool:
        """Whether no period is absent."""
        return bool(self.slots.max() < len(np.unique(self.slots)))


def choose_reading(
    readings: list[ParsedTimes], labels: Array | pd.Index
) -> ParsedTimes:
    """Of readings that fit every label, the one that gives a regular calendar."""
    candidates = [_Candidate.of(reading) for reading in readings]
    candidates = [rival for rival in candidates if rival.regular] or candidates
    candidates = [rival for rival in candidates if rival.complete] or candidates
    # Four days of hours could also be four monthly sessions, which is far less likely.
    best = min(candidates, key=lambda rival: rival.has_nights)
    if all(np.array_equal(best.slots, rival.slots) for rival in candidates):
        return best.reading
    example = label(labels[len(labels) // 2])
    warning = (
        f"In dates such as {quote(example)}, day and month could be "
        "either way round, and the results would differ. Convert them with "
        "pd.to_datetime and its format=."
    )
    return best.reading._replace(warning=warning)
