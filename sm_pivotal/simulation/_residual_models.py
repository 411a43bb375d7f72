"""The rows and columns of the grid on which ``check_residuals`` is studied.

Each row makes a series from shocks and fits a model to it. The model is right if the
shocks are white noise, and wrong if they are autocorrelated. Optimizers start at the
true parameters, which only saves time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import signal
from statsmodels.regression.linear_model import OLS, WLS
from statsmodels.tsa import api as tsa
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing

from ..core._typing import Array

_WARM_UP = 200  # rows before a GARCH variance is used
_QUICK = {"disp": False, "cov_type": "none"}
_RELATIVE_ERROR = 0.02  # the standard deviation of multiplicative errors


def _sales(rng: np.random.Generator, size: tuple[int, int], share: float) -> Array:
    """1 + Poisson(4) on a share of the days, and zero on the others, but not on all."""
    while True:
        sales = (rng.random(size) < share) * (1.0 + rng.poisson(4, size))
        if sales[:, 2:].any(axis=1).all():
            return sales


def _sparse(rng: np.random.Generator, size: tuple[int, int], share: float) -> Array:
    mean = 5 * share
    return (_sales(rng, size, share) - mean) / np.sqrt(29 * share - mean**2)


def _sparse_with_both_signs(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    return _sales(rng, size, 0.1) * rng.choice([-1, 1], size) / np.sqrt(2.9)


def _clustered(
    draw: Callable, rng: np.random.Generator, size: tuple[int, int]
) -> Array:
    """Shocks that share the variance 0.05 + 0.15 e[t - 1] ** 2 + 0.8 v[t - 1]."""
    shocks = draw(rng, (size[0], size[1] + _WARM_UP))
    variances = [1.0]
    for square in np.square(shocks[0, :-1]).tolist():
        variances.append(0.05 + (0.15 * square + 0.8) * variances[-1])
    return (shocks * np.sqrt(variances))[:, _WARM_UP:]


def _normal(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    return rng.standard_normal(size)


def _exponential(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    return rng.standard_exponential(size) - 1


def _exponential_with_a_break(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """The standard deviation triples for the last quarter of the rows."""
    late = np.arange(size[1]) >= 0.75 * size[1]
    return _exponential(rng, size) * np.where(late, 3, 1) / np.sqrt(3)


# Each gives white noise of mean 0 and variance 1, in an array of a given size.
NOISES: dict[str, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "normal": _normal,
    "heavy-tailed": lambda rng, size: rng.standard_t(5, size) * np.sqrt(3 / 5),
    "clustered": partial(_clustered, _normal),
    "skewed": _exponential,
    "sparse": partial(_sparse, share=0.1),
    "skewed, clustered": partial(_clustered, _exponential),
}
# These are crossed with a few of the models only.
FURTHER_NOISES: dict[str, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "t(3)": lambda rng, size: rng.standard_t(3, size) / np.sqrt(3),
    "mildly skewed": lambda rng, size: (rng.chisquare(10, size) - 10) / np.sqrt(20),
    "lognormal": lambda rng, size: (rng.lognormal(size=size) - np.exp(0.5)) / 2.1612,
    "skewed to the left": lambda rng, size: -_exponential(rng, size),
    "30% nonzero": partial(_sparse, share=0.3),
    "5% nonzero": partial(_sparse, share=0.05),
    "sparse, both signs": _sparse_with_both_signs,
    "skewed, with a break": _exponential_with_a_break,
}


@dataclass(frozen=True)
class GridModel:
    """A row of the grid.

    Attributes
    ----------
    fit : callable
        From shocks (2, N) and a regressor (N,) to the fitted model.
    model_df : int
        Its AR, MA or smoothing parameters, which the test of Ljung and Box deducts.
    omitted_lag : int
        The lag at which the shocks of the wrong model are autocorrelated.
    """

    fit: Callable[[Array, Array], Any]
    model_df: int
    omitted_lag: int = 3


def _ar(impulses: Array, *coefficients: float) -> Array:
    return signal.lfilter([1], [1, *np.negative(coefficients)], impulses)


def _ma(shocks: Array, coefficient: float, lag: int = 1) -> Array:
    return signal.lfilter([1, *[0] * (lag - 1), coefficient], [1], shocks)


def _past_sum(shocks: Array, period: int = 1) -> Array:
    """The sum of the shocks one period earlier, two periods earlier, and so on."""
    return _ar(shocks, *[0] * (period - 1), 1) - shocks


def _wave(nobs: int, period: int) -> Array:
    return np.cos(2 * np.pi * np.arange(nobs) / period)


def _var(shocks: Array) -> Array:
    """Two series (N, 2) with correlated shocks, of which the second leads the first."""
    second = _ar(0.3 * shocks[0] + shocks[1], 0.4)
    first = _ar(shocks[0] + 0.3 * np.append(0, second[:-1]), 0.5)
    return np.c_[first, second]


def _plain_residuals(shocks: Array, x: Array) -> Any:
    return tsa.AutoReg(_ar(shocks[0], 0.5), 1).fit().resid


def _autoreg(shocks: Array, x: Array) -> Any:
    return tsa.AutoReg(_ar(shocks[0], 0.5, -0.3), 2).fit()


def _autoreg_with_seasons(shocks: Array, x: Array) -> Any:
    y = _ar(shocks[0], 0.5) + 3 * _wave(len(x), 12)
    return tsa.AutoReg(y, 1, trend="ct", seasonal=True, period=12).fit()


def _autoreg_with_exog(shocks: Array, x: Array) -> Any:
    return tsa.AutoReg(_ar(shocks[0] + x, 0.5), 1, exog=x).fit()


def _ardl(shocks: Array, x: Array) -> Any:
    return tsa.ARDL(_ar(shocks[0] + _ma(x, 0.5), 0.5), 1, x[:, None], 1).fit()


def _uecm(shocks: Array, x: Array) -> Any:
    walk = x.cumsum()
    return tsa.UECM(_ar(shocks[0] + 0.5 * walk, 0.5), 1, walk[:, None], 1).fit()


def _ols(shocks: Array, x: Array) -> Any:
    return OLS(x + shocks[0], np.c_[np.ones(len(x)), np.arange(len(x)), x]).fit()


def _wls_with_dropped_rows(shocks: Array, x: Array) -> Any:
    spread = np.linspace(1, 3, len(x))
    y = np.where(np.arange(len(x)) % 19 == 7, np.nan, x + spread * shocks[0])
    return WLS(y, np.c_[np.ones(len(x)), x], spread**-2, missing="drop").fit()


def _vector_autoregression(shocks: Array, x: Array) -> Any:
    return tsa.VAR(_var(shocks)).fit(1)


def _vector_autoregression_with_exog(shocks: Array, x: Array) -> Any:
    return tsa.VAR(_var(shocks + x), exog=x).fit(1)


def _vecm(shocks: Array, x: Array, seasons: int = 0) -> Any:
    walk = shocks[1].cumsum()
    y = np.c_[walk + _ar(shocks[0], 0.5), walk]
    return tsa.VECM(y, k_ar_diff=1, deterministic="co", seasons=seasons).fit()


def _varmax(shocks: Array, x: Array) -> Any:
    """Its default start is the least-squares fit, which needs few further steps."""
    model = tsa.VARMAX(_var(shocks), order=(1, 0), trend="n", loglikelihood_burn=1)
    return model.fit(maxiter=2, **_QUICK)


def _arma(shocks: Array, x: Array) -> Any:
    y = _ar(_ma(shocks[0], 0.4), 0.6)
    model = tsa.ARIMA(y, order=(1, 0, 1), concentrate_scale=True)
    return model.fit([0, 0.6, 0.4], cov_type="none")


def _arima_with_exog_and_gaps(shocks: Array, x: Array) -> Any:
    y = _ar(shocks[0], 0.4).cumsum() + x
    y[(np.arange(len(y)) % 50) // 3 == 10] = np.nan
    model = tsa.SARIMAX(y, x, order=(1, 1, 0), concentrate_scale=True)
    return model.fit([1, 0.4], **_QUICK)


def _airline(shocks: Array, x: Array) -> Any:
    changes = _ma(_ma(shocks[0], -0.4), -0.6, 12)
    model = tsa.SARIMAX(
        _ar(changes.cumsum(), *[0] * 11, 1),
        order=(0, 1, 1),
        seasonal_order=(0, 1, 1, 12),
        simple_differencing=True,
        concentrate_scale=True,
    )
    return model.fit([-0.4, -0.6], **_QUICK)


def _given_parameters(shocks: Array, x: Array) -> Any:
    model = tsa.SARIMAX(_ar(shocks[0], 0.4).cumsum(), order=(1, 1, 0))
    return model.filter([0.4, 1], cov_type="none")


def _varying_coefficient(shocks: Array, x: Array) -> Any:
    y = _ar(shocks[0], 0.5) + x * (1 + 0.1 * shocks[1].cumsum())
    model = tsa.SARIMAX(
        y, x, order=(1, 0, 0), time_varying_regression=True, mle_regression=False
    )
    return model.fit([0.5, 0.01, 1], **_QUICK)


def _simple_smoothing(shocks: Array, x: Array, weight: float) -> Any:
    y = 50 + shocks[0] + weight * _past_sum(shocks[0])
    return tsa.ETSModel(y).fit([min(weight, 0.99), 50], disp=False)


def _multiplicative_smoothing(shocks: Array, x: Array) -> Any:
    errors = 5 * _RELATIVE_ERROR * shocks[0].clip(-9)
    levels = 50 * np.append(1, np.cumprod(1 + 0.3 * errors[:-1]))
    return tsa.ETSModel(levels * (1 + errors), error="mul").fit([0.3, 50], disp=False)


def _damped_trend(shocks: Array, x: Array) -> Any:
    slopes = 0.9 * _ar(0.1 * np.append(0, shocks[0, :-1]), 0.9)
    y = 50 + slopes.cumsum() + 0.5 * _past_sum(shocks[0]) + shocks[0]
    model = tsa.ETSModel(y, trend="add", damped_trend=True)
    return model.fit([0.5, 0.1, 0.9, 50, 0], disp=False)


def _additive_seasons(shocks: Array, x: Array) -> Any:
    """The slope and the seasons are fixed, so two true weights are at their bound."""
    y = 50 + 0.1 * np.arange(len(x)) + 3 * _wave(len(x), 12)
    y += shocks[0] + 0.3 * _past_sum(shocks[0])
    model = tsa.ETSModel(y, trend="add", seasonal="add", seasonal_periods=12)
    return model.fit(disp=False)


def _multiplicative_seasons(shocks: Array, x: Array) -> Any:
    level = 100.0
    slope = 0.5
    seasons = [1.2, 1.0, 0.8, 1.0]
    y = []
    for row, error in enumerate((_RELATIVE_ERROR * shocks[0]).tolist()):
        y.append((level + slope) * seasons[row % 4] * (1 + error))
        level = (level + slope) * (1 + 0.3 * error)
        seasons[row % 4] *= 1 + 0.2 * error
    model = tsa.ETSModel(
        np.array(y), error="mul", trend="add", seasonal="mul", seasonal_periods=4
    )
    return model.fit(disp=False)


def _state_space_smoothing(shocks: Array, x: Array) -> Any:
    y = 50 + shocks[0] + 0.5 * _past_sum(shocks[0])
    return ExponentialSmoothing(y).fit([0.5, 50], **_QUICK)


def _local_level(shocks: Array, x: Array) -> Any:
    y = 50 + shocks[0] + 0.5 * shocks[1].cumsum()
    return tsa.UnobservedComponents(y, "llevel").fit([1, 0.25], **_QUICK)


def _structural(shocks: Array, x: Array) -> Any:
    """The slope and the seasons are fixed, so two true variances are zero."""
    y = 50 + shocks[0] + 0.5 * shocks[1].cumsum() + 3 * _wave(len(x), 4)
    model = tsa.UnobservedComponents(y, "lltrend", seasonal=4)
    return model.fit([1, 0.25, 1e-4, 1e-3], **_QUICK)


MODELS = {
    "plain residuals": GridModel(_plain_residuals, 1),
    "AutoReg": GridModel(_autoreg, 2),
    "AutoReg, seasons": GridModel(_autoreg_with_seasons, 1),
    "AutoReg, exog": GridModel(_autoreg_with_exog, 1),
    "ARDL": GridModel(_ardl, 1),
    "UECM": GridModel(_uecm, 1),
    "OLS": GridModel(_ols, 0),
    "WLS, dropped rows": GridModel(_wls_with_dropped_rows, 0),
    "VAR": GridModel(_vector_autoregression, 4),
    "VAR, exog": GridModel(_vector_autoregression_with_exog, 4),
    "VECM": GridModel(_vecm, 6),
    "VECM, seasons": GridModel(partial(_vecm, seasons=12), 6),
    "VARMAX": GridModel(_varmax, 4),
    "ARIMA": GridModel(_arma, 2),
    "SARIMAX, exog and gaps": GridModel(_arima_with_exog_and_gaps, 1),
    "SARIMAX, airline": GridModel(_airline, 2),
    "SARIMAX, given parameters": GridModel(_given_parameters, 0),
    "SARIMAX, varying coefficient": GridModel(_varying_coefficient, 1),
    "ETS(A,N,N)": GridModel(partial(_simple_smoothing, weight=0.5), 1),
    "ETS(A,N,N) at its bound": GridModel(partial(_simple_smoothing, weight=1), 1, 1),
    "ETS(M,N,N)": GridModel(_multiplicative_smoothing, 1),
    "ETS(A,Ad,N)": GridModel(_damped_trend, 3),
    "ETS(A,A,A)": GridModel(_additive_seasons, 3, 2),
    "ETS(M,A,M)": GridModel(_multiplicative_seasons, 3, 2),
    "ExponentialSmoothing": GridModel(_state_space_smoothing, 1),
    "local level": GridModel(_local_level, 1),
    "trend and seasons": GridModel(_structural, 3, 2),
}
