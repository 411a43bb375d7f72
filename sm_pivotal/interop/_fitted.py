"""The series that a fitted statsmodels model treats as stationary."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.tools import diff
from statsmodels.tsa.vector_ar.var_model import VAR

from ..core._typing import Array
from ..core._var import spectral_radius, var_acov
from ..data._times import read_times

_SUPPORTED = "the results of a fitted statsmodels ARIMA, SARIMAX, AutoReg or VAR"


@dataclass(frozen=True)
class Fitted:
    """A fitted model, in the package's terms.

    Attributes
    ----------
    description : str
        Such as "ARIMA(1, 1, 0)".
    endog : DataFrame
        Its series, differenced as it differences them.
    terms : dict
        The ``trend``, ``seasonal``, ``period`` and ``exog`` that match its own.
    offset : ndarray or None
        The part (d, N) of its mean that those terms cannot express.
    coefs : ndarray
        Its autoregressive coefficients (p, d, d).
    autocovariances : callable
        From the number of lags to those that it implies.
    note : str
        What was done to the series.
    """

    description: str
    endog: pd.DataFrame
    terms: dict[str, Any]
    offset: Array | None
    coefs: Array
    autocovariances: Callable[[int], Array]
    note: str

    def acov(self, nlags: int) -> Array:
        """The implied autocovariances (nlags + 1, d, d)."""
        if spectral_radius(self.coefs) >= 1:
            raise ValueError(
                f"The fitted {self.description} is not stationary, so it implies no "
                "autocovariances. Difference the series, or enforce stationarity."
            )
        return self.autocovariances(nlags)


def read_fitted(results: Any) -> Fitted:
    """Read any supported results."""
    if isinstance(results, (SARIMAX, AutoReg, VAR)):
        raise TypeError(
            f"Expected {_SUPPORTED}; got an unfitted model. Call its fit()."
        )
    model = getattr(results, "model", None) if hasattr(results, "params") else None
    if not isinstance(model, (SARIMAX, AutoReg, VAR)) or isinstance(model, ARDL):
        raise TypeError(f"Expected {_SUPPORTED}; got {type(results).__name__}.")
    if model.endog is None:
        raise ValueError("These results have had their data removed. Fit them again.")
    if isinstance(model, SARIMAX):
        return _state_space(results, model)
    return (
        _vector(results, model) if isinstance(model, VAR) else _scalar(results, model)
    )


def _state_space(results: Any, model: Any) -> Fitted:
    """A regression with ARIMA errors: the regressors are differenced as endog is."""
    if model.time_varying_regression:
        raise ValueError(
            "A SARIMAX with time_varying_regression has no fixed mean to remove. Fit "
            "it with constant coefficients."
        )
    endog, arima = _endog(model), isinstance(model, ARIMA)
    exog = _exog(model)
    powers = np.flatnonzero(model.polynomial_trend)  # of the differenced series
    d, seasonal_d, period = model.k_diff, model.k_seasonal_diff, model.seasonal_periods
    if not model.simple_differencing:  # otherwise the model holds the differences
        values = diff(endog.to_numpy(), d, seasonal_d, period)
        index = endog.index[len(endog) - len(values) :]
        endog = pd.DataFrame(values, index, endog.columns)
        exog = pd.DataFrame(
            diff(exog.to_numpy(), d, seasonal_d, period), columns=exog.columns
        )
    if arima:  # its trend is in levels, and leads its exog
        trend, exog = exog.iloc[:, : model.k_trend], exog.iloc[:, model.k_trend :]
    else:
        time = np.arange(len(endog)) + float(model.trend_offset)
        trend = pd.DataFrame({f"trend.{k}": time**k for k in powers})

    ar, ma = results.polynomial_reduced_ar.real, results.polynomial_reduced_ma.real
    params = dict(zip(model.param_names, np.asarray(results.params), strict=True))
    sigma2 = float(results.scale if model.concentrate_scale else params["sigma2"])

    def autocovariances(nlags: int) -> Array:
        acov = arma_acovf(ar, ma, nlags + 1, sigma2)
        acov[0] += params.get("var.measurement_error", 0.0)
        return acov[:, None, None]

    name = f"{'ARIMA' if arima else 'SARIMAX'}{_orders(model.order)}"
    if any(model.seasonal_order[:3]):
        name += f"x{_orders(model.seasonal_order)}"
    steps = [f"d={d}"] * bool(d) + [f"D={seasonal_d}, s={period}"] * bool(seasonal_d)
    note = f"The series is that of the fitted {name}"
    note += f", differenced ({', '.join(steps)})." if steps else "."
    terms = _terms(trend, exog)
    return Fitted(name, endog, terms, None, -ar[1:, None, None], autocovariances, note)


def _scalar(results: Any, model: Any) -> Fitted:
    endog, exog, lags = _endog(model), _exog(model), list(model.ar_lags or [])
    params = np.asarray(results.params)
    last = len(params) - exog.shape[1]  # deterministic terms, then lags, then exog
    coefs = np.zeros((max(lags, default=0), 1, 1))
    coefs[np.array(lags, dtype=int) - 1, 0, 0] = params[last - len(lags) : last]
    if model.deterministic is not None:
        terms = _terms(model.deterministic.in_sample(), exog)
    else:
        terms = _named_terms(model.trend, len(endog), exog)
        terms |= {"seasonal": model.seasonal, "period": model.period}
    sparse = len(lags) < len(coefs)
    name = f"AutoReg({lags if sparse else len(coefs)})"
    noise, effects = np.array([[results.sigma2]]), params[None, last:]
    return _dynamic(name, endog, terms, coefs, noise, effects @ exog.to_numpy().T, exog)


def _vector(results: Any, model: Any) -> Fitted:
    endog, exog = _endog(model), _exog(model)
    terms = _named_terms(results.trend, len(endog), exog)
    push = results.coefs_exog[:, results.k_trend :] @ exog.to_numpy().T
    name, noise = f"VAR({results.k_ar})", np.asarray(results.sigma_u)
    return _dynamic(name, endog, terms, results.coefs, noise, push, exog)


def _dynamic(
    name: str,
    endog: pd.DataFrame,
    terms: dict[str, Any],
    coefs: Array,
    noise: Array,
    push: Array,
    exog: pd.DataFrame,
) -> Fitted:
    """An autoregression, whose exog enters the equation and so echoes in its lags."""
    note, offset, order = f"The series is that of the fitted {name}.", None, len(coefs)
    if exog.shape[1] and order:
        if spectral_radius(coefs) >= 1:
            raise ValueError(
                f"The fitted {name} is not stationary, so the effect of its exog "
                "never dies out. Difference the series."
            )
        # Before the sample, exog is taken to have stood at its first value.
        start = np.linalg.solve(np.eye(len(noise)) - coefs.sum(axis=0), push[:, 0])
        path = np.vstack([np.tile(start, (order, 1)), push.T])
        stacked = np.hstack(list(coefs[::-1]))
        for t in range(order, len(path)):
            path[t] += stacked @ path[t - order : t].ravel()
        offset = path[order:].T
        note += " Its exog is removed together with its echo through the lags."
    return Fitted(
        name, endog, terms, offset, coefs, lambda n: var_acov(coefs, noise, n), note
    )


def _endog(model: Any) -> pd.DataFrame:
    values = np.asarray(model.endog).reshape(len(model.endog), -1)
    labels = model.data.row_labels
    index = None if labels is None else labels[len(labels) - len(values) :]
    rows = (
        slice(None)
        if index is None
        else read_times(index).arrange(np.isnan(values).T)[0]
    )
    if not isinstance(rows, slice) and (np.diff(rows) < 0).any():
        raise ValueError(
            "The model was fitted to rows that are not in time order. Sort them with "
            ".sort_index(), and fit it again."
        )
    names = model.endog_names
    return pd.DataFrame(values, index, names if isinstance(names, list) else [names])


def _exog(model: Any) -> pd.DataFrame:
    if model.exog is None:
        return pd.DataFrame(np.empty((len(model.endog), 0)))
    values = np.asarray(model.exog, dtype=float).reshape(len(model.endog), -1)
    given = model.data.orig_exog
    names = [f"x{i + 1}" for i in range(values.shape[1])]
    if isinstance(given, pd.Series) and given.name is not None:
        names = [given.name]
    return pd.DataFrame(values, columns=getattr(given, "columns", names))


def _named_terms(trend: str, nobs: int, exog: pd.DataFrame) -> dict[str, Any]:
    if trend == "ctt":
        square = pd.DataFrame({"trend_squared": np.arange(1.0, nobs + 1) ** 2})
        trend, exog = "ct", pd.concat([square, exog], axis=1)
    return {"trend": trend, "exog": _unlabelled(exog)}


def _terms(deterministic: pd.DataFrame, exog: pd.DataFrame) -> dict[str, Any]:
    """Name the constant and the line among the columns; the rest join ``exog``."""
    trend, rest = "", {}
    for name, column in deterministic.items():
        x = column.to_numpy(dtype=float)
        line = np.ptp(np.diff(x)) == 0
        if line and x[0] == x[1] != 0 and not trend:
            trend = "c"
        elif line and "t" not in trend and (trend or x[1] == 2 * x[0] != 0):
            trend += "t"
        else:
            rest[name] = x
    exog = pd.concat([pd.DataFrame(rest, index=exog.index), exog], axis=1)
    return {"trend": trend or "n", "exog": _unlabelled(exog)}


def _unlabelled(exog: pd.DataFrame) -> dict[Any, Array] | None:
    """Named columns without an index, which are matched with endog row by row."""
    columns = {}
    for i, (name, column) in enumerate(exog.items()):
        columns[f"{name}.{i}" if name in columns else name] = column.to_numpy()
    return columns or None


def _orders(orders: Any) -> str:
    return str(tuple(np.asarray(order).tolist() for order in orders))
