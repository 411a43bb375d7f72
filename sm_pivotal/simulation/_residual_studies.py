"""Studies of ``check_residuals``: regressors, given parameters and the unused share."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.tsatools import lagmat

from ..diagnostics._check_residuals import check_residuals
from ._processes import Arma, Var
from ._runs import Outcome, Study

_SIZES = 100, 200, 1000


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
        model = SARIMAX(y[:-6], order=(1, 0, 0))
        options = {"cov_type": "none"}
        if case == "6 rows appended":
            fit = model.fit(disp=False, **options).append(y[-6:])
        else:
            fit = model.filter(
                [0.3 if case == "true parameters" else 0.55, 1], **options
            )
        check = check_residuals(fit, 10)
        residuals = fit.resid
    first = check.summary_frame().loc[1]
    model_df = int("parameters" not in case)
    ljung_box = acorr_ljungbox(residuals, [10], model_df=model_df)
    outcome = {
        "ours": check.reject,
        "Ljung-Box": ljung_box["lb_pvalue"].item() <= 0.05,
        "counts as estimated": check.estimated,
        "lag 1 covers zero": first["lower"] <= 0 <= first["upper"],
    }
    return {10: outcome}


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
