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
# The 5% point of the largest Wald statistic for two coefficients, over the middle 70%
# of the dates. It is simulated once, from the limit that Andrews (1993) derives.
_GRID, _PATHS = 1000, 20_000
_CHANGES = {"0.3 to 0.8, midway": 0.5, "0.3 to 0.8, at a quarter": 0.25}


@functools.cache
def _wald_critical_value() -> float:
    rng, t, peaks = np.random.default_rng(0), np.arange(1, _GRID) / _GRID, []
    for _ in range(_PATHS // 1000):
        walks = rng.standard_normal((1000, _LAG, _GRID)).cumsum(axis=2) / np.sqrt(_GRID)
        squares = np.square(walks[..., :-1] - t * walks[..., -1:]).sum(axis=1)
        peaks.append((squares / (t * (1 - t)))[:, np.abs(t - 0.5) <= 0.35].max(axis=1))
    return float(np.quantile(peaks, 0.95))


def sup_wald(y: Array) -> float:
    """The largest Wald statistic for a change in the coefficients of an AR(2)."""
    rows = lagmat(y - y.mean(), _LAG, "both", "in")
    before = np.cumsum(rows[:, :, None] * rows[:, None, :], axis=0)
    edge = int(0.15 * len(rows))
    whole, first = before[-1], before[edge:-edge]
    pooled, early, late = (
        1 / np.linalg.inv(m)[..., 0, 0] for m in (whole, first, whole - first)
    )
    return float(len(rows) * (pooled / (early + late) - 1).max())


def _sample(rng: np.random.Generator, name: str, nobs: int) -> tuple[Array, int]:
    """A series, and the row at which it changes; 0 if it does not."""
    if name in PROCESSES:
        return PROCESSES[name].sample(rng, 1, nobs)[0, 0], 0
    row, shocks = int(_CHANGES.get(name, 0.5) * nobs), rng.standard_normal(nobs + 100)
    if name not in _CHANGES:
        shocks[100 + row :] /= np.sqrt(2) if name == "variance halves" else 2
        return signal.lfilter([1], [1, -0.5], shocks)[100:], row
    early = signal.lfilter([1], [1, -0.3], shocks[: 100 + row])
    late = signal.lfilter([1], [1, -0.8], shocks[100 + row :], zi=[0.8 * early[-1]])[0]
    return np.append(early[100:], late), row


def _breaks(rng: np.random.Generator, name: str, nobs: int, measure: str) -> Outcome:
    y, row = _sample(rng, name, nobs)
    test = PivotalFPE(y, _LAG).fit(progress=False).test_break(measure=measure)
    found = {
        "ours": test.reject,
        "sup-Wald": sup_wald(y) > _wald_critical_value()
        if measure != "fpe"
        else np.nan,
        "median date error": abs(test.date - row) if name in _CHANGES else np.nan,
    }
    return {_LAG: found}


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
    y = process.sample(rng, 1, nobs := process.nobs or nobs)[0, 0]
    y[nobs // 2 :] += shift * np.sqrt(process.acov(0).item())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        test = PivotalFPE(y, _LAG).fit(progress=False).test_break(measure="mean")
    warned = any(own.category is LevelShiftWarning for own in caught)
    error = abs(test.date - nobs // 2) if shift else np.nan
    return {
        "mean": {"test": test.reject, "warning": warned, "median date error": error}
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
