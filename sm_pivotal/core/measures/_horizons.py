"""The error and R-squared of forecasts several steps ahead."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ..prediction._multistep import target_moments
from ._by_lag import MEASURES
from ._measure import Measure, error_ratio


def horizon_measures(
    lag: int, series: int | None, cumulative: bool = False
) -> list[Measure]:
    """R-squared, the relative error and the error of forecasts from ``lag`` values.

    With ``cumulative``, the target at horizon h is the sum of the next h values.
    """
    fpe, rfpe = (
        replace(
            MEASURES[name],
            function=function,
            arguments={"lag": lag, "series": series, "cumulative": cumulative},
            allowance=itemgetter(np.s_[..., lag, None]),
            axis="horizon",
            first=1,
        )
        for name, function in (("fpe", _error), ("rfpe", _relative_error))
    )
    rfpe = replace(rfpe, correlation=_correlations, white_noise_lags=_first_horizon)
    return [rfpe.mirrored("rsquared", "R-squared"), rfpe, fpe]


def _error(moments: Moments, lag: int, series: int | None, cumulative: bool) -> Array:
    return moments.total(moments.multistep_errors(lag, cumulative), series)


def _relative_error(
    moments: Moments, lag: int, series: int | None, cumulative: bool
) -> Array:
    if cumulative:
        variances = target_moments(moments.acov, lag, True)[0].swapaxes(-2, -3)
    else:
        variances = moments.subset(slice(None), 1).errors[..., :1]
    errors = _error(moments, lag, series, cumulative)
    return error_ratio(errors, moments.total(variances, series))


def _correlations(
    moments: Moments, lag: int, series: int | None, cumulative: bool
) -> Array | None:
    """From one lag of one series, R-squared is the squared autocorrelation."""
    if not lag == len(moments.weights) == 1:
        return None
    return MEASURES["acf"].values(moments)[..., : 1 if cumulative else None]


def _first_horizon(nlags: int, lag: int, **others: Any) -> list[int]:
    return [lag]
