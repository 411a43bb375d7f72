"""Coverage with gaps, and false alarms on stationary series."""

import warnings

import numpy as np

from ..core._typing import Array
from ..models._estimators import PivotalFPE, PivotalPACF
from ._processes import DESIGN, PROCESSES, Arma
from ._runs import Outcome, Study

_LAGS = [1, 2, 4, 10, 20]
_RUN = 10  # the mean length of a run of missing values
_NOISES = {
    "normal": Arma(),
    "t(3)": Arma(noise="t(3)"),
    "GARCH(0.15, 0.80)": Arma(noise="garch"),
    "GARCH(0.12, 0.87)": Arma(noise="garch", garch=(0.01, 0.12, 0.87)),
    "AR(1) 0.5, t(3)": Arma((0.5,), noise="t(3)"),
}


def _holes(rng: np.random.Generator, nobs: int, share: float, pattern: str) -> Array:
    if pattern == "at random":
        return rng.random(nobs) < share
    lengths = rng.geometric([share / (1 - share) / _RUN, 1 / _RUN], (nobs, 2))
    return np.repeat(np.tile([False, True], nobs), lengths.ravel())[:nobs]


def _gaps(rng: np.random.Generator, pattern: str, share: float, name: str) -> Outcome:
    process, nobs = PROCESSES[name], 1000
    y = process.sample(rng, 1, nobs)[0, 0]
    y[_holes(rng, nobs, share, pattern)] = np.nan
    found: dict = {lag: {} for lag in _LAGS}
    for estimator, measure in (PivotalPACF, "pacf"), (PivotalFPE, "rfpe"):
        truth = process.truth(measure, 20)
        fits = {
            "sharp": estimator(y, 20, missing="pairwise").fit("sharp", rng=rng),
            "drop": estimator(y, 20, missing="drop").fit(normalizer="cosine"),
        }
        for method, res in fits.items():
            limits = res.conf_int(0.1).to_numpy()
            for lag in _LAGS:
                lower, upper = limits[lag - 1]
                found[lag][f"{measure} {method}"] = (
                    np.nan if np.isnan(lower) else lower <= truth[lag - 1] <= upper
                )
                if method == "sharp":
                    found[lag][f"{measure} length"] = upper - lower
                    found[lag]["no estimate"] = np.isnan(lower)
    return found


def _alarms(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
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
