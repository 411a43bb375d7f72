"""The size and the power of ``check_residuals`` for every model under every noise."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import signal, special

from ..core._typing import Array
from ..diagnostics._check_residuals import check_residuals, is_data
from ._residual_models import FURTHER_NOISES, MODELS, NOISES
from ._runs import Outcome, Study

_SIZES = 100, 400
_TRUTHS = "right", "wrong"
# The wrong model's shocks have an autocorrelation of this over the root of N.
_OMITTED = 3.5


def fit_in_cell(
    rng: np.random.Generator, model: str, noise: str, nobs: int, truth: str
) -> Any:
    """A model fitted to one sample. The omitted term of a wrong one has either sign."""
    row = MODELS[model]
    shocks = (NOISES | FURTHER_NOISES)[noise](rng, (2, nobs))
    regressor = rng.standard_normal(nobs)
    if truth == "wrong":
        coefficient = rng.choice([-1, 1]) * _OMITTED / np.sqrt(nobs)
        polynomial = [1, *[0] * (row.omitted_lag - 1), coefficient]
        shocks = signal.lfilter([1], polynomial, shocks)
    return row.fit(shocks, regressor)


def ljung_box(residuals: Array, nlags: int, model_df: int) -> float:
    """The p-value of Ljung and Box for residuals (N, d); for several, Hosking's.

    Gaps count as zeros, and each lag is weighted by its number of pairs.
    """
    present = np.asarray(~np.isnan(residuals).any(axis=1))
    nobs = present.sum()
    dim = residuals.shape[1]
    centred = np.where(present[:, None], residuals - residuals[present].mean(axis=0), 0)
    white = np.linalg.qr(centred)[0]
    total = sum(
        np.square(white[lag:].T @ white[:-lag]).sum()
        / np.sum(present[lag:] & present[:-lag])
        for lag in range(1, nlags + 1)
    )
    statistic = nobs * (nobs + 2 * (dim == 1)) * total
    return special.chdtrc(nlags * dim**2 - model_df, statistic)


def _trial(
    rng: np.random.Generator, model: str, noise: str, nobs: int, truth: str
) -> Outcome:
    """The verdicts at the default lags, and which intervals cover zero."""
    fitted = fit_in_cell(rng, model, noise, nobs, truth)
    model_df = MODELS[model].model_df
    check = check_residuals(fitted, model_df=model_df if is_data(fitted) else None)
    residuals = check.residuals.to_numpy().reshape(len(check.residuals), -1)
    table = check.summary_frame()
    covers = (table["lower"] <= 0) & (table["upper"] >= 0)
    outcome = {
        "ours": check.reject,
        "Ljung-Box": ljung_box(residuals, check.nlags, model_df) <= 0.05,
        "mean coverage": covers.mean(),
    }
    return {"default": outcome | {f"lag {lag}": covers[lag] for lag in covers.index}}


_CELLS = list(itertools.product(MODELS, NOISES, _SIZES, _TRUTHS))
RESIDUAL_GRID = Study(
    "Rejections at the 5% level, and how often the 95% intervals cover zero",
    _trial,
    ("model", "noise", "nobs", "truth", "lags"),
    _CELLS,
    runs=400,
)
RESIDUAL_SIZE = replace(RESIDUAL_GRID, cases=_CELLS[::2])
RESIDUAL_POWER = replace(RESIDUAL_GRID, cases=_CELLS[1::2])
RESIDUAL_NOISES = replace(
    RESIDUAL_GRID,
    cases=list(
        itertools.product(
            ("AutoReg", "AutoReg, exog", "VAR"), FURTHER_NOISES, _SIZES, _TRUTHS
        )
    ),
)
