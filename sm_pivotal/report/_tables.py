"""The index and the printed columns of estimates along an axis."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ._summary import fixed, in_units, limit_headings


def axis_of(inference: Inference) -> pd.Index:
    """The index of an inference's tables: lags, horizons or dates."""
    labels, name = inference.labels, inference.measure.axis
    if isinstance(labels, range):
        return pd.RangeIndex.from_range(labels, name=name)
    return (
        labels.view() if isinstance(labels, pd.Index) else pd.Index(labels, name=name)
    )


def formatter(measure: Measure) -> Callable[[Iterable[float]], list[str]]:
    """What prints a measure's values."""
    return in_units if measure.in_units else fixed


def interval_columns(
    table: pd.DataFrame,
    heading: str,
    alpha: float,
    show: Callable[[Iterable[float]], list[str]] = fixed,
) -> list[tuple[str, Any]]:
    """The ``estimate``, ``lower`` and ``upper`` of a table, under their headings."""
    headings = heading, *limit_headings(alpha)
    names = "estimate", "lower", "upper"
    return [(h, show(table[name])) for h, name in zip(headings, names, strict=True)]
