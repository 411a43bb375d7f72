"""Coverage of the intervals for forecast errors in levels."""

import itertools

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.measures._horizons import horizon_measures
from ..core.moments._moments import Moments
from ..core.prediction._targets import Target
from ..data._differences import Differences
from ..models._estimators import PivotalFPE
from ._processes import Arma
from ._runs import Outcome, Study

_PERIOD = 12
_HORIZONS = 1, 3, 6, 12
_AIRLINE = tuple(np.convolve([1, -0.4], [1, *[0] * 11, -0.6]))
_SEASONAL_AR = tuple(-np.convolve([1, -0.5], [1, *[0] * 11, 0.4])[1:])
# For each model: the process of its differences, its d and D, and the number of lags.
_MODELS = {
    "ARIMA(1,1,0)": (Arma((0.5,)), 1, 0, 4),
    "ARIMA(1,1,0), one lag": (Arma((0.5,)), 1, 0, 1),
    "ARIMA(0,1,1)": (Arma(ma=(1.0, -0.6)), 1, 0, 4),
    "ARIMA(2,1,0), t(5)": (Arma((0.9, -0.4), noise="t(5)"), 1, 0, 4),
    "ARIMA(1,1,1), GARCH": (Arma((0.8,), (1.0, -0.4), "garch"), 1, 0, 4),
    "ARIMA(1,0,0)(1,1,0)": (Arma(_SEASONAL_AR), 0, 1, 13),
    "ARIMA(1,0,0)(0,1,1), skewed": (
        Arma((0.7,), (1, *[0] * 11, -0.5), "skewed"),
        0,
        1,
        13,
    ),
    "airline": (Arma(ma=_AIRLINE), 1, 1, 13),
}


def _integrate(changes: Array, differences: Differences) -> Array:
    """The levels that start from zeros, and have these differences."""
    padded = np.pad(changes, (sum(differences.lags), 0))
    return Target(differences.lags).accumulate(padded)


def _coverage(rng: np.random.Generator, model: str, nobs: int) -> Outcome:
    """The 90% intervals for R-squared and the RMSE, from ``nobs`` levels."""
    process, order, seasonal_order, lag = _MODELS[model]
    differences = Differences(order, seasonal_order, _PERIOD)
    changes = process.sample(rng, 1, nobs - sum(differences.lags))[0, 0]
    estimator = PivotalFPE(
        _integrate(changes, differences),
        lag,
        diff=order,
        seasonal_diff=seasonal_order,
        period=_PERIOD,
    )
    results = estimator.fit("sharp", rng=rng, progress=False)
    ahead = results.by_horizon(_HORIZONS[-1], levels=True)
    moments = Moments.of_process(process.acov(lag + _HORIZONS[-1] - 1))
    rsquared, _, fpe = horizon_measures(lag, None, Target(differences.lags))
    true_rsquared = rsquared.value(moments)
    true_roots = np.sqrt(fpe.value(moments))
    shares = ahead.conf_int(0.1)
    roots = ahead.rmse_frame(0.1)[["lower", "upper"]].div(true_roots, axis=0)
    return {
        horizon: {
            "R-squared": true_rsquared[horizon - 1],
            **_misses("R-squared", shares.loc[horizon], true_rsquared[horizon - 1]),
            **_misses("RMSE", roots.loc[horizon], 1.0),
        }
        for horizon in _HORIZONS
    }


def _misses(name: str, limits: pd.Series, truth: float) -> dict[str, float]:
    lower, upper = limits
    return {
        f"{name} coverage": lower <= truth <= upper,
        f"{name} truth below": truth < lower,
        f"{name} truth above": truth > upper,
        f"{name} length": upper - lower,
    }


IN_LEVELS = Study(
    '90% intervals in levels, under "sharp"; the length of RMSE is over its true value',
    _coverage,
    ("model", "nobs", "horizon"),
    list(itertools.product(_MODELS, [200])),
    runs=400,
)
