"""Coverage of cross-correlations and of gains by horizon; the test of no gain there."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from scipy import special

from ..core.measures._by_lag import cross_correlation_measure
from ..core.measures._gains import horizon_gain_measure
from ..core.moments._moments import Moments
from ..core.prediction._targets import SINGLE_VALUE
from ..models._estimators import MultivariatePivotalFPE
from ._derived_studies import PAIRS, interval_outcomes
from ._processes import Var
from ._runs import Outcome, Study

_SHARP: dict[str, Any] = {"method": "sharp", "progress": False}
_SIZES = (200, 1000)
_LAG = 4
_LEADS = [-4, -1, 0, 1, 4]
_HORIZONS = [1, 4, 8]
_CORRELATED = {
    **{f"independent, {phi}": Var(phi * np.eye(2)[None]) for phi in (0.5, 0.8, 0.9)},
    "a lead": PAIRS["strong"],
    "common GARCH": PAIRS["none, GARCH"],
}


def _cross_correlations(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    """By lag, whether the interval and the band for white noise cover the truth."""
    process = _CORRELATED[name]
    measure = cross_correlation_measure(0, 1, -_LAG)
    truth = measure.value(Moments.of_process(process.acov(_LAG)))
    model = MultivariatePivotalFPE(process.sample(rng, 1, nobs)[0].T, _LAG)
    table = model.fit(**_SHARP, rng=rng).ccf("y1", "y2").summary_frame(0.1)
    band_half_width = special.ndtri(0.95) / np.sqrt(nobs)
    return {
        lag: {
            "coverage": row.lower <= correlation <= row.upper,
            "below": correlation < row.lower,
            "length": row.upper - row.lower,
            "band coverage": abs(row.estimate - correlation) <= band_half_width,
            "band length": 2 * band_half_width,
        }
        for (lag, row), correlation in zip(table.iterrows(), truth, strict=True)
        if lag in _LEADS
    }


def _gains_by_horizon(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    """By horizon, how the interval for the first series' gain lies to the truth."""
    process = PAIRS[name]
    longest = max(_HORIZONS)
    moments = Moments.of_process(process.acov(_LAG + longest - 1))
    truth = horizon_gain_measure(0, [1], 2, _LAG, SINGLE_VALUE).value(moments)
    model = MultivariatePivotalFPE(process.sample(rng, 1, nobs)[0].T, _LAG)
    gains = model.fit(**_SHARP, rng=rng).gain("y1").by_horizon(longest)
    return interval_outcomes(gains, truth, _HORIZONS)


def _no_gain_by_horizon(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    """By horizon, whether no gain is rejected for one value, and for a sum."""
    model = MultivariatePivotalFPE(PAIRS[name].sample(rng, 1, nobs)[0].T, _LAG)
    gain = model.fit(normalizer="cosine").gain("y1")
    longest = max(_HORIZONS)
    single_pvalues = gain.by_horizon(longest).pvalues
    cumulative_pvalues = gain.by_horizon(longest, cumulative=True).pvalues
    return {
        horizon: {
            "single": single_pvalues[horizon] <= 0.05,
            "cumulative": cumulative_pvalues[horizon] <= 0.05,
        }
        for horizon in _HORIZONS
    }


CROSS_CORRELATIONS = Study(
    '90% intervals for cross-correlations under "sharp", beside statsmodels\' band',
    _cross_correlations,
    ("process", "nobs", "lag"),
    list(itertools.product(_CORRELATED, _SIZES)),
    runs=400,
)
HORIZON_GAINS = Study(
    '90% intervals for gains by horizon, from 4 lags, under "sharp"',
    _gains_by_horizon,
    ("process", "nobs", "horizon"),
    list(
        itertools.product(
            ["strong", "feedback", "delayed, GARCH", "persistent"], _SIZES
        )
    ),
    runs=300,
)
NO_HORIZON_GAIN = Study(
    "Rejections of no gain by horizon, from 4 lags, at the 5% level",
    _no_gain_by_horizon,
    ("process", "nobs", "horizon"),
    list(
        itertools.product(
            ["none", "none, GARCH", "none, persistent", "persistent"], _SIZES
        )
    ),
)
