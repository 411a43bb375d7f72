"""The true values of the measures for ARMA and VAR processes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.arima_process import arma_acovf

from ..core._typing import Array
from ..core.measures._by_lag import MEASURES
from ..core.moments._moments import Moments
from ..core.prediction._var import spectral_radius, var_acov
from ..tools._checks import check_choice, check_integer, check_real

_ERROR_MEASURES = ("fpe", "rfpe", "rsquared", "ratio")
_DEFAULT_MEASURES = (*_ERROR_MEASURES, "pacf", "pacf_squared")


def population_measures(
    ar: Any = None,
    ma: Any = None,
    nlags: int = 10,
    sigma2: float = 1.0,
    *,
    measures: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The true measures of a stationary ARMA process.

    Parameters
    ----------
    ar, ma : array_like, optional
        Lag polynomials as in statsmodels' ``ArmaProcess``: they start with the 1
        of lag 0, and the autoregressive coefficients change sign.
    nlags : int
        The largest lag.
    sigma2 : float
        The variance of the noise.
    measures : sequence of str, optional
        The columns to give, which may include ``"acf"``.

    Returns
    -------
    DataFrame
        By default ``fpe``, ``rfpe``, ``rsquared``, ``ratio``, ``pacf`` and
        ``pacf_squared``, at lags 1 to ``nlags``. The variance is ``fpe / rfpe``.

    Examples
    --------
    X[t] = 0.5 X[t-1] + noise:

    >>> import sm_pivotal as smp
    >>> smp.population_measures(ar=[1, -0.5], nlags=2).round(2)
         fpe  rfpe  rsquared  ratio  pacf  pacf_squared
    lag
    1    1.0  0.75      0.25   0.75   0.5          0.25
    2    1.0  0.75      0.25   1.00   0.0          0.00
    """
    nlags = check_integer(nlags, "nlags", 1)
    sigma2 = check_real(sigma2, "sigma2", 0, np.inf, closed=False)
    ar = _check_polynomial(ar, "ar")
    ma = _check_polynomial(ma, "ma")
    # One series is treated as a VAR whose matrices are 1 x 1.
    _check_stationary(-ar[1:, None, None])
    acov = arma_acovf(ar, ma, nlags + 1, sigma2)[:, None, None]

    if measures is None:
        measures = _DEFAULT_MEASURES
    elif isinstance(measures, str):
        measures = [measures]
    offered = (*_DEFAULT_MEASURES, "acf")
    names = [check_choice(name, "each measure", offered) for name in measures]
    return _true_values(acov, names)


def var_population_measures(
    coefs: Any, sigma_u: Any = None, nlags: int = 10
) -> pd.DataFrame:
    """The true measures of a stationary VAR process.

    Parameters
    ----------
    coefs : array_like
        Coefficient matrices (p, d, d), as statsmodels' ``VARResults.coefs``.
    sigma_u : array_like, optional
        The covariance of the noise; the identity by default.
    nlags : int
        The largest lag.

    Returns
    -------
    DataFrame
        ``fpe``, ``rfpe``, ``rsquared``, ``ratio`` and ``mean_rfpe`` at lags 1 to
        ``nlags``.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> true = smp.var_population_measures([[[0.5, 0.8], [0.0, 0.3]]], nlags=1)
    >>> true["fpe"].round(6).tolist()
    [2.0]
    """
    nlags = check_integer(nlags, "nlags", 1)
    coefs = _check_finite(coefs, "coefs")
    if coefs.ndim == 2:  # the one matrix of a VAR(1)
        coefs = coefs[None]
    if coefs.ndim != 3 or coefs.shape[1] != coefs.shape[2]:
        raise ValueError(f"coefs must have the shape (p, d, d); got {coefs.shape}.")
    sigma_u = _check_noise_covariance(sigma_u, dim=coefs.shape[1])
    _check_stationary(coefs)
    acov = var_acov(coefs, sigma_u, nlags)
    return _true_values(acov, (*_ERROR_MEASURES, "mean_rfpe"))


def _true_values(acov: Array, names: Sequence[str]) -> pd.DataFrame:
    """The named measures at lags 1 to L, from autocovariances (L + 1, d, d)."""
    moments = Moments.of_process(acov)
    nlags = len(acov) - 1
    # The slice drops lag 0, which "fpe" has.
    columns = {name: MEASURES[name].value(moments)[-nlags:] for name in names}
    return pd.DataFrame(columns, pd.RangeIndex(1, nlags + 1, name="lag"))


def _check_noise_covariance(sigma_u: Any, dim: int) -> Array:
    covariance = np.eye(dim) if sigma_u is None else _check_finite(sigma_u, "sigma_u")
    if (
        covariance.shape != (dim, dim)
        or not np.allclose(covariance, covariance.T, atol=0)
        or np.linalg.eigvalsh(covariance)[0] <= 0
    ):
        raise ValueError(
            f"sigma_u must be a symmetric positive definite {dim} x {dim} matrix."
        )
    return covariance


def _check_finite(values: Any, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite real numbers.")
    return array.astype(float)


def _check_polynomial(coefs: Any, name: str) -> Array:
    polynomial = _check_finite([1.0] if coefs is None else coefs, name)
    if polynomial.ndim != 1 or not polynomial.size or polynomial[0] != 1:
        example = "[1, -0.5]" if name == "ar" else "[1, 0.5]"
        raise ValueError(
            f"{name} must be a lag polynomial that starts with 1, as in ArmaProcess: "
            f"a coefficient of 0.5 at lag 1 is {name}={example}."
        )
    return polynomial


def _check_stationary(coefs: Array) -> None:
    if spectral_radius(coefs) >= 1 - 1e-10:
        raise ValueError(
            "The process is not stationary: a root of its autoregressive polynomial "
            "lies on or inside the unit circle. Check the coefficients and their signs."
        )
