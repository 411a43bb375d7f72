"""The intervals that users would get elsewhere, for the calibration study.

Each function returns estimates and limits (3, runs, lags), for those of the named
measures that it serves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.tsatools import lagmat

from ..core._typing import Array
from ..core.autocovariance._running import running_acov
from ..core.measures._by_lag import MEASURES
from ..core.moments._moments import Moments
from ..tools._checks import require


class Task(NamedTuple):
    """Samples (runs, N) with a seed each, and the intervals that are wanted."""

    x: Array
    seeds: Sequence[int]
    lags: Array
    alpha: float
    reps: int


def band(task: Task, names: Sequence[str]) -> dict[str, Array]:
    """statsmodels' z / sqrt(N), with Bartlett's factor for the ACF."""
    intervals = {}
    for name in (name for name in names if MEASURES[name].signed):
        estimate = _estimates(task.x, name, task.lags[-1])
        variance = np.ones_like(estimate)
        if name == "acf":
            variance[:, 1:] += 2 * np.cumsum(estimate[:, :-1] ** 2, axis=1)
        intervals[name] = _normal(
            estimate, np.sqrt(variance / task.x.shape[1]), task.alpha
        )[..., task.lags - 1]
    return intervals


def newey_west(task: Task, names: Sequence[str]) -> dict[str, Array]:
    """The last coefficient of an autoregression, with the usual bandwidth."""
    if "pacf" not in names:
        return {}
    coefficients = np.empty((2, len(task.x), len(task.lags)))
    for run, y in enumerate(task.x):
        for j, lag in enumerate(task.lags.tolist()):
            design = np.column_stack([np.ones(len(y) - lag), lagmat(y, lag, "both")])
            options = {
                "maxlags": int(4 * (len(design) / 100) ** (2 / 9)),
                "use_correction": True,
            }
            fit = OLS(y[lag:], design).fit(cov_type="HAC", cov_kwds=options)
            coefficients[:, run, j] = fit.params[-1], fit.bse[-1]
    return {"pacf": _normal(coefficients[0], coefficients[1], task.alpha)}


def stationary_bootstrap(task: Task, names: Sequence[str]) -> dict[str, Array]:
    """arch's, with its optimal block length and percentile intervals."""
    intervals = {name: np.empty((3, len(task.x), len(task.lags))) for name in names}
    for run, (y, seed) in enumerate(zip(task.x, task.seeds, strict=True)):
        series = _resampled(y, y, task.reps, seed)
        for name, out in intervals.items():
            values = _estimates(series, name, task.lags[-1])[:, task.lags - 1]
            out[:, run] = (
                values[0],
                *np.quantile(values[1:], [task.alpha / 2, 1 - task.alpha / 2], 0),
            )
    return intervals


def row_bootstrap(task: Task, names: Sequence[str]) -> dict[str, Array]:
    """The same on the rows of an autoregression, with arch's basic intervals.

    A value keeps its lags, so the joins between blocks do not weaken the dependence.
    """
    intervals = np.empty((2, 3, len(task.x), len(task.lags)))
    for run, (y, seed) in enumerate(zip(task.x, task.seeds, strict=True)):
        for j, lag in enumerate(task.lags.tolist()):
            rows = _resampled(y, lagmat(y, lag, "both", "in"), task.reps, seed)
            rows -= rows.mean(axis=1, keepdims=True)
            moments = rows.swapaxes(1, 2) @ rows
            first = np.linalg.inv(moments)[:, 0]
            values = np.array([-first[:, -1], 1 / moments[:, 0, 0]]) / first[:, 0]
            limits = np.quantile(
                values[:, 1:], [1 - task.alpha / 2, task.alpha / 2], axis=1
            )
            intervals[..., run, j] = np.c_[values[:, 0], (2 * values[:, 0] - limits).T]
    return {
        n: v for n, v in zip(("pacf", "rfpe"), intervals, strict=True) if n in names
    }


def _resampled(y: Array, rows: Array, reps: int, seed: int) -> Array:
    """The rows, and then their resamples, in blocks of the best length for y."""
    arch = require("arch.bootstrap", "The stationary bootstrap", "dev")
    block = max(arch.optimal_block_length(y)["stationary"].iloc[0], 1.0)
    resamples = arch.StationaryBootstrap(block, rows, seed=seed).bootstrap(reps)
    return np.array([rows, *(data[0][0] for data in resamples)])


def _estimates(x: Array, name: str, nlags: int) -> Array:
    """At lags 1 to nlags."""
    centred = (x - x.mean(axis=1, keepdims=True))[:, None]
    moments = Moments(running_acov(centred, nlags, 1), np.ones(1))
    return MEASURES[name].value(moments)[:, -nlags:]


def _normal(estimate: Array, error: Array, alpha: float) -> Array:
    half_width = special.ndtri(1 - alpha / 2) * error
    return np.array([estimate, estimate - half_width, estimate + half_width])


PEERS = {
    "band": band,
    "newey-west": newey_west,
    "arch": stationary_bootstrap,
    "arch-rows": row_bootstrap,
}
