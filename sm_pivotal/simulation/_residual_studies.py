"""The size and the power of ``check_residuals``, beside those of Ljung-Box."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.sarimax import SARIMAX

from ..core._typing import Array
from ..diagnostics._check_residuals import check_residuals
from ._processes import Arma, Process, Var
from ._study import Outcome, Study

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
UNUSED = Study(
    "How often the 95% limits of the unused share hold, for a fitted AR(1)",
    _unused,
    ("process", "nobs", "lags"),
    list(itertools.product(_UNUSED, _SIZES)),
    runs=300,
)
