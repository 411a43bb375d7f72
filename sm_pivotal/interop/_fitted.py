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
        Takes a number of lags, and gives the autocovariances that the model implies.
    note : str
        What was done to the series.
    differences : Differences
        The differences that lead from the series that the model was given to ``endog``.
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
        return _read_sarimax(results, model)
    if isinstance(model, VAR):
        return _read_var(results, model)
    return _read_autoreg(results, model)


def results_and_model(results: Any) -> tuple[Any, Any]:
    """The results, taken out of any pmdarima fit, and their statsmodels model."""
    if type(results).__module__.startswith("pmdarima"):
        if hasattr(results, "steps_"):  # a Pipeline ends with its estimator
            _, results = results.steps_[-1]
        results = getattr(results, "model_", results)  # an AutoARIMA holds an ARIMA
        results = getattr(results, "arima_res_", results)
    unfitted = type(results).__module__.startswith("pmdarima")
    if unfitted or isinstance(results, Model):
        raise TypeError(
            "Expected the results of a fitted model, such as an ARIMA, SARIMAX, "
            "AutoReg or VAR; got an unfitted model. Call its fit()."
        )
    model = getattr(results, "model", None)
    if not isinstance(model, Model):
        return results, None
    if model.endog is None:
        raise ValueError("These results have had their data removed. Fit them again.")
    return results, model


def _read_sarimax(results: Any, model: Any) -> FittedModel:
    """A regression with ARIMA errors: the regressors are differenced as endog is."""
    if model.time_varying_regression:
        raise ValueError(
            "A SARIMAX with time_varying_regression has no fixed mean to remove. Fit "
            "it with constant coefficients."
        )
    endog = model_series(model, model.endog, model.endog_names)
    exog = _exog(model)
    if model.simple_differencing:  # the model already holds the differences
        _check_differences(model, endog)
    else:
        values = _difference(model, endog.to_numpy())
        index = endog.index[len(endog) - len(values) :]
        endog = pd.DataFrame(values, index, endog.columns)
        exog = pd.DataFrame(_difference(model, exog.to_numpy()), columns=exog.columns)
    if isinstance(model, ARIMA):  # its trend is in levels, in the first columns of exog
        trend = exog.iloc[:, : model.k_trend]
        exog = exog.iloc[:, model.k_trend :]
    else:
        trend = _sarimax_trend(model, len(endog))

    name = _sarimax_name(model)
    period = model.seasonal_periods if model.k_seasonal_diff else None
    taken = Differences(model.k_diff, model.k_seasonal_diff, period)
    note = f"The series is that of the fitted {name}"
    note += f", differenced ({taken})." if taken else "."
    ar_polynomial = results.polynomial_reduced_ar.real  # 1 - a[1] L - ... - a[p] L^p
    return FittedModel(
        description=name,
        endog=endog,
        terms=_terms(trend, exog),
        offset=None,
        coefs=-ar_polynomial[1:, None, None],
        autocovariances=_sarimax_autocovariances(results, model),
        note=note,
        differences=taken,
        levels=partial(_levels, model) if taken else None,
    )


def _difference(model: Any, values: Array) -> Array:
    """Take a SARIMAX's ordinary and seasonal differences of some values."""
    return diff(values, model.k_diff, model.k_seasonal_diff, model.seasonal_periods)


def _sarimax_trend(model: Any, nobs: int) -> pd.DataFrame:
    """The powers of time in the mean of a SARIMAX's differenced series."""
    powers = np.flatnonzero(model.polynomial_trend)
    if not model.hamilton_representation:
        # The autoregressive terms turn a power of time into all lower ones too.
        powers = np.arange(powers.max(initial=-1) + 1)
    time = np.arange(nobs) + float(model.trend_offset)
    return pd.DataFrame({f"trend.{power}": time**power for power in powers})


def _sarimax_name(model: Any) -> str:
    """Such as 'ARIMA(1, 1, 0)x(0, 1, 1, 12)'."""
    kind = "ARIMA" if isinstance(model, ARIMA) else "SARIMAX"
    name = f"{kind}{_format_orders(model.order)}"
    *seasonal_orders, _period = model.seasonal_order
    if any(seasonal_orders):
        name += f"x{_format_orders(model.seasonal_order)}"
    return name


