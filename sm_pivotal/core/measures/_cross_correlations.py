"""The correlation of one series with the past and the future of another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ._by_lag import MEASURES
from ._measure import Measure


def cross_correlation_measure(a: int, b: int, first: int) -> Measure:
    """corr(a[t], b[t - h]), from a lag h = ``first`` of at most 0 to the largest."""
    return replace(
        MEASURES["acf"],
        name="ccf",
        label="cross-correlation",
        function=_cross_correlation,
        arguments={"a": a, "b": b, "first": first},
        first=first,
    )


@np.errstate(invalid="ignore")
def _cross_correlation(moments: Moments, a: int, b: int, first: int) -> Array:
    acov = moments.acov
    scale = np.sqrt(acov[..., :1, a, a] * acov[..., :1, b, b])
    both = np.concatenate([acov[..., -first:0:-1, b, a], acov[..., a, b]], axis=-1)
    return moments.valid_correlations(both / np.where(scale == 0, np.inf, scale))
