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
    # Further ahead, the bias against persistence outweighs overfitting.
    rfpe = replace(rfpe, unadjusted_from=1)
    return [rfpe.mirrored("rsquared", "R-squared"), rfpe, fpe]


def _error(moments: Moments, lag: int, series: int | None) -> Array:
    return moments.total(moments.multistep_errors(lag), series)[..., 1:]


def _relative_error(moments: Moments, lag: int, series: int | None) -> Array:
    return relative(moments.total(moments.multistep_errors(lag), series))