def _sarimax_autocovariances(results: Any, model: Any) -> Callable[[int], Array]:
    """The function that gives the autocovariances of a SARIMAX's differenced series.

    They are those of its ARMA, plus those of any measurement error. That is white
    noise, which the differences turn into a moving average.
    """
    ar_polynomial = results.polynomial_reduced_ar.real
    ma_polynomial = results.polynomial_reduced_ma.real
    error_polynomial = np.ones(1)
    if not model.simple_differencing:
        # The differences of a unit impulse are the coefficients of their polynomial.
        degree = model.k_diff + model.k_seasonal_diff * model.seasonal_periods
        error_polynomial = _difference(model, np.eye(2 * degree + 1)[degree])

    params = dict(zip(model.param_names, np.asarray(results.params), strict=True))
    scale = float(results.scale) if model.concentrate_scale else 1.0
    shock_variance = scale * params.get("sigma2", float(model.state_error))
    # The parameter's name starts with "var", or under concentrate_scale with "snr".
    error_variance = scale * sum(
        params[name] for name in params if name.endswith(".measurement_error")
    )

    def autocovariances(nlags: int) -> Array:
        acov = shock_variance * arma_acovf(ar_polynomial, ma_polynomial, nlags + 1)
        acov += error_variance * arma_acovf(np.ones(1), error_polynomial, nlags + 1)
        return acov[:, None, None]

    return autocovariances


def _levels(model: Any) -> tuple[pd.DataFrame, dict[Any, Array] | None]:
    """The series and the regressors of a SARIMAX, before its differences."""
    given = model.data.orig_endog
    values = np.asarray(given, dtype=float).reshape(len(given), 1)
    name = read_table(given, "endog").names[0]
    endog = pd.DataFrame(values, getattr(given, "index", None), [name])
    if model.data.orig_exog is None:
        return endog, None
    exog = pd.DataFrame(model.data.orig_exog).astype(float)
    if isinstance(model, ARIMA):  # the first columns of its exog are its trend
        exog = exog.iloc[:, model.k_trend :]
    return endog, _unlabelled(exog)


def _check_differences(model: Any, held: pd.DataFrame) -> None:
    """Raise if the differences that a model holds wrapped around below zero."""
    given = np.asarray(model.data.orig_endog)
    if given.dtype.kind in "bu":  # booleans and unsigned integers
        true_differences = _difference(model, given.astype(float).ravel())
        if not np.array_equal(true_differences, held.to_numpy().ravel()):
            raise ValueError(
                f"statsmodels took the differences in the dtype {given.dtype}, which "
                "has no negative numbers. Fit the model to .astype(float)."
            )


def _read_autoreg(results: Any, model: Any) -> FittedModel:
    """An AutoReg, whose parameters are its deterministic terms, lags and exog."""
    endog = model_series(model, model.endog, model.endog_names)
    exog = _exog(model)
    lags = list(model.ar_lags or [])
    params = np.asarray(results.params)
    exog_start = len(params) - exog.shape[1]
    lags_start = exog_start - len(lags)
    coefs = np.zeros((max(lags, default=0), 1, 1))
    coefs[np.array(lags, dtype=int) - 1, 0, 0] = params[lags_start:exog_start]
    effects = params[exog_start:]
    regressors = exog.to_numpy()

    if model.deterministic is not None:
        deterministic = model.deterministic.in_sample()
        terms = _terms(deterministic, exog)
        design = deterministic.to_numpy(float)
        # If the lags change any of these terms, all of them act as regressors do.
        as_regressors = np.full(design.shape[1], _changed_by_lags(design))
        effects = np.append(params[: design.shape[1]][as_regressors], effects)
        regressors = np.column_stack([design[:, as_regressors], regressors])
    else:
        # The lags turn a slope into a line with an intercept.
        trend = "ct" if model.trend == "t" and lags else model.trend
        terms = _named_terms(trend, len(endog), exog)
        terms |= {"seasonal": model.seasonal, "period": model.period}

    skips_lags = len(lags) < len(coefs)
    name = f"AutoReg({lags if skips_lags else len(coefs)})"
    residuals = endog.to_numpy()[model.hold_back :, 0] - fitted_values(model, params)
    noise = np.array([[np.mean(residuals**2)]])
    return _autoregression(
        name, endog, terms, coefs, noise, effects[None], regressors.T
    )


def fitted_values(model: Any, params: Array) -> Array:
    """The one-step forecasts of an AutoReg, ARDL or UECM, after its ``hold_back``.

    The results' own, and so their ``resid`` and ``sigma2``, fail on row numbers that do
    not start at 0.
    """
    nobs = len(model.endog)
    forecasts = np.asarray(model.predict(params, start=0, end=nobs - 1))
    return forecasts[model.hold_back - nobs :]


def _changed_by_lags(design: Array) -> bool:
    """Whether the lag of some deterministic term (N, k) is no combination of them."""
    scaled = design / np.abs(design).max(axis=0, initial=1e-300)
    past = scaled[:-1]
    now = scaled[1:]
    unexplained = past - now @ np.linalg.lstsq(now, past, rcond=None)[0]
    return bool(np.abs(unexplained).max(initial=0) > 1e-8)


