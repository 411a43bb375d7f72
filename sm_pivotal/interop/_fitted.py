"""The series that a fitted statsmodels model treats as stationary."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Model
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.deterministic import DeterministicProcess, Seasonality, TimeTrend
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.tools import diff
from statsmodels.tsa.vector_ar.var_model import VAR

from ..core._typing import Array
from ..core.prediction._var import spectral_radius, var_acov
from ..data._differences import Differences
from ..data._sample import SampleSpec
from ..data.containers._table import read_table
from ..data.time._labels import read_times
from ._exog_effect import exog_effect

_SUPPORTED = "the results of a fitted statsmodels ARIMA, SARIMAX, AutoReg or VAR"


@dataclass(frozen=True)
class FittedModel:
    """A fitted model, in the package's terms.

    Attributes
    ----------
    description : str
        Such as "ARIMA(1, 1, 0)".
    endog : DataFrame
        Its series, differenced as it differences them.
    terms : dict
        The ``trend``, ``seasonal``, ``period`` and ``exog`` that match its own.
    offset : callable or None
        Gives the part (d, N) of its mean that those terms cannot express, if any.
    coefs : ndarray
        Its autoregressive coefficients (p, d, d).
    autocovariances : callable
        From the number of lags to those that it implies.
    note : str
        What was done to the series.
    differences : Differences
        Those that ``endog`` is, of the series that the model was given.
    levels : callable or None
        Gives that series and its regressors, if the model has differences.
    """

    description: str
    endog: pd.DataFrame
    terms: dict[str, Any]
    offset: Callable[[], Array] | None
    coefs: Array
    autocovariances: Callable[[int], Array]
    note: str
    differences: Differences = field(default_factory=Differences)
    levels: Callable[[], tuple[pd.DataFrame, dict[Any, Array] | None]] | None = None

    def acov(self, nlags: int) -> Array:
        """The implied autocovariances (nlags + 1, d, d)."""
        if spectral_radius(self.coefs) >= 1:
            raise ValueError(
                f"The fitted {self.description} is not stationary, so it implies no "
                "autocovariances. Difference the series, or enforce stationarity."
            )
        return self.autocovariances(nlags)


def read_fitted(results: Any) -> FittedModel:
    """Read any supported results."""
    results, model = results_and_model(results)
    if not isinstance(model, (SARIMAX, AutoReg, VAR)) or isinstance(model, ARDL):
        raise TypeError(f"Expected {_SUPPORTED}; got {type(results).__name__}.")
    if isinstance(model, SARIMAX):
        return _state_space(results, model)
    return (
        _vector(results, model) if isinstance(model, VAR) else _scalar(results, model)
    )


def results_and_model(results: Any) -> tuple[Any, Any]:
    """The results, taken out of any pmdarima fit, and their statsmodels model."""
    if type(results).__module__.startswith("pmdarima"):
        results = results.steps_[-1][1] if hasattr(results, "steps_") else results
        results = getattr(results, "model_", results)
        results = getattr(results, "arima_res_", results)
    unfitted = type(results).__module__.startswith("pmdarima")
    if unfitted or isinstance(results, Model):
        raise TypeError(
            f"Expected {_SUPPORTED}; got an unfitted model. Call its fit()."
        )
    model = getattr(results, "model", None)
    if not isinstance(model, Model):
        return results, None
    if model.endog is None:
        raise ValueError("These results have had their data removed. Fit them again.")
    return results, model


def _state_space(results: Any, model: Any) -> FittedModel:
    """A regression with ARIMA errors: the regressors are differenced as endog is."""
    if model.time_varying_regression:
        raise ValueError(
            "A SARIMAX with time_varying_regression has no fixed mean to remove. Fit "
            "it with constant coefficients."
        )
    endog = model_series(model, model.endog, model.endog_names)
    arima = isinstance(model, ARIMA)
    exog = _exog(model)
    powers = np.flatnonzero(model.polynomial_trend)  # of the differenced series
    if not model.hamilton_representation:  # the lags turn a power into all lower ones
        powers = np.arange(powers.max(initial=-1) + 1)
    d, seasonal_d, period = model.k_diff, model.k_seasonal_diff, model.seasonal_periods
    differences = np.ones(1)  # the filter that the measurement error goes through
    if model.simple_differencing:  # the model holds the differences
        _check_differences(model, endog)
    else:
        size = d + seasonal_d * period
        differences = diff(np.eye(2 * size + 1)[size], d, seasonal_d, period)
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
    scale = float(results.scale) if model.concentrate_scale else 1.0
    sigma2 = scale * params.get("sigma2", float(model.state_error))
    # Under concentrate_scale its name is that of a signal-to-noise ratio.
    error = scale * sum(
        v for k, v in params.items() if k.endswith(".measurement_error")
    )

    def autocovariances(nlags: int) -> Array:
        acov = sigma2 * arma_acovf(ar, ma, nlags + 1)
        acov += error * arma_acovf(np.ones(1), differences, nlags + 1)
        return acov[:, None, None]

    name = f"{'ARIMA' if arima else 'SARIMAX'}{_orders(model.order)}"
    if any(model.seasonal_order[:3]):
        name += f"x{_orders(model.seasonal_order)}"
    taken = Differences(d, seasonal_d, period if seasonal_d else None)
    note = f"The series is that of the fitted {name}"
    note += f", differenced ({taken})." if taken else "."
    terms, coefs = _terms(trend, exog), -ar[1:, None, None]
    levels = partial(_levels, model) if taken else None
    return FittedModel(
        name, endog, terms, None, coefs, autocovariances, note, taken, levels
    )


def _levels(model: Any) -> tuple[pd.DataFrame, dict[Any, Array] | None]:
    """The series and the regressors of a SARIMAX, before its differences."""
    given = model.data.orig_endog
    values = np.asarray(given, dtype=float).reshape(len(given), 1)
    name = read_table(given, "endog").names[0]
    endog = pd.DataFrame(values, getattr(given, "index", None), [name])
    if model.data.orig_exog is None:
        return endog, None
    exog = pd.DataFrame(model.data.orig_exog).astype(float)
    first = model.k_trend if isinstance(model, ARIMA) else 0  # its trend leads its exog
    return endog, _unlabelled(exog.iloc[:, first:])


def _check_differences(model: Any, held: pd.DataFrame) -> None:
    given = np.asarray(model.data.orig_endog)
    if given.dtype.kind in "bu":
        d = model.k_diff
        seasonal_d = model.k_seasonal_diff
        period = model.seasonal_periods
        right = diff(given.astype(float).ravel(), d, seasonal_d, period)
        if not np.array_equal(right, held.to_numpy().ravel()):
            raise ValueError(
                f"statsmodels took the differences in the dtype {given.dtype}, which "
                "has no negative numbers. Fit the model to .astype(float)."
            )


def _scalar(results: Any, model: Any) -> FittedModel:
    endog, exog = model_series(model, model.endog, model.endog_names), _exog(model)
    lags, params = list(model.ar_lags or []), np.asarray(results.params)
    last = len(params) - exog.shape[1]  # deterministic terms, then lags, then exog
    coefs = np.zeros((max(lags, default=0), 1, 1))
    coefs[np.array(lags, dtype=int) - 1, 0, 0] = params[last - len(lags) : last]
    effects, regressors = params[last:], exog.to_numpy()
    if model.deterministic is not None:
        given = model.deterministic.in_sample()
        terms, design = _terms(given, exog), given.to_numpy(float)
        filtered = _changed_by_lags(design)
        effects = np.append(params[: design.shape[1]][filtered], effects)
        regressors = np.column_stack([design[:, filtered], regressors])
    else:
        # The lags turn a slope into a line with an intercept.
        trend = "ct" if model.trend == "t" and lags else model.trend
        terms = _named_terms(trend, len(endog), exog)
        terms |= {"seasonal": model.seasonal, "period": model.period}
    name = f"AutoReg({lags if len(lags) < len(coefs) else len(coefs)})"
    residuals = autoreg_endog(model) - autoreg_regressors(model) @ params
    noise = np.array([[np.mean(residuals**2)]])
    return _dynamic(name, endog, terms, coefs, noise, effects[None], regressors.T)


def autoreg_endog(model: Any) -> Array:
    """The values (n,) that an AutoReg explains, which start after ``hold_back``."""
    return np.asarray(model.endog, dtype=float).ravel()[_held_back(model) :]


def autoreg_regressors(model: Any) -> Array:
    """An AutoReg's regressors (n, k) for those values, in the order of its parameters.

    Its own ``predict``, and so its ``resid`` and ``sigma2``, fail on row numbers that
    do not start at 0.
    """
    values = np.asarray(model.endog, dtype=float).ravel()
    deterministic = model.deterministic
    if deterministic is None:
        terms = [TimeTrend.from_string(model.trend)]
        terms += [Seasonality(model.period)] if model.seasonal else []
        rows = pd.RangeIndex(len(values))
        deterministic = DeterministicProcess(rows, additional_terms=terms)
    lags = [np.roll(values, lag) for lag in model.ar_lags or []]
    columns = deterministic.in_sample().to_numpy(float), *lags, _exog(model).to_numpy()
    return np.column_stack(columns)[_held_back(model) :]


def _held_back(model: Any) -> int:
    return int(model.hold_back or max(model.ar_lags or [0]))


def _changed_by_lags(design: Array) -> Array:
    """Mark all deterministic terms if their lags leave their span, or else none."""
    scaled = design / np.abs(design).max(axis=0, initial=1e-300)
    past, now = scaled[:-1], scaled[1:]
    left = past - now @ np.linalg.lstsq(now, past, rcond=None)[0]
    return np.full(design.shape[1], np.abs(left).max(initial=0) > 1e-8)


def _vector(results: Any, model: Any) -> FittedModel:
    # After reorder(), only the results have the series in their own order.
    endog, exog = model_series(model, results.endog, list(results.names)), _exog(model)
    terms = _named_terms(results.trend, len(endog), exog)
    effects = results.coefs_exog[:, results.k_trend :]
    name, noise = f"VAR({results.k_ar})", np.asarray(results.sigma_u)
    return _dynamic(
        name, endog, terms, results.coefs, noise, effects, exog.to_numpy().T
    )


def _dynamic(
    name: str,
    endog: pd.DataFrame,
    terms: dict[str, Any],
    coefs: Array,
    noise: Array,
    effects: Array,
    exog: Array,
) -> FittedModel:
    """An autoregression, whose exog also acts through the autoregressive terms."""

    def effect() -> Array:
        if spectral_radius(coefs) >= 1:
            raise ValueError(
                f"The fitted {name} is not stationary, so the effect of its exog "
                "never dies out. Difference the series."
            )
        table = read_table(endog.to_numpy(), "endog")
        remove = SampleSpec(**terms).rows_and_terms(table)[1].remove
        return exog_effect(table.values, coefs, noise, effects, exog, remove)

    note, offset = f"The series is that of the fitted {name}.", None
    if len(exog) and len(coefs):
        offset = effect
        note += " The effect of its exog is removed, also through the lags."
    return FittedModel(
        name, endog, terms, offset, coefs, lambda n: var_acov(coefs, noise, n), note
    )


def model_series(model: Any, values: Any, names: Any) -> pd.DataFrame:
    """The last rows of a model's data, under their labels; these must be in order."""
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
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
