"""Coverage with gaps, and false alarms on stationary series."""

import warnings

import numpy as np

from ..core._typing import Array
from ..models._estimators import PivotalFPE, PivotalPACF
from ._processes import DESIGN, PROCESSES, Arma
from ._runs import Outcome, Study

_LAGS = [1, 2, 4, 10, 20]
_GAP_LENGTH = 10  # the mean length of a run of missing values
_NOISES = {
    "normal": Arma(),
    "t(3)": Arma(noise="t(3)"),
    "GARCH(0.15, 0.80)": Arma(noise="garch"),
    "GARCH(0.12, 0.87)": Arma(noise="garch", garch=(0.01, 0.12, 0.87)),
    "AR(1) 0.5, t(3)": Arma((0.5,), noise="t(3)"),
}


def _holes(rng: np.random.Generator, nobs: int, share: float, pattern: str) -> Array:
    """Mark about a ``share`` of the rows as missing, singly or in runs."""
    if pattern == "at random":
        return rng.random(nobs) < share
    # Runs of present and of missing values take turns. Their lengths are geometric, so
    # each ends at a rate of one over its mean length.
    gap_start_rate = share / (1 - share) / _GAP_LENGTH
    gap_end_rate = 1 / _GAP_LENGTH
    run_lengths = rng.geometric([gap_start_rate, gap_end_rate], (nobs, 2))
    return np.repeat(np.tile([False, True], nobs), run_lengths.ravel())[:nobs]


def _gaps(rng: np.random.Generator, pattern: str, share: float, name: str) -> Outcome:
    """By lag, whether the intervals cover if gaps are kept, and if they are closed."""
    process = PROCESSES[name]
    nobs = 1000
    nlags = max(_LAGS)
    y = process.sample(rng, 1, nobs)[0, 0]
    y[_holes(rng, nobs, share, pattern)] = np.nan
    outcome: dict[int, dict[str, float]] = {lag: {} for lag in _LAGS}
    for estimator, measure in (PivotalPACF, "pacf"), (PivotalFPE, "rfpe"):
        truth = process.truth(measure, nlags)
        fits = {
            "sharp": estimator(y, nlags, missing="pairwise").fit("sharp", rng=rng),
            "drop": estimator(y, nlags, missing="drop").fit(normalizer="cosine"),
        }
        for method, fit in fits.items():
            limits = fit.conf_int(0.1).to_numpy()
            for lag, columns in outcome.items():
                lower, upper = limits[lag - 1]
                covers = lower <= truth[lag - 1] <= upper
                columns[f"{measure} {method}"] = np.nan if np.isnan(lower) else covers
                if method == "sharp":
                    columns[f"{measure} length"] = upper - lower
                    columns["no estimate"] = np.isnan(lower)
    return outcome


def _alarms(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    """Which warnings of nonstationarity one stationary sample draws."""
    model = PivotalFPE(_NOISES[name].sample(rng, 1, nobs)[0, 0], 1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit()
    text = " ".join(str(warning.message) for warning in caught)
    return {"share": {sign: sign in text for sign in ("explosive", "short stretch")}}


GAPS = Study(
    "Coverage of 90% intervals with gaps, N = 1000; among the lags that have an "
    "estimate",
    _gaps,
    ("pattern", "share", "process", "lag"),
    [(pattern, 0.15, name) for pattern in ("at random", "in runs") for name in DESIGN],
    runs=100,
)
ALARMS = Study(
    "Warnings on stationary series",
    _alarms,
    ("process", "nobs", "of samples"),
    [(name, nobs) for name in _NOISES for nobs in (15, 50, 200, 1000)],
    runs=2000,
)
