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
_SPAN = re.compile(
    r"(?<=^\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$"
)  # a week, as pandas has it
_ABBREVIATIONS = [names[:3] for names in MONTH_NAMES]
# By the kinds of a date's fields: 4 digits, 2 at most, or a month's name.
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
    fits = [match for match in matches if match]
    if 2 * len(fits) <= len(matches):
        return None
    if any(match["zone"] for match in fits):
        stripped = [text.strip() for text in texts]
        kept = [text if _ISO_DATE.fullmatch(text) else "" for text in stripped]
        return _zoned(np.array(kept, dtype=object), "ISO8601", ISO)
    layout = next(iter(_layouts(fits[0][0])), "%Y-%m")
    dates = _parse(texts, layout.replace("t", "T"))
    rest = np.flatnonzero(dates.isna())
    stripped = [text.strip() for text in texts[rest]]
    if any(map(_ISO_DATE.fullmatch, stripped)):
        texts = texts.copy()
        texts[rest] = [text if _ISO_DATE.fullmatch(text) else "" for text in stripped]
        return _zoned(texts, "ISO8601", ISO)
    return ParsedTimes(dates, ISO)


def read_dates(texts: Array) -> ParsedTimes | None:
    """Dates in any other order of day, month and year, with or without a time."""
    sample = np.array(spread_sample(texts), dtype=object)
    plain = np.array([_plain(text) for text in sample], dtype=object)
    layouts = Counter(tuple(_layouts(text)) for text in plain).most_common(1)[0][0]
    hits = [_parse(plain, layout, "%z" in layout).notna().sum() for layout in layouts]
    if 2 * max(hits, default=0) <= len(sample):
        return None
    best = [own for own, n in zip(layouts, hits, strict=True) if n == max(hits)]
    readings = [_read(texts, sample, layout) for layout in best]
    if len(readings) == 1:
        return readings[0]
    read = [int(reading.index.notna().sum()) for reading in readings]
    rivals = [r for r, n in zip(readings, read, strict=True) if n == max(read)]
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
    text = _WEEKDAY.sub("", _SPAN.sub("", " ".join(normalize_label(text).split())))
    text = re.sub(r"^(\d{4})m(\d\d)d(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"(?<=\d|m) (utc|[a-z]{2,3}t)$", "", text) if ":" in text else text
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde |(?<=[a-z]{3})\.", "", text)
    return _FIELD.sub(
        lambda m: _ABBREVIATIONS[MONTHS[m[0]] - 1] if m[0] in MONTHS else m[0], text
    )


def _layouts(text: str) -> list[str]:
    """The formats that a plain date may have."""
    ending = ""
    if time := _TIME.search(text):
        text, noon, zone = text[: time.start()], time["noon"], time["zone"]
        ending = time["lead"] + ("%I:%M" if noon else "%H:%M")
        ending += ":%S" * bool(time["seconds"]) + ".%f" * bool(time["part"])
        for part, code in (noon, "%p"), (zone, "%z"):
            ending += " " * part[0].isspace() + code if part else ""
    if re.fullmatch(r"(19|20)\d{6}", text):
        return ["%Y%m%d" + ending]
    kinds = "".join(
        "b" if field in MONTHS else str(max(len(field), 2))
        for field in _FIELD.findall(text)
    )
    frame = _FIELD.sub("%{}", text.replace("%", "%%"))
    if re.search(r"[a-z{}]", frame.replace("%{}", "")):
        return []
    return [frame.format(*order) + ending for order in _ORDERS.get(kinds, [])]


def _parse(texts: Array, layout: str, utc: bool = False) -> pd.Index:
    return pd.to_datetime(texts, format=layout, errors="coerce", utc=utc)


def _read(texts: Array, sample: Array, layout: str) -> ParsedTimes:
    """Parse the labels as they are where that works, which is far faster."""
    kind = f"dates ({_describe(layout)})"
    if "%z" in layout:
        return _zoned(np.array(list(map(_plain, texts)), dtype=object), layout, kind)
    spellings = [
        weekday + layout.replace("%b", month) + zone
        for weekday in ("", "%a, ", "%a ", "%A, ", "%A ")
        for month in ("%b", "%B")
        for zone in ("", " UTC")
    ]
    quick = max(dict.fromkeys(spellings), key=lambda s: _parse(sample, s).notna().sum())
    dates = pd.Series(_parse(texts, quick))
    midnight = re.sub(r"[\s,t:]+%[HI].*", "", layout)  # spreadsheets leave it out
    for own in dict.fromkeys([layout, midnight]):
        if (rest := np.flatnonzero(dates.isna())).size:
            plain = np.array([_plain(text) for text in texts[rest]], dtype=object)
            dates = pd.concat([dates.dropna(), pd.Series(_parse(plain, own), rest)])
            dates = dates.sort_index()
    if "%y" in layout:
        years = dates.dt.year.to_numpy(float)
        shifts = full_years(years) - years
        for shift in -100, 100:
            dates[shifts == shift] += pd.DateOffset(years=shift)
    return ParsedTimes(pd.DatetimeIndex(dates), kind)


def _describe(layout: str) -> str:
    names = {"d": "day", "m": "month", "b": "month", "y": "year", "Y": "year"}
    return ", ".join(names[code] for code in re.findall(r"%([dmbyY])", layout))


def _zoned(texts: Array, layout: str, kind: str) -> ParsedTimes:
    """Times with offsets. If those differ, UTC orders them, and the clock is kept."""
    codes, endings = pd.factorize(
        np.array([text[-10:] for text in texts], dtype=object)
    )
    minutes = np.array([_offset(ending) for ending in endings])[codes]
    dates = _parse(texts, layout, utc=True)
    clock = dates.tz_localize(None) + minutes.astype("timedelta64[m]")
    seen = np.unique(minutes[dates.notna()])
    if len(seen) > 1:
        return ParsedTimes(dates, kind, clock)
    first = texts[int(np.argmax(dates.notna()))]
    zone = pd.to_datetime([first], format=layout, errors="coerce").tz
    return ParsedTimes(clock if zone is None else dates.tz_convert(zone), kind)


def _offset(ending: str) -> int:
    match = _ZONE.search(ending)
    if not (match and match[1]):
        return 0
    return int(match[1] + "1") * (60 * int(match[2]) + int(match[3] or 0))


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
