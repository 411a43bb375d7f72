"""The measures by lag. M(p) is the error of the best linear forecast from p lags."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ._measure import CORRELATION, SHARE, VARIANCE, Measure, error_ratio

_FROM_LAG_1 = slice(1, None)


def total_ratio(
    moments: Moments, top: Array, bottom: Array, series: int | None, lags: slice
) -> Array:
    """The ratio of two errors (..., d, R, n) of one series, or of their sums over all.

    ``top`` holds the errors of forecasts from ``lags`` values.
    """
    if series is None and len(moments.weights) > 1:
        top = moments.rescaled(top, lags)
        bottom = moments.rescaled(bottom, lags)
    return error_ratio(moments.total(top, series), moments.total(bottom, series))


def _error(moments: Moments, series: int | None = None) -> Array:
    """M(p), from p = 0."""
    return moments.total(moments.rescaled(moments.errors, slice(None)), series)


def _relative_error(moments: Moments, series: int | None = None) -> Array:
    """M(p) / M(0)."""
    errors = moments.errors
    return total_ratio(moments, errors[..., 1:], errors[..., :1], series, _FROM_LAG_1)


def _mean_relative_error(moments: Moments) -> Array:
    """The mean over the series of their own M(p) / M(0)."""
    errors = moments.errors
    return error_ratio(errors[..., 1:], errors[..., :1]).mean(axis=-3)


def _ratio(moments: Moments, series: int | None = None) -> Array:
    """M(p) / M(p - 1)."""
    errors = moments.errors
    return total_ratio(moments, errors[..., 1:], errors[..., :-1], series, _FROM_LAG_1)


def _pacf(moments: Moments) -> Array:
    assert moments.pacf is not None
    return moments.pacf


def _partial_correlations(moments: Moments, series: int | None = None) -> Array | None:
    """For one series, M(p) / M(p - 1) is one minus the square of these."""
    return moments.pacf


def _first_correlation(moments: Moments, series: int | None = None) -> Array | None:
    """For one series, M(1) / M(0) is one minus the square of this."""
    pacf = moments.pacf
    return None if pacf is None else pacf[..., :1]


def _own_pacf(moments: Moments, series: int | None = None) -> Array:
    """Each series' PACF on its own past alone, one series after the other."""
    chosen = range(len(moments.weights)) if series is None else [series]
    return np.concatenate([_pacf(moments.select([i])) for i in chosen], axis=-1)


def _acf(moments: Moments) -> Array:
    acov = moments.autocovariances()
    return acov[..., 1:] / np.where(acov[..., :1] == 0, np.inf, acov[..., :1])


def _one_more_lag(factors: Array) -> Array:
    return factors[..., 1:] / factors[..., :-1]


def _every_lag(nlags: int, series: int | None = None) -> range:
    return range(1, nlags + 1)


_FPE = Measure(
    "fpe",
    "prediction error",
    VARIANCE,
    _error,
    allowance=itemgetter(...),
    monotone=True,
    first=0,
)
_RFPE = Measure(
    "rfpe",
    "relative prediction error",
    SHARE,
    _relative_error,
    allowance=itemgetter(np.s_[..., 1:]),
    share="rsquared",
    monotone=True,
    correlation=_first_correlation,
    white_noise_lags=_every_lag,
)
_MEAN_RFPE = replace(
    _RFPE,
    name="mean_rfpe",
    label="mean relative prediction error",
    function=_mean_relative_error,
    share="mean_rsquared",
)
_RATIO = Measure(
    "ratio",
    "error ratio",
    SHARE,
    _ratio,
    allowance=_one_more_lag,
    correlation=_partial_correlations,
    share="pacf_squared",
)
_PACF = Measure(
    "pacf", "partial autocorrelation", CORRELATION, _pacf, share="pacf_squared"
)
_ACF = replace(
    _PACF, name="acf", label="autocorrelation", function=_acf, share=None, solves=False
)
OWN_PACF = replace(_PACF, name="own_pacf", function=_own_pacf)

MEASURES = {
    measure.name: measure
    for measure in (
        *(_FPE, _RFPE, _MEAN_RFPE, _RATIO, _PACF, _ACF),
        _RFPE.mirrored("rsquared", "R-squared"),
        _MEAN_RFPE.mirrored("mean_rsquared", "mean R-squared"),
        _RATIO.mirrored("pacf_squared", "partial R-squared"),
    )
}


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
