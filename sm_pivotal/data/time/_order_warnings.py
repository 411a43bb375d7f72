"""Warnings on labels that were not read as times, but may be out of order."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import label, listing, quote
from ._numbers import as_floats, like_years, names_times
from ._periods import spread_sample

_YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d(?!\d)")
_NUMBER = re.compile(r"\d{1,18}")
_DECIMAL = re.compile(r"\d{1,18}(?:[.,]\d+)?")
_FEWEST_FALLS = 7  # of the numbers in labels, for a warning
_MOST_LABELS = 500  # that are searched for numbers


def describe_repeat(index: pd.Index, noun: str) -> str:
    """The message for the first label that comes twice; ``noun`` says what it is."""
    return (
        f"The {noun} {label(index[index.duplicated()][0])} is repeated. Keep one row "
        f"for each {noun}; for several series stacked in one column, use fit_many "
        "with id_col, time_col and value_col."
    )


def not_rising(labels: pd.Index) -> str | None:
    """The warning for numbers that may be times, and do not rise."""
    named = names_times(labels.name)
    # A look at the first label spares most indexes the rest. It may be missing.
    first = as_floats(labels[:1])
    if not (named or np.isnan(first).all() or like_years(first)):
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
    row = _first_misplaced(texts)
    if row is None:
        return None
    first = max(row - 1, 0)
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


def _first_misplaced(texts: Array) -> int | None:
    """The first label that is followed as text sorts, and not as its numbers do.

    The answer is None unless the labels as a whole are sorted as text, either way.
    """
    text_steps = np.where(texts[1:] > texts[:-1], 1, -1)
    # A long table may list a few labels late, so only nine steps in ten must agree.
    if len(texts) < 3 or abs(text_steps.mean()) < 0.8:
        return None
    direction = np.sign(text_steps.mean())
    # Text and numbers can disagree only where the number of digits changes.
    lengths = np.array([len(text) for text in texts])
    misplaced = []
    in_numeric_order = 0
    for row in np.flatnonzero(np.diff(lengths))[:_MOST_LABELS].tolist():
        earlier = _numbers_in(texts[row])
        later = _numbers_in(texts[row + 1])
        numeric_step = (later > earlier) - (later < earlier)
        if numeric_step != -text_steps[row]:
            continue
        if text_steps[row] == direction:  # such as V109 before V11
            misplaced.append(row)
        else:  # such as V9 before V10
            in_numeric_order += 1
    return misplaced[0] if len(misplaced) > in_numeric_order else None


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
        first_labels = [label(item) for item in labels[:_MOST_LABELS]]
        falling = _falls(first_labels) or _falls(sample)
    if not falling:
        return None
    return (
        f"Labels such as {quote(sample[0])} look like times that do not rise, in a "
        "format that is not known. If the newest row comes first, reverse the rows "
        "with [::-1], or convert the labels with pd.to_datetime and its format=."
    )


def _falls(texts: list[str]) -> bool:
    """Whether the labels' first or last number falls far more often than it rises."""
    numbers_by_label = list(filter(None, map(_NUMBER.findall, texts)))
    if len(numbers_by_label) < 0.9 * len(texts):
        return False
    outer_numbers = [
        [int(numbers[0]), int(numbers[-1])] for numbers in numbers_by_label
    ]
    steps = np.diff(outer_numbers, axis=0)
    falls = (steps < 0).sum(axis=0)
    rises = (steps > 0).sum(axis=0)
    # Quarters that run backwards fall three times for each rise.
    return bool(((falls >= _FEWEST_FALLS) & (falls >= 2.9 * rises)).any())
