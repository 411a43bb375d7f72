"""The size and the power of the break test, beside those of a sup-Wald test."""

from __future__ import annotations

import functools
import warnings

import numpy as np
from scipy import signal
from statsmodels.tsa.tsatools import lagmat

from ..core._typing import Array
from ..models._estimators import PivotalFPE
from ..tools._warnings import LevelShiftWarning
from ._processes import DESIGN, GROUPS, HARD, PROCESSES
from ._runs import Outcome, Study

_LAG = 2
_BURN_IN = 100  # rows that are drawn before a sample starts
# The share of the sample after which the coefficient of an AR(1) changes.
_CHANGES = {"0.3 to 0.8, midway": 0.5, "0.3 to 0.8, at a quarter": 0.25}
# The Brownian paths behind the sup-Wald test's critical value.
_GRID = 1000
_PATHS = 20_000
_PATHS_AT_ONCE = 1000


@functools.cache
def _wald_critical_value() -> float:
    """The 5% point of the largest Wald statistic over the middle 70% of the dates.

    It is simulated from the limit that Andrews (1993) derives: the largest value of
    |W(t) - t W(1)|² / (t (1 - t)), for a Brownian motion W with an entry for each
    coefficient.
    """
    rng = np.random.default_rng(0)
    t = np.arange(1, _GRID) / _GRID
    middle = np.abs(t - 0.5) <= 0.35
    maxima = []
    for _ in range(_PATHS // _PATHS_AT_ONCE):
        steps = rng.standard_normal((_PATHS_AT_ONCE, _LAG, _GRID))
        walks = steps.cumsum(axis=2) / np.sqrt(_GRID)
        bridges = walks[..., :-1] - t * walks[..., -1:]
        statistics = np.square(bridges).sum(axis=1) / (t * (1 - t))
        maxima.append(statistics[:, middle].max(axis=1))
    return float(np.quantile(maxima, 0.95))


def sup_wald(y: Array) -> float:
    """The largest Wald statistic for a change in the coefficients of an AR(2).

    At each date it is n (RSS / (RSS before + RSS after) - 1), where RSS is the
    residual sum of squares of all n rows. The first and last 15% of dates are left out.
    """
    rows = lagmat(y - y.mean(), _LAG, "both", "in")  # each value, and then its lags
    running_products = np.cumsum(rows[:, :, None] * rows[:, None, :], axis=0)
    margin = int(0.15 * len(rows))
    all_products = running_products[-1]
    products_before = running_products[margin:-margin]
    pooled_rss = _residual_squares(all_products)
    rss_before = _residual_squares(products_before)
    rss_after = _residual_squares(all_products - products_before)
    return float(len(rows) * (pooled_rss / (rss_before + rss_after) - 1).max())


def _residual_squares(products: Array) -> Array:
    """The RSS of the first variable on the others, from their sums of products."""
    return 1 / np.linalg.inv(products)[..., 0, 0]


def _sample(rng: np.random.Generator, name: str, nobs: int) -> tuple[Array, int]:
    """A series, and the row at which it changes; 0 if it does not."""
    if name in PROCESSES:
        return PROCESSES[name].sample(rng, 1, nobs)[0, 0], 0
    break_row = int(_CHANGES.get(name, 0.5) * nobs)
    shocks = rng.standard_normal(_BURN_IN + nobs)
    split = _BURN_IN + break_row
    if name in _CHANGES:
        early = signal.lfilter([1], [1, -0.3], shocks[:split])
        late, _ = signal.lfilter([1], [1, -0.8], shocks[split:], zi=[0.8 * early[-1]])
        y = np.append(early, late)
    else:  # the variance or the standard deviation of the shocks halves
        shocks[split:] /= np.sqrt(2) if name == "variance halves" else 2
        y = signal.lfilter([1], [1, -0.5], shocks)
    return y[_BURN_IN:], break_row


def _breaks(rng: np.random.Generator, name: str, nobs: int, measure: str) -> Outcome:
    """Whether each test finds a break in one sample, and how far off the date is."""
    y, break_row = _sample(rng, name, nobs)
    test = PivotalFPE(y, _LAG).fit(progress=False).test_break(measure=measure)
    # The sup-Wald test is about the coefficients, so it is no rival for the error.
    wald_rejects = np.nan if measure == "fpe" else sup_wald(y) > _wald_critical_value()
    date_error = abs(test.date - break_row) if name in _CHANGES else np.nan
    return {
        _LAG: {
            "ours": test.reject,
            "sup-Wald": wald_rejects,
            "median date error": date_error,
        }
    }


_CASES = [
    *dict.fromkeys([*DESIGN, *HARD]),
    "variance halves",
    "deviation halves",
    *_CHANGES,
]
_VARIANCE_CASES = ["AR(1) 0.3", "AR(1) t(5)", "AR(1) GARCH", "deviation halves"]
BREAKS = Study(
    "Rejections of no break at the 5% level",
    _breaks,
    ("process", "nobs", "measure", "lag"),
    [(name, nobs, "rsquared") for nobs in (200, 500) for name in _CASES]
    + [(name, 200, "fpe") for name in _VARIANCE_CASES],
    runs=200,
)


def _level(rng: np.random.Generator, name: str, nobs: int, shift: float) -> Outcome:
    """The level rises midway by ``shift`` standard deviations."""
    process = PROCESSES[name]
    nobs = process.nobs or nobs
    y = process.sample(rng, 1, nobs)[0, 0]
    y[nobs // 2 :] += shift * np.sqrt(process.acov(0).item())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        test = PivotalFPE(y, _LAG).fit(progress=False).test_break(measure="mean")
    warned = any(warning.category is LevelShiftWarning for warning in caught)
    date_error = abs(test.date - nobs // 2) if shift else np.nan
    return {
        "mean": {
            "test": test.reject,
            "warning": warned,
            "median date error": date_error,
        }
    }


LEVELS = Study(
    "Rejections of no shift in the level at 5%, and warnings of one",
    _level,
    ("process", "nobs", "shift", "measure"),
    [("AR(1) 0.3", nobs, shift) for nobs in (100, 200) for shift in (2.0, 1.0)]
    + [(name, 100, 0.0) for name in DESIGN]
    + [(name, 200, 0.0) for name in (*HARD, *GROUPS["ordinary"])],
    runs=300,
)
