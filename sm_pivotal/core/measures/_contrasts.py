"""Comparisons of a measure between two samples."""

from dataclasses import replace

import numpy as np

from .._typing import Array
from ._measure import DIFFERENCE, LOGARITHM, Measure

_TINY = 1e-300


def contrast_measure(first: Measure, second: Measure) -> Measure:
    """A measure of one sample minus that of another."""
    label = f"difference in {first.label}"
    difference = replace(first, label=label, kind=DIFFERENCE, function=_difference)
    return replace(
        difference, share=None, by_lag=None, mirror_of=None, between=(first, second)
    )


def log_ratio_measure(first: Measure, second: Measure) -> Measure:
    """The logarithm of a positive measure of one sample over that of another."""
    return replace(contrast_measure(first, second), kind=LOGARITHM, function=_log_ratio)


def _difference(a: Array, b: Array) -> tuple[Array, Array, Array]:
    return a - b, np.ones_like(a), -np.ones_like(b)


def _log_ratio(a: Array, b: Array) -> tuple[Array, Array, Array]:
    a, b = a.clip(_TINY), b.clip(_TINY)
    return np.log(a) - np.log(b), 1 / a, -1 / b
