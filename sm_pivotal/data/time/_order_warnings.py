"""Warnings on labels that were not read as times, but may be out of order."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import label, listing, quote
from ._numbers import like_years, names_times
from ._periods import spread_sample

_YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d(?!\d)")
_NUMBER = re.compile(r"\d{1,18}")
_DECIMAL = re.compile(r"\d{1,18}(?:[.,]\d+)?")
_FEWEST_FALLS = 7
_MOST_LABELS = 500


def describe_repeat(index: pd.Index, noun: str) -> str:
    return (
        f"The {noun} {label(index[index.duplicated()][0])} is repeated. Keep one row "
        f"for each {noun}; for several series stacked in one column, use fit_many "
        "with id_col, time_col and value_col."
    )


def not_rising(labels: pd.Index) -> str | None:
    """The warning for numbers that may be times, and do not rise."""
    named = names_times(labels.name)
    if not (named or like_years(np.append(as_floats(labels[:1]), 2000))):
        return None
    known = labels.dropna()
    if not len(known) or (known.is_monotonic_increasing and known.is_unique):
        return None
    years = like_years(as_floats(known))
    if years and not known.is_unique:
        return describe_repeat(known, "year")
    if not (years or (named and known.is_unique)):
        return None
    return (
        f"The labels look like {'years' if years else 'times'}, and do not rise. If "
        "they are, put the rows in time order with .sort_index(); if not, use "
        ".reset_index(drop=True)."
    )


def as_floats(labels: pd.Index) -> Array:
    return labels.to_numpy(float, na_value=np.nan)


def sorted_as_text(labels: pd.Index) -> str | None:
    """The warning for numbered labels in the order of text, such as V10, V100, V11."""
    sample = spread_sample(labels)
    wordings = Counter(
        _DECIMAL.sub("0", text) for text in sample if isinstance(text, str)
    )
    if max(wordings.values(), default=0) < 0.9 * len(sample):
        return None
    texts = np.array(
        [text for text in labels.unique() if isinstance(text, str)], object
    )
    steps = np.where(texts[1:] > texts[:-1], 1, -1)  # in the order of text
    # A long table may list a few labels late, so nine steps in ten must agree.
    if len(texts) < 3 or abs(steps.mean()) < 0.8:
        return None
    direction = np.sign(steps.mean())
    # Text and numbers can disagree only where the number of digits changes.
    lengths = np.array([len(text) for text in texts])
    misplaced, in_numeric_order = [], 0
    for row in np.flatnonzero(np.diff(lengths))[:_MOST_LABELS].tolist():
        earlier, later = _numbers_in(texts[row]), _numbers_in(texts[row + 1])
        numeric_step = (later > earlier) - (later < earlier)
        if numeric_step == -steps[row] == -direction:
            misplaced.append(row)
        elif numeric_step == -steps[row]:  # such as V9 before V10
            in_numeric_order += 1
    if len(misplaced) <= in_numeric_order:
        return None
    first = max(misplaced[0] - 1, 0)
    way_out = "put the rows in the order of those numbers."
    if len(_NUMBER.findall(texts[first])) == 1:
        way_out = (
            "order the rows with .sort_index(key=lambda labels: "
            'labels.str.extract(r"(\\d+)")[0].astype(int)).'
        )
    return (
        f"The labels run {listing(list(texts[first : first + 3]))}, so they were "
        f"sorted as text. If their numbers count time, {way_out}"
    )


def _numbers_in(text: str) -> list[float]:
    """The numbers in a label, from left to right."""
    return [float(number.replace(",", ".")) for number in _DECIMAL.findall(text)]


def falling_numbers(labels: pd.Index) -> str | None:
    """The warning for text whose years do not rise, or whose numbers fall steadily."""
    if labels.dtype.kind not in "OU":
        return None
    sample = [label(item) for item in spread_sample(labels)]
    years = [int(match[0]) for match in map(_YEAR.search, sample) if match]
    falling = len(years) >= 0.9 * len(sample) and years != sorted(years)
    if not falling and len(set(years)) < _FEWEST_FALLS:
        texts = map(label, labels[:_MOST_LABELS]), sample
        falling = any(_falls(list(own)) for own in texts)
    if not falling:
        return None
    return (
        f"Labels such as {quote(sample[0])} look like times that do not rise, in a "
        "format that is not known. If the newest row comes first, reverse the rows "
        "with [::-1], or convert the labels with pd.to_datetime and its format=."
    )


def _falls(texts: list[str]) -> bool:
    """Whether the labels' first or last number falls far more often than it rises."""
    numbers = [found for found in map(_NUMBER.findall, texts) if found]
    if len(numbers) < 0.9 * len(texts):
        return False
    steps = np.diff([[int(own[0]), int(own[-1])] for own in numbers], axis=0)
    falls, rises = (steps < 0).sum(axis=0), (steps > 0).sum(axis=0)
    return bool(((falls >= _FEWEST_FALLS) & (falls >= 2.9 * rises)).any())
