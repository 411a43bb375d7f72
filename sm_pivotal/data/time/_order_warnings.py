"""Warnings on labels that were not read as times, but may run backwards."""

import re

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import label, quote
from ._numbers import like_years, names_times
from ._periods import spread_sample

_YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d(?!\d)")
_NUMBER = re.compile(r"\d{1,18}")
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


def falling_numbers(labels: pd.Index) -> str | None:
    """The warning for text whose years do not rise, or whose numbers fall steadily."""
    if labels.dtype.kind != "O":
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