def _read_var(results: Any, model: Any) -> FittedModel:
    # After reorder(), only the results have the series in their own order.
    endog = model_series(model, results.endog, list(results.names))
    exog = _exog(model)
    return _autoregression(
        name=f"VAR({results.k_ar})",
        endog=endog,
        terms=_named_terms(results.trend, len(endog), exog),
        coefs=results.coefs,
        noise=np.asarray(results.sigma_u),
        effects=results.coefs_exog[:, results.k_trend :],
        exog=exog.to_numpy().T,
    )


def _autoregression(
    name: str,
    endog: pd.DataFrame,
    terms: dict[str, Any],
    coefs: Array,
    noise: Array,
    effects: Array,
    exog: Array,
) -> FittedModel:
    """An autoregression, whose exog also acts through the autoregressive terms.

    ``noise`` (d, d) is the covariance of its shocks, and ``effects`` (d, k) are the
    coefficients of ``exog`` (k, N).
    """

    def effect() -> Array:
        if spectral_radius(coefs) >= 1:
            raise ValueError(
                f"The fitted {name} is not stationary, so the effect of its exog "
                "never dies out. Difference the series."
            )
        table = read_table(endog.to_numpy(), "endog")
        _, projection = SampleSpec(**terms).rows_and_terms(table)
        return exog_effect(table.values, coefs, noise, effects, exog, projection.remove)

    note = f"The series is that of the fitted {name}."
    offset = None
    if len(exog) and len(coefs):
        offset = effect
        note += " The effect of its exog is removed, also through the lags."
    autocovariances = partial(var_acov, coefs, noise)
    return FittedModel(name, endog, terms, offset, coefs, autocovariances, note)


def model_series(model: Any, values: Any, names: Any) -> pd.DataFrame:
    """The last rows of a model's data, under their labels; these must be in order."""
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    labels = model.data.row_labels
    index = None
    if labels is not None:
        index = labels[len(labels) - len(values) :]
        _check_time_order(index, values)
    return pd.DataFrame(values, index, names if isinstance(names, list) else [names])


def _check_time_order(index: pd.Index, values: Array) -> None:
    """Raise if the rows of a model's values (N, d) would have to be sorted."""
    rows, _ = read_times(index).arrange(np.isnan(values).T)
    if not isinstance(rows, slice) and (np.diff(rows) < 0).any():
        raise ValueError(
            "The model was fitted to rows that are not in time order. Sort them with "
            ".sort_index(), and fit it again."
        )


def _exog(model: Any) -> pd.DataFrame:
    """A model's regressors under their names; without columns if it has none."""
    if model.exog is None:
        return pd.DataFrame(np.empty((len(model.endog), 0)))
    values = np.asarray(model.exog, dtype=float).reshape(len(model.endog), -1)
    given = model.data.orig_exog
    names = [f"x{i + 1}" for i in range(values.shape[1])]
    if isinstance(given, pd.Series) and given.name is not None:
        names = [given.name]
    return pd.DataFrame(values, columns=getattr(given, "columns", names))


def _named_terms(trend: str, nobs: int, exog: pd.DataFrame) -> dict[str, Any]:
    """The terms for one of statsmodels' trend names; a square joins ``exog``."""
    if trend == "ctt":
        square = pd.DataFrame({"trend_squared": np.arange(1.0, nobs + 1) ** 2})
        exog = pd.concat([square, exog], axis=1)
        trend = "ct"
    return {"trend": trend, "exog": _unlabelled(exog)}


def _terms(deterministic: pd.DataFrame, exog: pd.DataFrame) -> dict[str, Any]:
    """Name the constant and the line among the columns; the rest join ``exog``."""
    trend = ""
    other_columns = {}
    for name, column in deterministic.items():
        values = column.to_numpy(dtype=float)
        is_line = np.ptp(np.diff(values)) == 0
        is_constant = is_line and values[0] == values[1] != 0
        # Without a constant, "t" spans only the multiples of 1, 2, 3, ...
        counts_from_one = is_line and values[1] == 2 * values[0] != 0
        if is_constant and trend == "":
            trend = "c"
        elif is_line and trend == "c":
            trend = "ct"
        elif counts_from_one and trend == "":
            trend = "t"
        else:
            other_columns[name] = values
    exog = pd.concat([pd.DataFrame(other_columns, index=exog.index), exog], axis=1)
    return {"trend": trend or "n", "exog": _unlabelled(exog)}


def _unlabelled(exog: pd.DataFrame) -> dict[Any, Array] | None:
    """Named columns without an index, which are matched with endog row by row."""
    columns = {}
    for position, (name, column) in enumerate(exog.items()):
        unique_name = f"{name}.{position}" if name in columns else name
        columns[unique_name] = column.to_numpy()
    return columns or None


def _format_orders(orders: Any) -> str:
    """Such as '(1, 1, 0)', or '([1, 3], 0, 0)' for chosen lags."""
    return str(tuple(np.asarray(order).tolist() for order in orders))
