"""The error and R-squared of forecasts several steps ahead."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ..prediction._targets import SINGLE_VALUE, Target
from ._by_lag import MEASURES, total_ratio
from ._measure import Measure, error_ratio


def horizon_measures(
    lag: int, series: int | None, target: Target = SINGLE_VALUE
) -> list[Measure]:
    """R-squared, the relative error and the error of forecasts from ``lag`` values."""
    fpe, rfpe = (
        replace(
            MEASURES[name],
            function=function,
            arguments={"lag": lag, "series": series, "target": target},
            allowance=itemgetter(np.s_[..., lag, None]),
            axis="horizon",
            first=1,
            by_lag=MEASURES[name],
        )
        for name, function in (("fpe", _error), ("rfpe", _relative_error))
    )
    rfpe = replace(rfpe, correlation=_correlations, white_noise_lags=_first_horizon)
    return [rfpe.mirrored("rsquared", "R-squared"), rfpe, fpe]


def naive_errors(
    moments: Moments, lag: int, series: int | None, target: Target
) -> Array:
    """The variance of the target at each horizon, (..., R, H) or (..., R, 1).

    It is the error of a forecast that uses no lag.
    """
    return moments.total(_target_variances(moments, lag, target), series)


def _target_variances(moments: Moments, lag: int, target: Target) -> Array:
    """The same for each series, (..., d, R, H) or (..., d, R, 1)."""
    if not target.undone:
        return moments.subset(slice(None), 1).errors[..., :1]
    horizons = moments.nlags - lag + 1
    return target.variances(moments.acov, horizons).swapaxes(-2, -3)


def _error(moments: Moments, lag: int, series: int | None, target: Target) -> Array:
    errors = moments.multistep_errors(lag, target)
    return moments.total(moments.rescaled(errors, slice(lag, lag + 1)), series)


def _relative_error(
    moments: Moments, lag: int, series: int | None, target: Target
) -> Array:
    errors = moments.multistep_errors(lag, target)
    variances = _target_variances(moments, lag, target)
    return total_ratio(moments, errors, variances, series, slice(lag, lag + 1))


@np.errstate(all="ignore")
def _correlations(
    moments: Moments, lag: int, series: int | None, target: Target
) -> Array | None:
    """From one lag of one series, R-squared is the target's squared correlation."""
    if not lag == len(moments.weights) == 1:
        return None
    autocorrelations = MEASURES["acf"].values(moments)
    if not target.undone:
        return autocorrelations
    variances = naive_errors(moments, lag, series, target)
    # The first of the targets' variances is that of the series itself.
    relative_variances = error_ratio(variances, variances[..., :1])
    return target.accumulate(autocorrelations) / np.sqrt(relative_variances)


def _first_horizon(nlags: int, lag: int, **others: Any) -> list[int]:
    """Horizon 1 explains nothing exactly if the series is white noise up to ``lag``."""
    return [lag]
