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

_TOTALS = ("fpe", "rfpe", "rsquared", "ratio")
_USUAL = (*_TOTALS, "pacf", "pacf_squared")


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
    ar, ma = _polynomial(ar, "ar"), _polynomial(ma, "ma")
    _check_stationary(-ar[1:, None, None])
    acov = arma_acovf(ar, ma, nlags + 1, sigma2)[:, None, None]
    if measures is None:
        return _table(acov, _USUAL)
    names = [measures] if isinstance(measures, str) else measures
    return _table(
        acov, [check_choice(n, "each measure", (*_USUAL, "acf")) for n in names]
    )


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
    coefs = _finite(coefs, "coefs")
    coefs = coefs[None] if coefs.ndim == 2 else coefs
    if coefs.ndim != 3 or coefs.shape[1] != coefs.shape[2]:
        raise ValueError(f"coefs must have the shape (p, d, d); got {coefs.shape}.")
    dim = coefs.shape[1]
    noise = np.eye(dim) if sigma_u is None else _finite(sigma_u, "sigma_u")
    if (
        noise.shape != (dim, dim)
        or not np.allclose(noise, noise.T, atol=0)
        or np.linalg.eigvalsh(noise)[0] <= 0
    ):
        raise ValueError(
            f"sigma_u must be a symmetric positive definite {dim} x {dim} matrix."
        )
    _check_stationary(coefs)
    return _table(var_acov(coefs, noise, nlags), (*_TOTALS, "mean_rfpe"))


def _table(acov: Array, names: Sequence[str]) -> pd.DataFrame:
    moments, nlags = Moments.of_process(acov), len(acov) - 1
    columns = {name: MEASURES[name].value(moments)[-nlags:] for name in names}
    return pd.DataFrame(columns, pd.RangeIndex(1, nlags + 1, name="lag"))


def _finite(values: Any, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite real numbers.")
    return array.astype(float)


def _polynomial(values: Any, name: str) -> Array:
    array = _finite([1.0] if values is None else values, name)
    if array.ndim != 1 or not array.size or array[0] != 1:
        example = "[1, -0.5]" if name == "ar" else "[1, 0.5]"
        raise ValueError(
            f"{name} must be a lag polynomial that starts with 1, as in ArmaProcess: "
            f"a coefficient of 0.5 at lag 1 is {name}={example}."
        )
    return array


def _check_stationary(coefs: Array) -> None:
    if spectral_radius(coefs) >= 1 - 1e-10:
        raise ValueError(
            "The process is not stationary: a root of its autoregressive polynomial "
            "lies on or inside the unit circle. Check the coefficients and their signs."
        )
