"""The size and the power of ``check_residuals``, beside those of Ljung-Box."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.tsatools import lagmat

from ..core._typing import Array
from ..diagnostics._check_residuals import check_residuals
from ._processes import Arma, Process, Var
from ._runs import Outcome, Study

_SIZES = 100, 200, 1000
_NOISES = "normal", "t(5)", "garch", "asymmetric garch"
_AIRLINE = tuple(np.convolve([1, -0.4], [1, *[0] * 11, -0.6]))
_VAR = np.array([[[0.5, 0.3], [0.0, 0.4]]])


def _fit_arma(y: Array, ar: int, ma: int, seasonal: int = 0) -> Any:
    """The ARMA model without a mean, by maximum likelihood."""
    model = SARIMAX(
        y,
        order=(ar, 0, ma),
        seasonal_order=(0, 0, seasonal, 12 * seasonal),
        concentrate_scale=True,
    )
    return model.fit(disp=False, cov_type="none")


# For each model: how it is fitted, its number of parameters, and the lags of its check.
_MODELS: dict[str, tuple[Callable[[Array], Any], int, int]] = {
    "AR(1)": (lambda x: AutoReg(x[0], 1).fit(), 1, 10),
    "AR(2)": (lambda x: AutoReg(x[0], 2).fit(), 2, 10),
    "MA(1)": (lambda x: _fit_arma(x[0], 0, 1), 1, 24),
    "ARMA(1, 1)": (lambda x: _fit_arma(x[0], 1, 1), 2, 10),
    "airline": (lambda x: _fit_arma(x[0], 0, 1, 1), 2, 24),
    "VAR(1)": (lambda x: VAR(x.T).fit(1), 4, 10),
}


def _right(model: str, noise: str) -> Process:
    """A process for which the model is right. The airline model's is differenced."""
    if model == "VAR(1)":
        return Var(_VAR, 0.3, noise)
    ar, ma = {"AR(2)": ((0.5, -0.3), (1.0,)), "ARMA(1, 1)": ((0.6,), (1.0, 0.4))}.get(
        model, ((), _AIRLINE)
    )
    return Arma(ar, ma, noise)


def _wrong(lack: str, nobs: int) -> tuple[str, Process]:
    """A model, and a process with one more term, sized for a power near one half."""
    extra = 3.2 / np.sqrt(nobs)
    seasonal = np.convolve([1, -0.4], [1, *[0] * 11, -1.3 * extra])
    return {
        "AR term": ("AR(1)", Arma((0.5, -extra))),
        "MA term": ("AR(1)", Arma((0.6,), (1.0, 1.6 * extra))),
        "seasonal term": ("MA(1)", Arma(ma=tuple(seasonal))),
        "VAR term": ("VAR(1)", Var(np.append(_VAR, -extra * np.eye(2)[None], 0), 0.3)),
    }[lack]


def _rejections(
    rng: np.random.Generator, model: str, process: Process, nobs: int
) -> Outcome:
    fit, parameters, lags = _MODELS[model]
    results = fit(process.sample(rng, 1, nobs)[0])
    if model == "VAR(1)":
        theirs = results.test_whiteness(lags, adjusted=True).pvalue
    else:
        theirs = acorr_ljungbox(results.resid, [lags], model_df=parameters).iloc[0, 1]
    return {
        lags: {
            "ours": check_residuals(results, lags).reject,
            "Ljung-Box": theirs <= 0.05,
        }
    }


def _size(rng: np.random.Generator, model: str, noise: str, nobs: int) -> Outcome:
    return _rejections(rng, model, _right(model, noise), nobs)


def _power(rng: np.random.Generator, lack: str, nobs: int) -> Outcome:
    return _rejections(rng, *_wrong(lack, nobs), nobs)


def _with_regressor(
    rng: np.random.Generator, dim: int, effect: float, noise: str, ma: float, nobs: int
) -> Outcome:
    """An AutoReg or a VAR with exog, whose first equation lacks the term ``ma``."""
    x = rng.standard_normal(nobs)
    shocks = Var(np.zeros((1, dim, dim)), 0.3, noise).sample(rng, 1, nobs)[0]
    shocks[0] = signal.lfilter([1, ma], [1], shocks[0]) + effect * x
    y = signal.lfilter([1], [1, -0.2], shocks).T
    fit = VAR(y, exog=x).fit(1) if dim > 1 else AutoReg(y, 1, exog=x).fit()
    # Breusch and Godfrey's statistic, in the form that also serves several series.
    e = fit.resid.reshape(-1, dim)
    design = np.c_[np.ones(len(e)), y[:-1], x[1:], lagmat(e, 10)]
    left = e - design @ np.linalg.lstsq(design, e, rcond=None)[0]
    theirs = len(e) * (dim - np.trace(np.linalg.solve(e.T @ e, left.T @ left)))
    rejected = theirs > stats.chi2.isf(0.05, 10 * dim**2)
    return {10: {"ours": check_residuals(fit, 10).reject, "Breusch-Godfrey": rejected}}


