"""What to tell the user of a model that cannot be read, or that misses the mean."""

from typing import Any

import numpy as np
from statsmodels.regression.linear_model import GLS, GLSAR, WLS
from statsmodels.tsa import api as tsa
from statsmodels.tsa.forecasting.stl import STLForecastResults
from statsmodels.tsa.regime_switching.markov_switching import MarkovSwitching
from statsmodels.tsa.seasonal import DecomposeResult
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing

_MODEL_DF = "where k counts its fitted AR, MA or smoothing parameters"


def how_to_pass_residuals(results: Any, model: Any) -> str:
    """The call that checks a model through its plain residuals."""
    if isinstance(results, STLForecastResults | DecomposeResult):
        return (
            "A decomposition such as STL smooths with later values too, so its "
            "residuals are no one-step forecast errors. Fit a seasonal model to the "
            "series itself, or pass the errors of forecasts made out of sample."
        )
    if isinstance(model, GLS) and hasattr(results, "wresid"):
        order = model.order if isinstance(model, GLSAR) else 0
        return (
            "Pass its whitened residuals: "
            f"check_residuals(results.wresid, model_df={order})."
        )
    if isinstance(model, MarkovSwitching):
        return (
            "Its resid uses later values too. Pass its one-step forecast errors: "
            "check_residuals(results.model.endog - results.predict(probabilities="
            '"predicted"), model_df=k), where k counts its AR parameters.'
        )
    for name in "resid", "resid_pearson":
        if name in dir(results):
            return (
                "Pass its residuals, without any start-up rows: "
                f"check_residuals(results.{name}, model_df=k), {_MODEL_DF}."
            )
    return (
        "Pass the results of a model's fit(), or its one-step forecast errors without "
        f"any start-up rows: check_residuals(errors, model_df=k), {_MODEL_DF}."
    )


def how_to_add_a_mean(model: Any) -> str:
    """The term that would take up a mean of the residuals; empty if it is there."""
    if isinstance(model, tsa.ARIMA):
        # Its trend is in levels, so each difference removes one power of time.
        power = model.k_diff + model.k_seasonal_diff
        trend = ('"c"', '"t"')[power] if power < 2 else str([0] * power + [1])
        return "" if model.k_trend else f"a {_term(power)} with trend={trend}"
    if isinstance(model, tsa.SARIMAX):
        term = _term(model.k_diff + model.k_seasonal_diff)
        advice = f'a {term} with trend="c" (in pmdarima, with_intercept=True)'
        return "" if np.any(model.polynomial_trend[:1]) else advice
    if isinstance(model, tsa.ETSModel):
        return "" if model.trend else 'a trend with trend="add"'
    if isinstance(model, ExponentialSmoothing):
        return "" if model.trend else "a trend with trend=True"
    if isinstance(model, tsa.UnobservedComponents):
        if model.trend:
            return ""
        return (
            'a drift with level="lldtrend"'
            if model.level
            else "a level with level=True"
        )
    if isinstance(model, tsa.VECM):
        return "" if "co" in model.deterministic else 'a drift with deterministic="co"'
    if isinstance(model, WLS):
        if model.k_constant:
            return ""
        if getattr(model, "formula", None) is not None:
            return 'a constant by taking the "- 1" or "+ 0" out of the formula'
        return "a constant with add_constant(exog)"
    return (
        "" if "c" in str(getattr(model, "trend", "")) else 'a constant with trend="c"'
    )


def _term(differences: int) -> str:
    return "drift" if differences else "constant"
