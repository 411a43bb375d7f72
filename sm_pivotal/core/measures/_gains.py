"""The share of a forecast error that the past of other series removes.

A gain is 1 - (the target's error from all series) / (that from all but the sources).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..moments._moments import Moments
from ..prediction._targets import Target
from ..zero_tests._f_tests import no_gain_pvalues
from ._measure import SHARE, Measure, error_ratio


def gain_measure(target: int, sources: Sequence[int], dim: int) -> Measure:
    """The gain at each lag."""
    arguments = {"series": target, "sources": tuple(sources)}
    share = len(sources) / dim
    return _gain(_by_lag, _test_by_lag, arguments, share, slice(1, None))


def horizon_gain_measure(
    series: int, sources: Sequence[int], dim: int, lag: int, target: Target
) -> Measure:
    """The gain from ``lag`` values at each horizon (Dufour and Taamouti 2010)."""
    arguments = {"series": series, "sources": tuple(sources)}
    arguments |= {"lag": lag, "target": target}
    share = len(sources) / dim
    at = slice(lag, lag + 1)
    return _gain(_by_horizon, _test_by_horizon, arguments, share, at, "horizon")


def pairwise_gain_measure(dim: int) -> Measure:
    """The gain at the largest lag from each series for each other, target by target."""
    return _gain(_by_pair, _test_by_pair, {}, 1 / dim, slice(-1, None), "pair")


def _gain(
    function: Callable,
    test: Callable,
    arguments: dict[str, Any],
    share: float,
    lags: slice,
    axis: str = "lag",
) -> Measure:
    """One minus an error ratio, for sources that are a ``share`` of the series."""
    allowance = partial(_allowance, share, lags)
    label = "share of the error that is left"
    left = Measure("error_left", label, SHARE, function, arguments)
    left = replace(left, allowance=allowance, monotone=False, axis=axis, zero_test=test)
    return left.mirrored("gain", "gain")


def _allowance(share: float, lags: slice, factors: Array) -> Array:
    """The degrees-of-freedom factor of all series, over that without the sources."""
    return factors[..., lags] * share + (1 - share)


def _ratio(
    errors: Callable[[Moments], Array], moments: Moments, target: int, sources: tuple
) -> Array:
    others = [i for i in range(len(moments.weights)) if i not in sources]
    without = errors(moments.select(others))[..., others.index(target), :, :]
    return error_ratio(errors(moments)[..., target, :, :], without)


def _by_lag(moments: Moments, series: int, sources: tuple[int, ...]) -> Array:
    return _ratio(lambda chosen: chosen.errors[..., 1:], moments, series, sources)


def _by_horizon(
    moments: Moments, series: int, sources: tuple[int, ...], lag: int, target: Target
) -> Array:
    return _ratio(
        lambda chosen: chosen.multistep_errors(lag, target), moments, series, sources
    )


def _by_pair(moments: Moments) -> Array:
    errors = moments.omitted_errors()
    targets, sources = np.nonzero(~np.eye(len(moments.weights), dtype=bool))
    return error_ratio(errors[..., targets, targets], errors[..., targets, sources])


def _test_by_lag(
    samples: SampleBatch, nlags: int, count: int, series: int, sources: tuple[int, ...]
) -> list[Callable[[], Array]]:
    test = partial(no_gain_pvalues, samples, [(series, sources)], count=count)
    return [partial(test, lag) for lag in range(1, nlags + 1)]


def _test_by_horizon(
    samples: SampleBatch,
    nlags: int,
    count: int,
    series: int,
    sources: tuple[int, ...],
    lag: int,
    target: Target,
) -> list[Callable[[], Array]]:
    test = partial(no_gain_pvalues, samples, [(series, sources)], lag, count)
    return [partial(test, h, target) for h in range(1, nlags - lag + 2)]


def _test_by_pair(
    samples: SampleBatch, nlags: int, count: int
) -> list[Callable[[], Array]]:
    series = range(samples.shape[-2])
    by_target = [[(t, [s]) for s in series if s != t] for t in series]
    return [
        partial(no_gain_pvalues, samples, pairs, nlags, count) for pairs in by_target
    ]