def _not_fitted_here(rng: np.random.Generator, case: str, nobs: int) -> Outcome:
    """An AR(1) with 0.3, whose model or parameters do not come with a fit."""
    y = Arma((0.3,)).sample(rng, 1, nobs)[0, 0]
    if case == "plain residuals":
        residuals = AutoReg(y, 1).fit().resid
        check = check_residuals(residuals, 10, model_df=1)
    else:
        model, options = SARIMAX(y[:-6], order=(1, 0, 0)), {"cov_type": "none"}
        if case == "6 rows appended":
            fit = model.fit(disp=False, **options).append(y[-6:])
        else:
            fit = model.filter(
                [0.3 if case == "true parameters" else 0.55, 1], **options
            )
        check, residuals = check_residuals(fit, 10), fit.resid
    first, count = check.summary_frame().loc[1], int("parameters" not in case)
    found = {
        "ours": check.reject,
        "Ljung-Box": acorr_ljungbox(residuals, [10], model_df=count).iloc[0, 1] <= 0.05,
        "counts as estimated": check.estimated,
        "lag 1 covers zero": first["lower"] <= 0 <= first["upper"],
    }
    return {10: found}


def _unused(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    """An AR(1) is fitted. In the limit its coefficient is the first autocorrelation."""
    process = _UNUSED[name]
    acov = process.acov(1).ravel()
    left = Arma(process.ar, tuple(np.convolve(process.ma, [1, -acov[1] / acov[0]])))
    truth = left.truth("rsquared", 10)[-1]
    unused = check_residuals(
        AutoReg(process.sample(rng, 1, nobs)[0, 0], 1).fit(), 10
    ).unused
    holds = {
        "upper holds": unused["upper"] >= truth - 1e-12,
        "lower holds": unused["lower"] <= truth + 1e-12,
    }
    return {10: {"truth": truth, **holds, "median upper": unused["upper"]}}


_UNUSED = {
    "AR(1), right": Arma((0.5,), noise="garch"),
    "AR(2) 0.5, -0.15": Arma((0.5, -0.15)),
    "AR(2) 0.5, -0.4": Arma((0.5, -0.4), noise="garch"),
    "ARMA 0.6, 0.6": Arma((0.6,), (1.0, 0.6), "t(5)"),
}
RESIDUAL_SIZE = Study(
    "Rejections of right models at the 5% level",
    _size,
    ("model", "noise", "nobs", "lags"),
    list(
        itertools.product(("AR(2)", "ARMA(1, 1)", "airline", "VAR(1)"), _NOISES, _SIZES)
    ),
    runs=500,
)
RESIDUAL_POWER = Study(
    "Rejections at the 5% level of models that lack a term",
    _power,
    ("missing", "nobs", "lags"),
    list(
        itertools.product(("AR term", "MA term", "seasonal term", "VAR term"), _SIZES)
    ),
    runs=500,
)
RESIDUAL_REGRESSORS = Study(
    "Rejections at the 5% level of models with exog, which are right if ma is 0",
    _with_regressor,
    ("series", "effect", "noise", "ma", "nobs", "lags"),
    [
        (dim, effect, noise, ma, nobs)
        for dim, effect, nobs in itertools.product((1, 2), (0.1, 5.0), (100, 240))
        for noise, ma in (("normal", 0.0), ("garch", 0.0), ("normal", 0.4))
    ],
)
RESIDUAL_GIVEN = Study(
    "Rejections at the 5% level, where only stale parameters are wrong",
    _not_fitted_here,
    ("case", "nobs", "lags"),
    [
        (case, 300)
        for case in (
            "true parameters",
            "stale parameters",
            "6 rows appended",
            "plain residuals",
        )
    ],
    runs=500,
)
UNUSED = Study(
    "How often the 95% limits of the unused share hold, for a fitted AR(1)",
    _unused,
    ("process", "nobs", "lags"),
    list(itertools.product(_UNUSED, _SIZES)),
    runs=300,
)
