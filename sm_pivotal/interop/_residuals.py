"""The residuals of a fitted model, with what a check must know about the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, WLS
from statsmodels.tsa import api as tsa
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing

from ..core._typing import Array
from ..tools._text import quote
from . import _parameters as parameters
from ._advice import how_to_add_a_mean, how_to_pass_residuals
from ._derivatives import count_fitted_weights, fitted_directions
from ._dropped_rows import kept_positions, labels_with_dropped_rows, with_dropped_rows
from ._fitted import fitted_values, model_series, read_fitted, results_and_model
from ._start_up import (
    continues_a_sample,
    diffuse_rows,
    forecasts_across_gaps,
    unsettled_rows,
)

_USUAL_LIKELIHOOD = "the usual Gaussian likelihood"
# Errors below this share of the largest value of a series are rounding errors.
_ROUNDING = 1e-14
# Beyond this shift of its statistic, in standard deviations, a test misses its level.
_LARGEST_SHIFT = 0.75


@dataclass(frozen=True)
class ModelResiduals:
    """What a residual check needs.

    One of ``responses``, ``design`` and ``model_df`` says how the fit has moved the
    residuals. With none, the test allows for no fit. With ``design`` and another, the
    residuals are tested in both ways.

    Attributes
    ----------
    description : str
        Such as "ARIMA(1, 1, 0)"; empty for plain residuals.
    values : DataFrame
        The one-step residuals without the start-up rows, and NaN where there are none.
    data : DataFrame
        The series whose likelihood the model has.
    dropped : int
        The number of start-up rows.
    period : int
        The seasonal period, which the default lags reach.
    other_period : int
        The longest of the model's other seasons, which they need not reach.
    estimated : float
        The share of the rows on which the parameters were estimated; 0 if given.
    paired : float
        The share of the fitted rows that have a residual, and one in the row before.
    likelihood : str
        Its kind. Information criteria can be compared only within one kind.
    criterion_nobs : int or None
        The rows that those criteria count, where they may differ from ``values``.
    mean_remedy : str
        The term that would take up a mean of the residuals; empty if it is there.
    responses : callable or None
        From m to the derivative (m, d, k) of the residuals' covariances with their own
        past by one equation's free parameters, up to a factor for each.
    terms : dict or None
        Without ``design``, the deterministic terms that were estimated.
    design : ndarray or None
        The regressors (N, k), or the derivatives of the residuals by the parameters.
    model_df : int
        The number of AR and MA parameters, if nothing more is known.
    """

    description: str
    values: pd.DataFrame
    data: pd.DataFrame
    dropped: int = 0
    period: int = 0
    other_period: int = 0
    estimated: float = 1.0
    paired: float = 1.0
    likelihood: str = _USUAL_LIKELIHOOD
    criterion_nobs: int | None = None
    mean_remedy: str = ""
    responses: Callable[[int], Array] | None = None
    terms: dict[str, Any] | None = None
    design: Array | None = None
    model_df: int = 0

    def responses_to(self, nlags: int) -> Array:
        """``responses`` up to a lag, with no columns if there are none."""
        if self.responses is None:
            return np.zeros((nlags, self.values.shape[1], 0))
        return self.responses(nlags)


def read_residuals(results: Any) -> ModelResiduals:
    """The residuals of any supported results."""
    results, model = results_and_model(results)
    kinds = [kind for kind in type(model).__mro__ if kind in READERS]
    # Forecasters and order selections hold a model too, but have no residuals.
    if not kinds or "resid" not in dir(results):
        raise _unreadable(results, model)
    residuals = READERS[kinds[0]](results, model)
    if residuals.estimated:
        return residuals
    return replace(residuals, responses=None, terms=None, design=None, model_df=0)


def _unreadable(results: Any, model: Any, kind: str = "") -> TypeError:
    kind = kind or type(results).__name__
    if kind.startswith("RegressionResults"):  # Several models share this class.
        kind = f"{type(model).__name__} fit"
    return TypeError(
        f"check_residuals cannot read this {kind}. "
        f"{how_to_pass_residuals(results, model)}"
    )


def _labelled(results: Any, model: Any, errors: Any) -> ModelResiduals:
    """The errors of the last rows under their labels, and what every model tells."""
    name = type(model).__name__
    names = getattr(results, "names", model.endog_names)
    data = model_series(model, getattr(results, "endog", model.endog), names)
    values = model_series(model, errors, names)
    _refuse_without_errors(values, data)
    dropped = len(data) - len(values)
    values.index = data.index[dropped:]
    return ModelResiduals(
        name,
        values,
        data,
        dropped,
        period=getattr(model, "seasonal_periods", None) or 0,
        likelihood=f"the likelihood of {name}",
        mean_remedy=how_to_add_a_mean(model),
    )


def _refuse_without_errors(errors: pd.DataFrame, data: pd.DataFrame) -> None:
    largest_errors = errors.abs().max().to_numpy()
    if np.isnan(largest_errors).any():
        raise ValueError(
            "The model's residuals are all NaN, so its fit has failed. Look for NaN in "
            "its data and params. Pass start_params to fit(), or fit a simpler model."
        )
    exact = largest_errors <= _ROUNDING * data.abs().max().to_numpy()
    if exact.any():
        raise ValueError(
            f"The model fits {quote(data.columns[exact.argmax()])} exactly, so its "
            "residuals are rounding errors, and there is nothing to test. See whether "
            "the series is constant, or follows from the regressors by definition."
        )


def _regression(results: Any, model: Any) -> ModelResiduals:
    residuals = _labelled(results, model, results.resid)
    values = residuals.values.copy()
    values.iloc[:, 0] = np.asarray(results.wresid)
    design = np.asarray(model.wexog)
    estimated = parameters.estimated_by_least_squares(design, values.to_numpy())
    positions = kept_positions(model)
    if positions[-1] >= len(positions):
        # The rows that the regression dropped keep their place, so that no lag slips.
        labels = model.data.row_labels
        values = pd.DataFrame(
            with_dropped_rows(values.to_numpy(), positions),
            None if labels is None else labels_with_dropped_rows(labels, positions),
            values.columns,
        )
        design = with_dropped_rows(design, positions)
    return replace(
        residuals,
        values=values,
        estimated=estimated,
        likelihood=f"{residuals.likelihood} (whose criteria do not count the variance)",
        design=design,
    )


def _distributed_lags(results: Any, model: Any) -> ModelResiduals:
    """An AutoReg, ARDL or UECM, as a regression.

    ``results.resid`` is not used, since that of a UECM is wrong in statsmodels 0.14.
    """
    endog = np.ravel(model.endog).astype(float)
    size = len(endog) - model.hold_back
    # A prediction is linear in the parameters, so each unit vector gives a regressor.
    columns = [fitted_values(model, unit) for unit in np.eye(len(results.params))]
    design = np.reshape(columns, (-1, size)).T
    target = np.diff(endog) if isinstance(model, tsa.UECM) else endog
    errors = target[-size:] - design @ np.asarray(results.params)
    return replace(
        _labelled(results, model, errors),
        period=model.period if model.seasonal else 0,
        other_period=model.period or 0,
        estimated=parameters.estimated_by_least_squares(design, errors[:, None]),
        likelihood=_USUAL_LIKELIHOOD,
        criterion_nobs=int(results.nobs),
        design=design,
    )


def _autoreg(results: Any, model: Any) -> ModelResiduals:
    residuals = _distributed_lags(results, model)
    return _as_autoregression(residuals, results, model, model.ar_lags or [])


def _var(results: Any, model: Any) -> ModelResiduals:
    design = np.asarray(results.endog_lagged)
    residuals = replace(_labelled(results, model, results.resid), design=design)
    lags = [*range(1, results.k_ar + 1)]
    residuals = _as_autoregression(residuals, results, model, lags)
    return replace(residuals, design=design) if _is_crowded(results) else residuals


def _is_crowded(results: Any) -> bool:
    """Whether a VAR or VECM has too many parameters for the portmanteau test alone.

    With d series, p lags and k = d p + 1 regressors, the d ** 2 p correlations after
    lag p have a variance that is too large by a share of about k / N. Up to lag 2 p,
    that shifts the statistic by d sqrt(p / 2) k / N of its standard deviations.
    """
    dim, order = results.neqs, results.k_ar
    shift = dim * np.sqrt(order / 2) * (dim * order + 1) / results.nobs
    return bool(shift > _LARGEST_SHIFT)


def _as_autoregression(
    residuals: ModelResiduals, results: Any, model: Any, lags: list[int]
) -> ModelResiduals:
    """Without regressors, the effect of the fit follows from the coefficients."""
    fitted = read_fitted(results)
    residuals = replace(residuals, description=fitted.description)
    if model.exog is not None or fitted.offset:
        return residuals
    responses = partial(parameters.var_responses, fitted.coefs, lags)
    return replace(residuals, responses=responses, terms=fitted.terms, design=None)


def _vecm(results: Any, model: Any) -> ModelResiduals:
    if model.exog is not None:
        raise _unreadable(results, model, "VECM with exog")
    # Each equation has the lagged differences, and a loading on each relation.
    per_equation = results.neqs * (results.k_ar - 1) + results.coint_rank
    seasons = {"trend": "c", "exog": None, "seasonal": True, "period": model.seasons}
    return replace(
        _labelled(results, model, results.resid),
        other_period=model.seasons,
        terms=seasons if model.seasons > 1 else None,
        model_df=results.neqs * per_equation,
        design=_vecm_regressors(results) if _is_crowded(results) else None,
    )


def _vecm_regressors(results: Any) -> Array:
    """The cointegrating relations, up to a constant, and the lagged differences."""
    levels = results.y_all.T
    nobs, order = results.nobs, results.k_ar
    relations = levels[order - 1 : -1] @ results.beta
    if "li" in results.deterministic:
        relations += np.arange(nobs)[:, None] * results.lin_trend_coint
    differences = np.diff(levels, axis=0)
    lagged = [differences[-nobs - lag : -lag] for lag in range(1, order)]
    return np.column_stack([relations, *lagged])


def _varmax(results: Any, model: Any) -> ModelResiduals:
    _refuse_unless_arma(results, model, exog=bool(model.k_exog))
    dynamics = [name for name in _free_names(results, model) if name.startswith("L")]
    residuals = _one_step_errors(results, model)
    return replace(
        residuals,
        likelihood=f"{residuals.likelihood} of a VARMAX",
        estimated=parameters.estimated_by_likelihood(results, model, dynamics),
        model_df=len(dynamics),
    )


def _sarimax(results: Any, model: Any) -> ModelResiduals:
    _refuse_unless_arma(results, model, exog=False)
    residuals = _one_step_errors(results, model)
    if model.time_varying_regression:
        return _by_derivatives(residuals, results, model)
    fitted = read_fitted(results)
    free = _free_names(results, model)
    dynamics = list(filter(parameters.ARMA_PARAMETER.fullmatch, free))
    return replace(
        residuals,
        description=fitted.description,
        data=fitted.endog,
        estimated=parameters.estimated_by_likelihood(results, model, dynamics or free),
        responses=partial(parameters.arma_responses, results, model),
        # Regressors in the state are estimated from the past alone, which adds no bias.
        terms=None if model.state_regression else fitted.terms,
    )


def _components(results: Any, model: Any) -> ModelResiduals:
    longest = max(model.freq_seasonal_periods, default=0)
    residuals = replace(_one_step_errors(results, model), other_period=round(longest))
    return _by_derivatives(residuals, results, model)


def _smoothing(results: Any, model: Any) -> ModelResiduals:
    residuals = _labelled(results, model, results.resid)
    if isinstance(model, ExponentialSmoothing):
        residuals = replace(residuals, values=_without_gaps(residuals, results, model))
    free = _free_names(results, model)
    fitted_seasons = any(name.startswith("initial_seasonal") for name in free)
    if not fitted_seasons or model.seasonal == "mul":
        return _by_derivatives(residuals, results, model)
    estimated = parameters.estimated_by_likelihood(results, model, free)
    if not estimated:
        return replace(residuals, estimated=0.0)
    # With estimated additive seasons, the derivatives make the test reject too often.
    # The plain residuals are tested, with the bias that seasonal dummies would cause.
    trend = "ct" if model.trend else "c"
    return replace(
        residuals,
        estimated=estimated,
        terms={
            "trend": trend,
            "exog": None,
            "seasonal": True,
            "period": residuals.period,
        },
        model_df=count_fitted_weights(
            results, model, residuals.values.to_numpy()[:, 0]
        ),
    )


# Every kind of model that is accepted. Each has a row in the study of size and power.
READERS: dict[type, Callable[[Any, Any], ModelResiduals]] = {
    OLS: _regression,
    WLS: _regression,
    tsa.AutoReg: _autoreg,
    tsa.ARDL: _distributed_lags,
    tsa.UECM: _distributed_lags,
    tsa.VAR: _var,
    tsa.VECM: _vecm,
    tsa.VARMAX: _varmax,
    tsa.ARIMA: _sarimax,
    tsa.SARIMAX: _sarimax,
    tsa.UnobservedComponents: _components,
    tsa.ETSModel: _smoothing,
    ExponentialSmoothing: _smoothing,
}


def _free_names(results: Any, model: Any) -> list[str]:
    return [name for name in model.param_names if name not in results.fixed_params]


def _refuse_unless_arma(results: Any, model: Any, exog: bool) -> None:
    if exog or model.measurement_error:
        raise ValueError(
            f"With {'exog' if exog else 'measurement_error'}, the residuals' "
            "dependence on the parameters is not that of an ARMA model. Check the "
            f"equivalent {'VAR' if exog else 'ARMA'} model, or do this. "
            f"{how_to_pass_residuals(results, model)}"
        )


def _by_derivatives(
    residuals: ModelResiduals, results: Any, model: Any
) -> ModelResiduals:
    """Let the derivatives of the forecasts stand in for regressors."""
    estimated = parameters.estimated_by_likelihood(results, model, model.param_names)
    if not estimated:
        return replace(residuals, estimated=0.0)
    design = fitted_directions(results, model, residuals.values.to_numpy()[:, 0])
    return replace(residuals, estimated=estimated, design=design)


def _without_gaps(residuals: ModelResiduals, results: Any, model: Any) -> pd.DataFrame:
    """A state-space model's errors, with NaN in each gap and for forecasts across it.

    Under ``low_memory``, statsmodels has numbers in the gaps.
    """
    observed = residuals.data.notna().to_numpy()
    across = forecasts_across_gaps(results, model, observed)
    return residuals.values.mask(across | ~observed)


def _one_step_errors(results: Any, model: Any) -> ModelResiduals:
    """A state-space model's errors, less the start-up rows and those across a gap.

    Such rows are dropped at the beginning, and are blanked where they come later.
    """
    residuals = _labelled(results, model, results.resid)
    observed = residuals.data.notna().to_numpy()
    observed_rows = np.flatnonzero(observed.any(axis=1))
    burn = 0 if continues_a_sample(results, model) else results.loglikelihood_burn
    diffuse = diffuse_rows(results, model, observed)
    early = diffuse[diffuse < (observed_rows[0] + len(observed)) // 2]
    regressors_in_state = model.k_exog and not getattr(model, "mle_regression", True)
    if regressors_in_state:
        # A regressor in the state may first be seen anywhere, after many good rows.
        early = early[early == observed_rows[: len(early)]]
    start = max(burn, early.max(initial=-1) + 1)
    values = _without_gaps(residuals, results, model)
    values.iloc[diffuse] = np.nan
    blanked = diffuse[diffuse >= start]
    if regressors_in_state or isinstance(model, tsa.UnobservedComponents):
        # These rows stay in the table, because the likelihood counts them.
        unsettled = start + np.arange(unsettled_rows(results, model, observed, start))
        values.iloc[unsettled] = np.nan
        blanked = np.union1d(blanked, unsettled)
    present = values.iloc[start:].notna().to_numpy()
    pairs = np.sum(present[1:] & present[:-1]) + present.shape[1]
    likelihood = _USUAL_LIKELIHOOD
    if counted := np.sum(diffuse >= burn):
        kind = "exact" if results.nobs_diffuse else "approximate"
        likelihood = f"an {kind} diffuse likelihood (start-up rows in it: {counted})"
    return replace(
        residuals,
        values=values.iloc[start:],
        dropped=int(start + len(blanked)),
        paired=pairs / max(observed[start:].sum(), pairs),
        likelihood=likelihood,
    )
