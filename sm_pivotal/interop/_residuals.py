"""The residuals of a fitted model, with what a check must know about the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg
from statsmodels.regression.linear_model import WLS, RegressionResultsWrapper
from statsmodels.tsa import api as tsa
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing

from ..core._typing import Array
from . import _parameters as parameters
from ._fitted import model_series, read_fitted, results_and_model

_USUAL_LIKELIHOOD = "the usual Gaussian likelihood"
_ADVICE = (
    "Pass its residuals, without any start-up rows: check_residuals(results.resid, "
    "model_df=k), where k counts its fitted AR, MA or smoothing parameters."
)


@dataclass(frozen=True)
class ModelResiduals:
    """What a residual check needs.

    At most one of ``responses``, ``design`` and ``model_df`` says how the fit has moved
    the residuals. With none, the test allows for no fit.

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
        The seasonal period, which a check should reach.
    estimated : float
        The share of the rows on which the parameters were estimated; 0 if given.
    likelihood : str
        Its kind. Information criteria can be compared only within one kind.
    responses : callable or None
        From m to the derivative (m, d, k) of the residuals' covariances with their own
        past by one equation's free parameters, up to a factor for each.
    terms : dict or None
        With ``responses``, the deterministic terms that were estimated.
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
    estimated: float = 1.0
    likelihood: str = _USUAL_LIKELIHOOD
    responses: Callable[[int], Array] | None = None
    terms: dict[str, Any] | None = None
    design: Array | None = None
    model_df: int = 0


def read_residuals(results: Any) -> ModelResiduals:
    """The residuals of any supported results."""
    results, model = results_and_model(results)
    if isinstance(model, (tsa.AutoReg, tsa.VAR)):
        found = _autoregression(results, model)
    elif isinstance(model, WLS) and isinstance(results, RegressionResultsWrapper):
        found = _regression(results, model)
    elif isinstance(model, (tsa.SARIMAX, tsa.UnobservedComponents, tsa.VARMAX)):
        found = _state_space(results, model)
    elif isinstance(model, (tsa.ETSModel, ExponentialSmoothing)):
        found = _by_derivatives(results, model, _plain(results, model))
    elif isinstance(model, tsa.VECM) and model.exog is None:
        count = results.neqs * (results.neqs * (results.k_ar - 1) + results.coint_rank)
        found = replace(_plain(results, model), model_df=count)
    else:
        raise TypeError(f"A {type(results).__name__} cannot be read. {_ADVICE}")
    if found.estimated:
        return found
    return replace(found, responses=None, terms=None, design=None, model_df=0)


def _plain(results: Any, model: Any, values: Any = None) -> ModelResiduals:
    """The residuals, and what every model tells of them."""
    names = getattr(results, "names", model.endog_names)
    data = model_series(model, getattr(results, "endog", model.endog), names)
    values = model_series(model, results.resid if values is None else values, names)
    values.index, name = data.index[len(data) - len(values) :], type(model).__name__
    period = getattr(model, "seasonal_periods", None) or 0
    dropped, kind = len(data) - len(values), f"the likelihood of {name}"
    return ModelResiduals(name, values, data, dropped, period, likelihood=kind)


def _regression(results: Any, model: Any) -> ModelResiduals:
    found, design = _plain(results, model, results.wresid), np.asarray(model.wexog)
    estimated = parameters.estimated_share(design * found.values.to_numpy())
    found = replace(found, estimated=estimated, design=design)
    missing = getattr(model.data, "missing_row_idx", [])
    kept = np.delete(np.arange(len(design) + len(missing)), missing)
    if np.ptp(kept) < len(kept):
        return found
    # The rows that the regression dropped keep their place, so that no lag slips.
    values, spread = (
        pd.DataFrame(own).set_axis(kept).reindex(range(kept[0], kept[-1] + 1))
        for own in (found.values, design)
    )
    return replace(found, values=values, design=spread.to_numpy())


def _autoregression(results: Any, model: Any) -> ModelResiduals:
    found = _plain(results, model)
    if isinstance(model, tsa.VAR):
        design, lags = np.asarray(results.endog_lagged), [*range(1, results.k_ar + 1)]
    else:  # a prediction is linear in the parameters, so each unit gives a regressor
        units, size = np.eye(len(results.params)), len(found.values)
        columns = [np.asarray(model.predict(unit))[-size:] for unit in units]
        design, lags = np.reshape(columns, (-1, size)).T, model.ar_lags or []
        estimated = parameters.estimated_share(design * found.values.to_numpy())
        period = model.period if model.seasonal else 0
        found = replace(
            found, period=period, estimated=estimated, likelihood=_USUAL_LIKELIHOOD
        )
    if isinstance(model, tsa.ARDL):
        return replace(found, design=design)
    fitted = read_fitted(results)
    found = replace(found, description=fitted.description)
    if model.exog is not None or fitted.offset:
        return replace(found, design=design)
    responses = partial(parameters.var_responses, fitted.coefs, lags)
    return replace(found, responses=responses, terms=fitted.terms)


