"""The error and R-squared of forecasts several steps ahead."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from .._typing import Array
from ..moments._moments import Moments
from ._by_lag import MEASURES, relative
from ._measure import Measure


def horizon_measures(lag: int, series: int | None) -> list[Measure]:
    """R-squared, the relative error and the error of forecasts from ``lag`` values."""
    fpe, rfpe = (
        replace(
            MEASURES[name],
            function=function,
            arguments={"lag": lag, "series": series},
            allowance=itemgetter(np.s_[..., lag, None]),
            axis="horizon",
            first=1,
        )
        for name, function in (("fpe", _error), ("rfpe", _relative_error))
    )
    rfpe = replace(rfpe, correlation=_correlations)
    return [rfpe.mirrored("rsquared", "R-squared"), rfpe, fpe]


def _error(moments: Moments, lag: int, series: int | None) -> Array:
    return moments.total(moments.multistep_errors(lag), series)[..., 1:]


def _relative_error(moments: Moments, lag: int, series: int | None) -> Array:
    return relative(moments.total(moments.multistep_errors(lag), series))


def _correlations(moments: Moments, lag: int, series: int | None) -> Array | None:
    """From one lag of one series, R-squared is the squared autocorrelation."""
    single = lag == len(moments.weights) == 1
    return MEASURES["acf"].values(moments) if single else None
