"""The error and R-squared of forecasts several steps ahead."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ..prediction._targets import SINGLE_VALUE, Target
from ._by_lag import MEASURES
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
    if target.undone:
        horizons = moments.nlags - lag + 1
        variances = target.variances(moments.acov, horizons).swapaxes(-2, -3)
    else:
        variances = moments.subset(slice(None), 1).errors[..., :1]
    return moments.total(variances, series)


def _error(moments: Moments, lag: int, series: int | None, target: Target) -> Array:
    return moments.total(moments.multistep_errors(lag, target), series)


def _relative_error(moments: Moments, **arguments: Any) -> Array:
    return error_ratio(_error(moments, **arguments), naive_errors(moments, **arguments))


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
