"""A fitted model's residuals, and how its parameters move their autocorrelations."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal
from statsmodels.tsa.api import VAR
from statsmodels.tsa.statespace.sarimax import SARIMAX

from ..core._typing import Array
from ..core.prediction._var import recurse, spectral_radius
from ._fitted import FittedModel, read_fitted, supported

_ADVICE = (
    " For another model, drop its start-up residuals and call "
    "PivotalACF(residuals).fit().test_white_noise(), which rejects too seldom on "
    "residuals."
)
_PARAMETER = re.compile(r"(ar|ma)(\.S)?\.L(\d+)")
# A state-space model starts an integrated state with this variance. A forecast error
# that still has a tenth of it, and far more than the others, is a start-up residual.
_DIFFUSE = 1e6


@dataclass(frozen=True)
class ModelResiduals:
    """What a residual check needs of a fitted model.

    Attributes
    ----------
    fitted : FittedModel
    values : DataFrame
        The one-step residuals without the start-up rows, and NaN where data are
        missing.
    dropped : int
        The number of start-up rows.
    period : int
        The longest seasonal period or lag, which a check should reach.
    responses : callable
        From m to the derivative (m, d, k) of the residuals' covariances with their own
        past by one equation's free parameters, up to a factor for each.
    dynamic_exog : bool
        Whether regressors act through the lags, and so help to estimate their weights.
    """

    fitted: FittedModel
    values: pd.DataFrame
    dropped: int
    period: int
    responses: Callable[[int], Array]
    dynamic_exog: bool


def read_residuals(results: Any) -> ModelResiduals:
    """The residuals of any supported results."""
    results, model = supported(results, _ADVICE)
    fitted = read_fitted(results)
    values = np.asarray(results.resid, dtype=float).reshape(-1, fitted.endog.shape[1])
    labels = model.data.row_labels
    index = pd.RangeIndex(len(model.endog)) if labels is None else labels
    frame = pd.DataFrame(
        values, index[len(index) - len(values) :], fitted.endog.columns
    )
    if isinstance(model, SARIMAX):
        frame = frame.iloc[_start_up_rows(results, model) :]
        period, responses = (
            model.seasonal_periods,
            partial(_arma_responses, results, model),
        )
    else:
        period = fitted.terms.get("period") if fitted.terms.get("seasonal") else 0
        lags = list(range(1, len(fitted.coefs) + 1))
        lags = lags if isinstance(model, VAR) else list(model.ar_lags or [])
        responses = partial(_var_responses, fitted.coefs, lags)
    dropped, dynamic = len(model.endog) - len(frame), fitted.offset is not None
    return ModelResiduals(fitted, frame, dropped, period or 0, responses, dynamic)


def _start_up_rows(results: Any, model: Any) -> int:
    if model.measurement_error:
        raise ValueError(
            "With measurement_error, the residuals' dependence on the parameters is "
            "not that of an ARMA model. Fit the equivalent ARMA model, which has as "
            "many MA lags as AR lags, and check that."
        )
    reported = max(results.loglikelihood_burn, results.nobs_diffuse)
    # Missing values among the first rows prolong the start-up beyond what is reported.
    variances = np.asarray(results.filter_results.forecasts_error_cov)[0, 0]
    diffuse = (variances > _DIFFUSE / 10) & (variances > 1e3 * np.median(variances))
    missing = np.isnan(np.asarray(model.endog, dtype=float)).any()
    late = np.flatnonzero(diffuse[: len(diffuse) // 2] & missing & bool(reported))
    return int(max(reported, late.max(initial=-1) + 1))


def _arma_responses(results: Any, model: Any, nlags: int) -> Array:
    """The parameter at lag j of a polynomial c gives the weights of L ** j / c(L)."""
    columns = []
    for name in model.param_names:
        if (match := _PARAMETER.fullmatch(name)) and name not in results.fixed_params:
            kind = f"polynomial_{'seasonal_' if match[2] else ''}{match[1]}"
            polynomial = _invertible(np.asarray(getattr(results, kind)).real)
            impulse = np.eye(1, nlags, int(match[3]) - 1)[0]
            columns.append(signal.lfilter([1.0], polynomial, impulse))
    return np.reshape(columns, (-1, 1, nlags)).T


def _invertible(polynomial: Array) -> Array:
    """The polynomial, with any roots inside the unit circle reflected outside."""
    roots = np.roots(polynomial)  # the inverse roots of the lag polynomial
    outside = np.abs(roots) > 1 + 1e-6
    if not outside.any():
        return polynomial
    roots[outside] = 1 / roots[outside].conj()
    reflected = np.poly(roots).real
    return np.where(np.abs(reflected) < 1e-10, 0.0, reflected)


def _var_responses(coefs: Array, lags: list[int], nlags: int) -> Array:
    """The weight of series a at lag j moves lag h by row a of Psi[h - j]."""
    order, dim, _ = coefs.shape
    if not lags:
        return np.zeros((nlags, dim, 0))
    # Shrinking an explosive model keeps its responses finite.
    coefs = (
        coefs / max(spectral_radius(coefs), 1) ** np.arange(1, order + 1)[:, None, None]
    )
    x = np.zeros((order + nlags, dim, dim))
    x[order] = np.eye(dim)
    psi = recurse(np.hstack(list(coefs[::-1]))[..., None], x).swapaxes(1, 2)
    return np.concatenate([psi[order + 1 - j :][:nlags] for j in lags], axis=2)