def _state_space(results: Any, model: Any) -> ModelResiduals:
    found, several = _plain(results, model), isinstance(model, tsa.VARMAX)
    if getattr(model, "measurement_error", False) or (several and model.k_exog):
        raise ValueError(
            f"With {'exog or ' * several}measurement_error, the residuals' dependence "
            "on the parameters is not that of an ARMA model. Check the equivalent ARMA "
            f"model, or do this. {_ADVICE}"
        )
    free = [name for name in model.param_names if name not in results.fixed_params]
    if several:
        dynamics = [name for name in free if name.startswith("L")]
        estimated = parameters.estimated_by_likelihood(results, model, dynamics)
        return replace(found, estimated=estimated, model_df=len(dynamics))
    found = _without_start_up(found, results, model)
    if not isinstance(model, tsa.SARIMAX) or model.time_varying_regression:
        return _by_derivatives(results, model, found)
    fitted = read_fitted(results)
    dynamics = list(filter(parameters.ARMA_PARAMETER.fullmatch, free))
    return replace(
        found,
        description=fitted.description,
        data=fitted.endog,
        estimated=parameters.estimated_by_likelihood(results, model, dynamics or free),
        responses=partial(parameters.arma_responses, results, model),
        # Regressors in the state are estimated from the past alone, which adds no bias.
        terms=None if model.state_regression else fitted.terms,
    )


def _by_derivatives(results: Any, model: Any, found: ModelResiduals) -> ModelResiduals:
    estimated = parameters.estimated_by_likelihood(results, model, model.param_names)
    design = parameters.residual_derivatives(results, model)[-len(found.values) :]
    return replace(found, estimated=estimated, design=design)


def _without_start_up(
    found: ModelResiduals, results: Any, model: Any
) -> ModelResiduals:
    """Drop the start-up rows at the beginning, and blank any that come later."""
    burn = 0 if parameters.continues_a_sample(model) else results.loglikelihood_burn
    observed = found.data.notna().to_numpy()[:, 0]
    diffuse = _diffuse_rows(results.filter_results, model, observed)
    early = diffuse[diffuse < (observed.argmax() + len(observed)) // 2]
    if getattr(model, "k_exog", 0) and not model.mle_regression:
        # A regressor in the state may first be seen anywhere, after many good rows.
        early = early[early == np.flatnonzero(observed)[: len(early)]]
    start, values = max(burn, early.max(initial=-1) + 1), found.values.copy()
    values.iloc[diffuse] = np.nan
    likelihood = _USUAL_LIKELIHOOD
    if counted := np.sum(diffuse >= burn):
        kind = "exact" if results.nobs_diffuse else "approximate"
        likelihood = f"an {kind} diffuse likelihood (start-up rows in it: {counted})"
    dropped = int(start + np.sum(diffuse >= start))
    return replace(found, values=values[start:], dropped=dropped, likelihood=likelihood)


def _diffuse_rows(system: Any, model: Any, observed: Array) -> Array:
    """The rows whose forecast depends on a part of the initial state that is unknown.

    Each of them reveals one direction of that part (Durbin and Koopman 2012, chapter
    5). This depends on the model's structure alone, and not on the data's units.
    """
    start, size = model.ssm.initialization, model.k_states
    diffuse = [
        state
        for states, block in (start.blocks or {tuple(range(size)): start}).items()
        for state in states
        if "diffuse" in str(block.initialization_type)
    ]
    unknown, rows = np.eye(size)[:, diffuse], []
    loadings = np.broadcast_to(system.design[0].T, (len(observed), size))
    loadings = loadings / np.nanmax(np.abs(loadings), axis=0).clip(1e-300)
    for row, (loading, seen) in enumerate(zip(loadings, observed, strict=True)):
        if not unknown.any():
            break
        if seen and np.abs(revealed := loading @ unknown).max() > 1e-8:
            rows.append(row)
            unknown = unknown @ linalg.null_space(revealed[None])
        unknown = system.transition[..., 0] @ unknown
    return np.array(rows, dtype=int)
